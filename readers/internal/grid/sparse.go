package grid

import (
	"cmp"
	"errors"
	"io"
	"slices"
)

// Merge is a cell that spans the lines First to Last of one column.
type Merge struct{ Column, First, Last int }

// Sparse builds blocks from the cells that a workbook stores, which leave out the empty ones.
type Sparse struct {
	records []Record
	cells   placedCells
	// ended counts the cells of finished records. The cells after them belong to the current row.
	ended int
	// coming has the merges yet to start, by first line. open has those under way, by column.
	coming []Merge
	open   map[int]spanning
}

type spanning struct {
	cell Cell
	last int
}

// NewSparse returns the builder for a sheet with the given merged cells.
func NewSparse(merges []Merge) *Sparse {
	byFirst := slices.SortedStableFunc(slices.Values(merges), func(a, b Merge) int { return cmp.Compare(a.First, b.First) })
	return &Sparse{coming: byFirst, open: map[int]spanning{}}
}

// Next implements [Cursor.Next] by calling step, which adds cells and ends rows, until it returns io.EOF.
func (s *Sparse) Next(n int, step func() error) (Block, error) {
	const mostCells = 1 << 18
	s.records, s.cells, s.ended = make([]Record, 0, len(s.records)), make(placedCells, 0, len(s.cells)), 0
	var err error
	for err == nil && len(s.records) < n && s.ended < mostCells {
		err = step()
	}
	if err == nil || errors.Is(err, io.EOF) && len(s.records) > 0 {
		return Block{s.records, s.cells}, nil
	}
	return Block{}, err
}

// Add puts a cell in the current row. Columns count from 0.
func (s *Sparse) Add(column int, cell Cell) {
	if !cell.Empty() {
		s.cells = append(s.cells, placed{cell, column})
	}
}

// EndRow makes a record of the current row, if it has any cells.
func (s *Sparse) EndRow(line int) {
	if s.ended == len(s.cells) {
		return
	}
	s.fillMerged(line)
	wordy := true
	for i := s.ended; wordy && i < len(s.cells); i++ {
		wordy = s.cells[i].Kind == Text && !HasFigure(s.cells[i].Text)
	}
	s.records = append(s.records, Record{Line: line, From: int32(s.ended), To: int32(len(s.cells)), Wordy: wordy})
	s.ended = len(s.cells)
}

// fillMerged repeats in the current row the merged cells that reach down to it, since only their first line stores the value.
func (s *Sparse) fillMerged(line int) {
	own := s.cells[s.ended:]
	for column, above := range s.open {
		if above.last < line {
			delete(s.open, column)
		} else {
			s.Add(column, above.cell)
		}
	}
	for ; len(s.coming) > 0 && s.coming[0].First <= line; s.coming = s.coming[1:] {
		merge := s.coming[0]
		if at := slices.IndexFunc(own, func(p placed) bool { return p.column == merge.Column }); at >= 0 && merge.First == line {
			s.open[merge.Column] = spanning{own[at].Cell, merge.Last}
		}
	}
}

type placed struct {
	Cell
	column int
}

// placedCells is the Store of a workbook's block.
type placedCells []placed

func (p placedCells) Cells(r Record, into []Cell) []Cell {
	into = into[:0]
	for _, cell := range p[r.From:r.To] {
		for len(into) <= cell.column {
			into = append(into, Cell{})
		}
		into[cell.column] = cell.Cell
	}
	return into
}
