package grid

import (
	"math"
	"regexp"
	"strings"

	"github.com/valuador/valuador/models"
)

// The days that Excel's two date systems count from. The first is right from
// March 1900, past the leap day that Excel imagines.
var (
	Epoch1900 = models.NewDate(1899, 12, 30)
	Epoch1904 = models.NewDate(1904, 1, 1)
)

// lastSerial is the last day of the year 9999.
const lastSerial = 2958465

// SerialDay is the day of an Excel serial, allowing for a midnight that is a rounding error short.
func SerialDay(serial float64, epoch models.Date) models.Date {
	return epoch + models.Date(math.Floor(serial+1e-8))
}

// Formats tells what a workbook's numbers stand for.
type Formats struct {
	Epoch models.Date
	kinds []Kind
}

// AddStyle adds the next style, whose number format is one of the workbook's
// own or a built-in one (ECMA-376, part 1, 18.8.30).
func (f *Formats) AddStyle(format int, own map[int]Kind) {
	kind, found := own[format]
	switch {
	case found:
	case format == 9 || format == 10:
		kind = Percent
	case format >= 14 && format <= 17 || format == 22:
		kind = Date
	default:
		kind = Number
	}
	f.kinds = append(f.kinds, kind)
}

// Cell is the number x in the given style.
func (f *Formats) Cell(x float64, style int) Cell {
	kind := Number
	if uint(style) < uint(len(f.kinds)) {
		kind = f.kinds[style]
	}
	switch {
	case kind != Date:
		return Cell{Kind: kind, Number: x}
	case x >= 1 && x <= lastSerial:
		return Cell{Kind: Date, Number: float64(SerialDay(x, f.Epoch))}
	}
	return Cell{Kind: Number, Number: x}
}

// literals are the parts of a number format that do not change its meaning: 0.0"%" multiplies nothing.
var literals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general|standard)`)

// FormatKind is Number, Percent or Date for a number format's code.
func FormatKind(code string) Kind {
	bare := strings.ToLower(literals.ReplaceAllString(code, ""))
	switch {
	case strings.Contains(bare, "%"):
		return Percent
	case strings.ContainsAny(bare, "dy"):
		return Date
	}
	return Number
}

// Bool is a logical cell, as text.
func Bool(value bool) Cell {
	if value {
		return Cell{Text: "true"}
	}
	return Cell{Text: "false"}
}

// Placed is a cell with its column, counted from 0.
type Placed struct {
	Cell
	Column int
}

// Sparse builds a block from the cells that a workbook holds.
type Sparse struct {
	records []Record
	cells   []Placed
	ended   int
	merges  *merges
}

// Add puts a cell in the current row.
func (s *Sparse) Add(column int, cell Cell) {
	if !cell.Empty() {
		s.cells = append(s.cells, Placed{cell, column})
	}
}

// EndRow makes a record of the cells added since the last, if there are any.
func (s *Sparse) EndRow(line int) {
	if s.ended == len(s.cells) {
		return
	}
	if s.merges != nil {
		s.merges.fill(s, line)
	}
	wordy := true
	for i := s.ended; wordy && i < len(s.cells); i++ {
		wordy = s.cells[i].Kind == Text && !HasFigure(s.cells[i].Text)
	}
	s.records = append(s.records, Record{Line: line, From: int32(s.ended), To: int32(len(s.cells)), Wordy: wordy})
	s.ended = len(s.cells)
}

// Full reports whether the block has n records, or as many cells as one block should.
func (s *Sparse) Full(n int) bool { return len(s.records) >= n || s.ended >= 1<<18 }

// Block is the rows so far.
func (s *Sparse) Block() Block { return Block{s.records, s} }

// Successor returns an empty builder with room for as much as s holds.
func (s *Sparse) Successor() *Sparse {
	return &Sparse{records: make([]Record, 0, len(s.records)), cells: make([]Placed, 0, len(s.cells)), merges: s.merges}
}

// Cells implements Store.
func (s *Sparse) Cells(r Record, into []Cell) []Cell {
	into = into[:0]
	for _, cell := range s.cells[r.From:r.To] {
		for len(into) <= cell.Column {
			into = append(into, Cell{})
		}
		into[cell.Column] = cell.Cell
	}
	return into
}
