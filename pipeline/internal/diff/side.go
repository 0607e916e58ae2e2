package diff

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"os"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/book"
	"github.com/valuador/valuador/pipeline/internal/ledger"
)

// Side is one of the two sets of prices that are compared.
type Side int

// The sides. A difference is B less A.
const (
	A Side = iota
	B
)

// vendorKey is the name that vendors share for a series, TV_EMISORA_SERIE, or else its id.
func vendorKey(s *models.Series) string {
	if s.TV == "" || s.Emisora == "" || s.Serie == "" {
		return s.ID
	}
	return s.TV + "_" + s.Emisora + "_" + s.Serie
}

func (c *Comparison) add(side Side, id xxh3.Uint128, vendorKey string, offset int64, price float64, owned bool) {
	// With no vendor's key, the half of the hash that no owner alters matches a series with itself on a day before it had an owner.
	m := member{side: side, offset: offset, price: price, owned: owned, vendorKey: xxh3.Uint128{Hi: id.Hi}}
	if vendorKey != "" {
		m.vendorKey = xxh3.HashString128(strings.ToUpper(vendorKey))
	}
	c.byID.Add(id.Hi, id.Lo, m)
}

// AddDay takes a side from a day's ledger. Given the day's book too, its series can also be matched by their vendors' keys.
func (c *Comparison) AddDay(ctx context.Context, side Side, date models.Date, ledgerPath string, b *book.Book) error {
	r, err := ledger.Open(ledgerPath)
	if err != nil {
		return err
	}
	c.ledgers[side], c.dates[side] = r, date
	next, err := r.Next()
	take := func(vendorKey string) {
		owned := len(next.Owner) > 0
		if !owned || c.Client == "" || strings.EqualFold(c.Client, string(next.Owner)) {
			c.add(side, next.Hash(), vendorKey, next.Offset, next.Price, owned)
		}
		next, err = r.Next()
	}
	if b != nil {
		// The ledger has the book's valued series, in the same order.
		if err := b.Scan(ctx, 0, func(rows []models.Row) error {
			for i := range rows {
				if s := &rows[i].Series; err == nil && next.Is(s) {
					take(vendorKey(s))
				}
			}
			return nil
		}); err != nil {
			return err
		}
	}
	for err == nil && ctx.Err() == nil {
		take("")
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return errors.Join(err, ctx.Err())
}

// loggedRows is how many of a vector's rows with no price are spelt out.
const loggedRows = 5

// AddVector takes a side from a vector, whose prices are in the given column. It counts the rows that have none.
// The vector's day is that of its first dated row, else the one given.
func (c *Comparison) AddVector(ctx context.Context, side Side, date models.Date, b *book.Book, prices models.Column, log *slog.Logger) (unpriced int, err error) {
	file, err := os.CreateTemp(c.space.Dir, ".valuador-diff-")
	if err != nil {
		return 0, err
	}
	c.temporary = append(c.temporary, file.Name())
	w, record, offset := bufio.NewWriterSize(file, 256<<10), ledger.Header(), int64(0)
	flush := func() { _, _ = w.Write(record); offset += int64(len(record)) } // Flush reports a failure
	flush()
	err = b.Scan(ctx, 0, func(rows []models.Row) error {
		for i := range rows {
			row, s := &rows[i], &rows[i].Series
			if c.dates[side] == 0 && s.Has(models.ColDate) {
				c.dates[side] = s.AsOf
			}
			if !s.Has(prices) {
				if unpriced++; unpriced <= loggedRows {
					log.Warn("left out: " + whyUnpriced(row, prices))
				}
				continue
			}
			keepAsShown(row, prices)
			c.add(side, xxh3.HashString128(s.ID), vendorKey(s), offset, row.Valuation.Price, false)
			record = ledger.Append(record[:0], rows[i:i+1])
			flush()
		}
		return nil
	})
	if c.dates[side] == 0 {
		c.dates[side] = date
	}
	if err := errors.Join(err, w.Flush(), file.Close()); err != nil {
		return unpriced, err
	}
	c.ledgers[side], err = ledger.Open(file.Name())
	_ = os.Remove(file.Name()) // Unix lets an open file go, so that a closed pipe leaves nothing behind
	return unpriced, err
}

func whyUnpriced(row *models.Row, prices models.Column) string {
	if f := row.Valuation.Fault; f != nil && (f.Column == prices || f.Column == models.NoColumn) {
		return row.Message()
	}
	return fmt.Sprintf("%s: no value", row.Place.Describe(prices))
}

// mostVol is the highest volatility that a series may have.
const mostVol = 5

// keepAsShown fills a row's valuation from the vector's own cells. A cell that is plainly in another unit, such as a volatility of 25, counts as unknown.
func keepAsShown(row *models.Row, prices models.Column) {
	s := &row.Series
	cell := func(c models.Column, x, limit float64) float64 {
		if !s.Has(c) || s.Origin(c) != models.FromCell || math.Abs(x) > limit {
			return unknown
		}
		return x
	}
	v := models.Valuation{
		Status: models.OK, Price: s.PublishedPrice, HasInputs: true, Days: unknown, Forward: unknown,
		Spot: cell(models.ColSpot, s.Spot, math.MaxFloat64), Vol: cell(models.ColVol, s.Vol, mostVol),
		Rate: cell(models.ColRate, s.Rate, 1), Yield: cell(models.ColYield, s.Yield, 1),
	}
	if prices == models.ColMarketPrice {
		v.Price = s.MarketPrice
	}
	row.Valuation, s.Strike = v, cell(models.ColStrike, s.Strike, math.MaxFloat64)
}
