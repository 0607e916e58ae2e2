package prices

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/pipeline/internal/ledger"
)

// chainKey is the same for calls and puts that differ only in type, strike and volatility.
// The years stand for the day count, and the forward for the yield and dividends.
func chainKey(s *models.Series, v *models.Valuation) uint64 {
	key := make([]byte, 0, 128)
	for _, x := range [...]float64{v.Spot, v.Days, v.Years, v.Rate, v.Forward} {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x+0)) // adding 0 turns -0 into 0
	}
	key = append(key, cmp.Or(s.Style, models.European)[0])
	key = append(append(key, s.Underlying...), 0)
	key = append(append(key, cmp.Or(s.Currency, models.HomeCurrency)...), 0)
	if v.NextExDate != 0 {
		key = append(key, cmp.Or(s.DividendModel, "escrowed")...)
	}
	if s.Style == models.Bermudan {
		key = append(key, s.Format(models.ColExerciseDates)...)
	}
	return xxh3.Hash(key)
}

// point is what the checks along a chain need of one series.
type point struct {
	offset        int64
	strike, price float64
	leeway
	vol   float32
	flags ledger.Flags
}

// checkChains checks each chain, and adds the first few smiles to the summary.
// A series that is alone in its chain, as most are in some books, is never read again.
func (c *Checker) checkChains(ctx context.Context, today *ledger.Reader, summary *Summary) error {
	shared, points := extsort.New[leeway](c.space), extsort.New[point](c.space)
	defer shared.Close()
	defer points.Close()
	if err := findSharedChains(ctx, c.members, shared); err != nil {
		return err
	}
	c.members.Close()
	err := shared.Drain(ctx, func(m *extsort.Item[leeway]) error {
		e, err := today.At(int64(m.Key))
		if err == nil {
			points.Add(m.Sub, ascending(e.Strike), point{e.Offset, e.Strike, e.Price, m.Value, float32(e.Vol), e.Flags})
		}
		return err
	})
	if err != nil {
		return err
	}
	shared.Close()
	return c.scanChains(ctx, points, today, summary)
}

// findSharedChains copies to shared the members of every chain of two or more. Each is keyed by its
// ledger offset, and carries that of its chain's first member, which identifies the chain.
func findSharedChains(ctx context.Context, members, shared *extsort.Sorter[leeway]) error {
	var first extsort.Item[leeway]
	size := 0
	return members.Drain(ctx, func(m *extsort.Item[leeway]) error {
		if size == 0 || m.Key != first.Key {
			first, size = *m, 1
			return nil
		}
		if size++; size == 2 {
			shared.Add(first.Sub, first.Sub, first.Value)
		}
		shared.Add(m.Sub, first.Sub, m.Value)
		return nil
	})
}

// ascending maps numbers to integers in the same order.
func ascending(x float64) uint64 {
	if x < 0 {
		return ^math.Float64bits(x)
	}
	return math.Float64bits(x) | 1<<63
}

// scanChains meets the chains in the ledger's order, and each one's points by rising strike.
func (c *Checker) scanChains(ctx context.Context, points *extsort.Sorter[point], today *ledger.Reader, summary *Summary) error {
	var (
		name   uint64
		chain  chain
		smiles = smiles{date: c.date}
	)
	err := points.Drain(ctx, func(p *extsort.Item[point]) error {
		if p.Key != name {
			first, err := today.At(int64(p.Key))
			if err != nil {
				return err
			}
			name, chain = p.Key, newChain(c, &first.Facts)
			smiles.begin(first)
		}
		chain.check(&p.Value)
		smiles.add(&p.Value)
		return nil
	})
	smiles.addTo(summary)
	return err
}
