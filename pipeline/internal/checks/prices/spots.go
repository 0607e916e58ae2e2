package prices

import (
	"cmp"
	"context"
	"math"

	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/extsort"
)

// stillSpots raises unchanged-spot once for each underlying, on the first series that has its unchanged spot.
type stillSpots struct {
	// sorter holds spots by underlying and ledger offset.
	sorter *extsort.Sorter[float64]
	// earliest keeps most of an underlying's later series out of the sorter. It is cleared when it is full.
	earliest map[uint64]int64
}

const maxEarliest = 1 << 16

func (s *stillSpots) add(underlying uint64, spot float64, offset int64) {
	underlying = cmp.Or(underlying, math.Float64bits(spot)) // with no name, only the spot tells one asset from another
	if earliest, known := s.earliest[underlying]; known && earliest <= offset {
		return
	}
	if len(s.earliest) == maxEarliest {
		clear(s.earliest)
	}
	s.earliest[underlying] = offset
	s.sorter.Add(underlying, uint64(offset), spot)
}

func (s *stillSpots) raise(ctx context.Context, to *exceptions) error {
	var underlying uint64
	return s.sorter.Drain(ctx, func(seen *extsort.Item[float64]) error {
		if seen.Key != underlying {
			underlying = seen.Key
			to.raise(checks.UnchangedSpot, int64(seen.Sub), checks.Numbers{Value: seen.Value, Expected: math.NaN(), Tolerance: math.NaN()})
		}
		return nil
	})
}
