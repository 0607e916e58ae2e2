package prices

import (
	"context"
	"math"

	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/pipeline/internal/ledger"
)

// spots finds, for each underlying whose spot has not changed, the first series that shows it.
type spots struct {
	// sorter holds sightings by underlying and spot.
	sorter *extsort.Sorter[sighting]
	// earliest spares the sorter most of an underlying's later series. It forgets when it is full.
	earliest map[uint64]int64
}

const maxEarliest = 1 << 16

// sighting is a spot that was seen on one day, or by one series on both.
type sighting struct {
	offset int64
	days   seenOn
}

type seenOn uint8

const (
	seenBefore seenOn = iota
	seenToday
	seenOnBoth
)

func newSpots(space extsort.Space) spots {
	return spots{extsort.New[sighting](space), map[uint64]int64{}}
}

// compare takes one series' two days. A series that has only one is matched by
// its underlying instead, so that a stale spot shows even when every id is new.
func (s *spots) compare(old, now *ledger.Facts) {
	switch {
	case now == nil:
		s.sight(old, sighting{days: seenBefore})
	case old == nil:
		s.sight(now, sighting{now.Offset, seenToday})
	case old.Spot == now.Spot && old.UnderlyingKey == now.UnderlyingKey && hasSpot(now):
		s.unchanged(now.UnderlyingKey, now.Spot, now.Offset)
	}
}

// hasSpot is false for a basket of named members, and for a price set by hand on a series that could not be valued.
func hasSpot(f *ledger.Facts) bool { return f.Spot != 0 }

func (s *spots) sight(f *ledger.Facts, seen sighting) {
	if f.UnderlyingKey != 0 && hasSpot(f) {
		s.sorter.Add(f.UnderlyingKey, math.Float64bits(f.Spot), seen)
	}
}

func (s *spots) unchanged(underlying uint64, spot float64, offset int64) {
	if underlying == 0 {
		underlying = math.Float64bits(spot) // with no name, the spot is all that tells one asset from another
	}
	if earliest, known := s.earliest[underlying]; known && earliest <= offset {
		return
	}
	if len(s.earliest) == maxEarliest {
		clear(s.earliest)
	}
	s.earliest[underlying] = offset
	s.sorter.Add(underlying, math.Float64bits(spot), sighting{offset, seenOnBoth})
}

func (s *spots) raise(ctx context.Context, to *exceptions) error {
	const none = math.MaxInt64
	var (
		underlying, level uint64
		// The underlying's first unchanged series, and its spot.
		first int64 = none
		spot  float64
		// What has been seen at this level.
		before bool
		today  int64 = none
	)
	flush := func() {
		if first != none {
			to.raise(unchangedSpot, first, exception{value: spot, expected: math.NaN(), tolerance: math.NaN()})
		}
		first = none
	}
	err := s.sorter.Drain(ctx, func(seen *extsort.Item[sighting]) error {
		if seen.Key != underlying {
			flush()
		}
		if seen.Key != underlying || seen.Sub != level {
			underlying, level, before, today = seen.Key, seen.Sub, false, none
		}
		shown := int64(none)
		switch seen.Value.days {
		case seenBefore:
			before = true
		case seenToday:
			today = min(today, seen.Value.offset)
		case seenOnBoth:
			shown = seen.Value.offset
		}
		if before {
			shown = min(shown, today)
		}
		if shown < first {
			first, spot = shown, math.Float64frombits(level)
		}
		return nil
	})
	flush()
	return err
}
