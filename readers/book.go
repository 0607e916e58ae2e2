package readers

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/formats"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/notation"
)

// Book is an open file of series.
type Book struct {
	source
	file  *formats.File
	plans []*plan
	style *notation.Style
	set   models.Series
	notes []string

	// body reads plans[current]. It is nil between sheets.
	current int
	body    *body
}

// Open finds the series in a file: on the sheet that o names, else on every sheet that holds some.
func Open(in Input, o *Options) (*Book, error) {
	set, err := ParseCells(o.Set, o)
	if err != nil {
		return nil, fmt.Errorf("--set %w", err)
	}
	b := &Book{source: source{in, newMatcher(seriesWords, o)}, set: set}
	if b.file, err = b.open(); err != nil {
		return nil, err
	}
	if err := b.choosePlans(); err != nil {
		return nil, errors.Join(err, b.Close())
	}
	var layouts []*layout
	for _, p := range b.plans {
		layouts = append(layouts, p.layout)
	}
	var detected []string
	b.style, detected = b.settleStyle(layouts)
	b.noteLayouts()
	b.notes = append(b.notes, detected...)
	return b, nil
}

// candidate is a sheet that may hold series. Its error matters only if it does.
type candidate struct {
	plan  *plan
	grade int
	err   error
}

func (b *Book) candidates() (found []candidate, err error) {
	chosen, err := b.chosenSheet(b.file)
	if err != nil {
		return nil, err
	}
	for index, sheet := range b.file.Sheets {
		if chosen < 0 && sheet.Hidden {
			b.notef("skipped the hidden sheet %s", sheet.Name)
		} else if chosen < 0 || index == chosen {
			l, err := b.survey(b.file, index)
			if err != nil {
				return nil, err
			}
			p, err := newPlan(l, b.set.Given)
			found = append(found, candidate{p, p.grade(), err})
		}
	}
	if found == nil {
		return nil, fmt.Errorf("%s: it has no visible sheet of cells", b.Name)
	}
	return found, nil
}

func (b *Book) choosePlans() error {
	found, err := b.candidates()
	if err != nil {
		return err
	}
	best := slices.MaxFunc(found, func(a, b candidate) int { return a.grade - b.grade })
	if best.grade == notSeries {
		return fmt.Errorf("%s: found no header with columns such as id, type, strike or expiry. %s. Name its columns with --map column=Header", best.plan.layout, best.plan.describeTop())
	}
	var skipped []string
	for _, c := range found {
		if c.grade < best.grade {
			skipped = append(skipped, c.plan.sheet.Name)
		} else if err := cmp.Or(c.err, c.plan.finish()); err != nil {
			return err
		} else {
			b.plans = append(b.plans, c.plan)
		}
	}
	if skipped != nil {
		b.notef("skipped sheets that do not look like series: %s. To read one, pass --sheet", listed(skipped))
	}
	return nil
}

func (b *Book) notef(format string, args ...any) {
	b.notes = append(b.notes, b.Name+": "+fmt.Sprintf(format, args...))
}

func (b *Book) noteLayouts() {
	for _, note := range b.file.Notes {
		b.notef("%s", note)
	}
	var ignored []string
	for _, p := range b.plans {
		found := slices.Clone(p.sheet.Notes)
		if len(p.above) > 0 {
			found = append(found, "skipped "+lines(len(p.above))+" above the header")
		}
		if len(p.legs) > 1 {
			found = append(found, "each row is a call and a put")
		}
		if len(found) > 0 {
			b.notes = append(b.notes, p.String()+": "+strings.Join(found, "; "))
		}
		ignored = append(ignored, p.ignored()...)
	}
	if ignored != nil {
		b.notef("ignored columns: %s", listed(ignored))
	}
}

// Next cuts the next batch, of up to maxRows rows but at least one record. It
// returns io.EOF once the file has proved whole; after any other error, no
// row of the book can be trusted.
func (b *Book) Next(maxRows int) (_ *Batch, err error) {
	for ; b.current < len(b.plans); b.current++ {
		p := b.plans[b.current]
		if b.body == nil {
			if b.body, err = p.openBody(); err != nil {
				return nil, err
			}
		}
		block, err := b.body.next(max(maxRows/len(p.legs), 1))
		if err == nil {
			return &Batch{book: b, plan: p, block: block}, nil
		} else if !errors.Is(err, io.EOF) {
			return nil, err
		}
		b.notes, b.body = append(b.notes, b.body.notes()...), nil
	}
	return nil, io.EOF
}

// Columns are those that the file or --set can give a value.
func (b *Book) Columns() (columns models.ColumnSet) {
	for _, p := range b.plans {
		columns = columns.Or(p.columns)
	}
	return columns
}

// Notes say what was detected, ignored or skipped. They are complete once Next has returned io.EOF.
func (b *Book) Notes() []string { return slices.Clone(b.notes) }

// Progress is the share of the file that Next has passed, from 0 to 1.
func (b *Book) Progress() float64 {
	done := float64(b.current)
	if b.body != nil {
		done += b.body.cursor.Progress()
	}
	return done / float64(len(b.plans))
}

// Close releases the file. Batches stay usable for as long as it is on disk.
func (b *Book) Close() error { return b.file.Close() }

// CheckMap returns an error if --map names a header that none of a run's books has.
// The books may be closed.
func CheckMap(o *Options, books ...*Book) error {
	var headings []heading
	for _, b := range books {
		for _, p := range b.plans {
			headings = append(headings, p.headings...)
		}
	}
	titles := titlesOf(headings)
	for _, pair := range o.Map {
		name, header, _ := strings.Cut(pair, "=")
		_, isColumn := seriesWords.byKey[fold(name)]
		names := func(h heading) bool { return mapStrength(grid.Clean(header), h, headings) > 0 }
		if header == "" || !isColumn || slices.ContainsFunc(headings, names) {
			continue
		}
		if nearest := models.Nearest(header, titles); nearest != "" {
			return fmt.Errorf("--map %s: no input has that header. Did you mean %s? The headers are %s", pair, nearest, listed(titles))
		}
		return fmt.Errorf("--map %s: no input has that header. The headers are %s", pair, listed(titles))
	}
	return nil
}
