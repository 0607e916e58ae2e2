// Package notation reads numbers and dates as people write them.
//
// Two things differ between files and cannot always be told from one cell: the
// decimal mark, and whether the day or the month comes first. A cell is read
// both ways, and a [Judge] is asked only if the readings differ.
package notation

// Way is one of the two ways to write numbers, or dates.
type Way uint8

// The ways. Either stands for no answer.
const (
	Either Way = iota
	Point
	Comma

	DayFirst   = Point
	MonthFirst = Comma
)

// Verdict is the way in which a file writes its numbers, or its dates.
type Verdict struct {
	Way Way
	// Mixed says that some cells are written the other way, so a cell that reads both ways stays in doubt.
	Mixed bool
}

// Judge decides between two readings.
type Judge interface {
	// Rule gives the file's way. only is the one way in which the cell at hand can be read, or Either.
	Rule(only Way) Verdict
}

// Rule implements Judge: a Verdict always gives itself.
func (v Verdict) Rule(Way) Verdict { return v }

// Deferred is a Judge that finds its verdict when it is first needed.
type Deferred func() Verdict

// Rule implements Judge.
func (d Deferred) Rule(Way) Verdict { return d() }

// Tally is a Judge that accepts every cell and counts the evidence.
type Tally struct {
	votes [3]int
	first Way
}

// Rule implements Judge.
func (t *Tally) Rule(only Way) Verdict {
	t.votes[only]++
	if t.first == Either {
		t.first = only
	}
	return Verdict{Way: max(only, Point)}
}

// Doubtful reports whether a cell could be read both ways.
func (t *Tally) Doubtful() bool { return t.votes[Either] > 0 }

// Verdict is the way of most cells, or of the first in a tie.
func (t *Tally) Verdict() Verdict {
	v := Verdict{Way: t.first, Mixed: t.votes[Point] > 0 && t.votes[Comma] > 0}
	if other := Point + Comma - t.first; v.Mixed && t.votes[other] > t.votes[t.first] {
		v.Way = other
	}
	return v
}

// Style reads the numbers and dates of one file.
type Style struct {
	decimal, order Judge
	// mark is the decimal mark when it is beyond doubt, else zero.
	mark byte
}

// NewStyle returns the style whose decimal mark and date order the judges decide.
func NewStyle(decimal, order Judge) *Style {
	s := &Style{decimal: decimal, order: order}
	if v, fixed := decimal.(Verdict); fixed && !v.Mixed {
		s.mark = marks[v.Way]
	}
	return s
}

var marks = [...]byte{Point: '.', Comma: ','}

// complaints are the ends of sentences that start with a cell's text.
type complaints struct {
	unreadable, doubtful, mixed error
	// contrary is for a cell written against the file's way, and is indexed by that way.
	contrary [3]error
}

// reading is what a cell means if it is written one way.
type reading[T comparable] struct {
	value T
	ok    bool
}

func choose[T comparable](judge Judge, first, second reading[T], say *complaints) (value T, err error) {
	only := Either
	switch {
	case !first.ok && !second.ok:
		return value, say.unreadable
	case first == second:
		return first.value, nil
	case !second.ok:
		only = Point
	case !first.ok:
		only = Comma
	}
	v := judge.Rule(only)
	switch {
	case only == Either && v.Mixed:
		return value, say.mixed
	case only == Either && v.Way == Either:
		return value, say.doubtful
	case only != Either && v.Way != Either && only != v.Way:
		return value, say.contrary[v.Way]
	case max(only, v.Way) == Point:
		return first.value, nil
	}
	return second.value, nil
}
