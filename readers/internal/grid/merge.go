package grid

import (
	"cmp"
	"slices"
)

// Merge is a cell that spans the lines First to Last of one column.
type Merge struct{ Column, First, Last int }

// merges repeats a merged cell's value, which only its first line stores, in the others.
type merges struct {
	// coming are by first line, and open by column.
	coming []Merge
	open   map[int]spanning
}

type spanning struct {
	cell Cell
	last int
}

// NewSparse returns the builder for a sheet's first block.
func NewSparse(merged []Merge) *Sparse {
	if len(merged) == 0 {
		return &Sparse{}
	}
	byFirst := slices.SortedStableFunc(slices.Values(merged), func(a, b Merge) int { return cmp.Compare(a.First, b.First) })
	return &Sparse{merges: &merges{coming: byFirst, open: map[int]spanning{}}}
}

// fill adds the cells that reach down into the current row of s.
func (m *merges) fill(s *Sparse, line int) {
	own := s.cells[s.ended:]
	for column, above := range m.open {
		if above.last < line {
			delete(m.open, column)
		} else {
			s.Add(column, above.cell)
		}
	}
	for ; len(m.coming) > 0 && m.coming[0].First <= line; m.coming = m.coming[1:] {
		merge := m.coming[0]
		if at := slices.IndexFunc(own, func(p Placed) bool { return p.Column == merge.Column }); at >= 0 && merge.First == line {
			m.open[merge.Column] = spanning{own[at].Cell, merge.Last}
		}
	}
}
