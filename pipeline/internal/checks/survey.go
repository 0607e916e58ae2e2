package checks

import (
	"context"
	"errors"
	"io"
	"iter"
	"math"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// Scan makes one pass over the book. It calls inspect for each batch in a worker, and what that returns in the book's order.
type Scan func(inspect func(rows []models.Row) (take func() error)) error

// surveyed is a series of either day. Quote is the one that today's volatility will be implied from, or 0.
type surveyed struct {
	memory.Series
	quote float64
}

// entry is a series on its way through a survey.
type entry struct {
	id xxh3.Uint128
	surveyed
}

// Survey walks the book beside the last published ledger, and writes the few of its entries that [Night.CheckRows] will
// need. So a folder need not keep that ledger, nor a run hold it in memory. The rows' spots go to the tally.
func (n *Night) Survey(ctx context.Context, scan Scan, tally *Tally, ledgerPath string, space extsort.Space, w io.Writer) error {
	previous, err := ledger.Open(ledgerPath)
	if err != nil {
		return err
	}
	defer previous.Close()
	var old surveyed
	before := func() (xxh3.Uint128, *surveyed, error) {
		e, err := previous.Next()
		if err != nil {
			return xxh3.Uint128{}, nil, err
		}
		old.Series = published(0, &e.Facts, n.Past.Date)
		return xxh3.Hash128(e.ID), &old, nil
	}
	after, stop := n.stream(scan, tally)
	defer stop()
	s := n.newSurvey(space)
	defer s.kept.Close()
	if err := ledger.JoinStreams(ctx, before, after, space, s.compare); err != nil {
		return err
	}
	return writeContracts(ctx, w, s.kept, nil, nil)
}

var errStopped = errors.New("the survey has stopped")

// stream turns a scan, which pushes its rows, into a stream that can be pulled.
func (n *Night) stream(scan Scan, tally *Tally) (_ ledger.Stream[surveyed], stop func()) {
	var failure error
	spare := make(chan []entry, 256)
	next, stop := iter.Pull(func(yield func([]entry) bool) {
		failure = scan(func(rows []models.Row) func() error {
			var batch []entry
			select {
			case batch = <-spare:
			default:
			}
			for i := range rows {
				if s := &rows[i].Series; !rows[i].Valuation.Rejected() {
					batch = append(batch, entry{xxh3.HashString128(s.ID), surveyed{Series: stated(s)}})
					e := &batch[len(batch)-1]
					if isUndated(s) {
						e.Marks |= memory.Undated
					}
					if e.Flags.Has(ledger.Implied) {
						e.quote, _ = s.Quote().Mid()
					}
				}
			}
			return func() error {
				if tally.Add(rows); !yield(batch) {
					return errStopped
				}
				select {
				case spare <- batch[:0]:
				default:
				}
				return nil
			}
		})
	})
	var batch []entry
	return func() (xxh3.Uint128, *surveyed, error) {
		for len(batch) == 0 {
			var more bool
			if batch, more = next(); !more && failure != nil {
				return xxh3.Uint128{}, nil, failure
			} else if !more {
				return xxh3.Uint128{}, nil, io.EOF
			}
		}
		e := &batch[0]
		batch = batch[1:]
		return e.id, &e.surveyed, nil
	}, stop
}

// survey knows underlyings by their keys, as a ledger does.
type survey struct {
	*Night
	ratios map[uint64]float64
	spots  map[uint64]*memory.Input
	// tabled has today's spots, from their table.
	tabled map[uint64]float64
	kept   *extsort.Sorter[memory.Contract]
}

func (n *Night) newSurvey(space extsort.Space) *survey {
	s := &survey{n, map[uint64]float64{}, map[uint64]*memory.Input{}, map[uint64]float64{}, extsort.New[memory.Contract](space)}
	for _, u := range n.tables.Underlyings() {
		if u.Spot != nil {
			s.tabled[ledger.Key(u.Name)] = u.Spot.Price
		}
	}
	for _, name := range n.Split(n.Past.Date) {
		s.ratios[ledger.Key(name)] = n.Ratio(name, n.Past.Date)
	}
	for key, in := range n.Past.Inputs {
		if key.Kind == memory.Spot && in.Date == n.Past.Date {
			s.spots[ledger.Key(key.Name)] = in
		}
	}
	return s
}

func (s *survey) compare(before, today *surveyed) {
	if today == nil {
		return
	}
	var old *memory.Series
	now := &today.Series
	ratio, split := s.ratios[now.Underlying]
	if !split {
		ratio = 1
	}
	// A repeated id is new the second time, so the entry of a new series comes last.
	order := uint64(0)
	if before != nil {
		old = &before.Series
	} else {
		spot := s.spots[now.Underlying]
		if spot == nil || math.IsNaN(now.Spot) {
			return
		}
		old, order = &memory.Series{Date: spot.Date, Spot: spot.Value(), Marks: memory.New}, 1
	}
	if changedPlainTerm(old, now, ratio) == "" && lostCells(old, now) == 0 && s.moves(old, now, "", ratio) == nil && !s.quoteMayHaveMoved(old, today, ratio) {
		return
	}
	if expired := old.Expiry != 0 && old.Expiry < s.date; expired && !now.Marks.Has(memory.Undated) {
		return
	}
	if known, err := s.contracts.Find(now.Key); known == nil && err == nil {
		c := memory.Contract{Series: *old, Seen: old.Date}
		c.Key = now.Key
		s.kept.Add(c.Key, order, c)
	}
}

// writeContracts writes the first of each key, and those of the old ones that are not among them and that keep accepts.
func writeContracts(ctx context.Context, w io.Writer, sorter *extsort.Sorter[memory.Contract], older *memory.Index, keep func(*memory.Contract) bool) error {
	out, next := memory.AppendHeader(nil), older.Cursor()
	old, err := next()
	write := func(c *memory.Contract) {
		if out = c.Append(out); len(out) >= 64<<10 && err == nil {
			_, err = w.Write(out)
			out = out[:0]
		}
	}
	writeOlder := func(upTo uint64, inclusive bool) {
		for old != nil && err == nil && old.Key <= upTo {
			if (old.Key < upTo || inclusive) && keep(old) {
				write(old)
			}
			if err == nil {
				old, err = next()
			}
		}
	}
	last, started := uint64(0), false
	drained := sorter.Drain(ctx, func(item *extsort.Item[memory.Contract]) error {
		if !started || item.Key != last {
			writeOlder(item.Key, false)
			write(&item.Value)
		}
		last, started = item.Key, true
		return err
	})
	if writeOlder(math.MaxUint64, true); err == nil && drained == nil {
		_, err = w.Write(out)
	}
	return errors.Join(drained, err)
}
