package xls

import (
	"encoding/binary"

	"github.com/valuador/valuador/readers/internal/grid"
)

// formulas tells a sheet's results from placeholders. The format has no way to save a formula
// without a result, so a program that cannot calculate saves empty text, as xlwt does, or zero.
type formulas struct {
	// doubtful has the indices of the cells whose results may be such placeholders.
	doubtful []int
	// calculated says that some formula has another result, so that the program does calculate.
	calculated bool
}

// add takes a Formula record ([MS-XLS] 2.4.127), and the place that its cell will have.
func (f *formulas) add(place int, record []byte, bySpreadsheet bool) {
	const emptyText, calculateOnOpening = 0xffff<<48 | 3, 2
	if len(record) < 16 {
		return // the record is damaged, which reading its cell reports
	}
	switch result := binary.LittleEndian.Uint64(record[6:]); {
	case result != 0 && result&(0xffff<<48|0xff) != emptyText:
		f.calculated = true
	case !bySpreadsheet || record[14]&calculateOnOpening != 0:
		f.doubtful = append(f.doubtful, place)
	}
}

func (f *formulas) markUncalculated(cells []located) {
	if !f.calculated {
		for _, place := range f.doubtful {
			cells[place].cell = grid.Uncalculated
		}
	}
}
