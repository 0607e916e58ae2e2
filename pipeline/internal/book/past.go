package book

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// NightFiles say where a whole day's book finds what earlier days left, and where it works.
type NightFiles struct {
	// Earlier is the folder of what the day took from earlier days, or empty.
	Earlier string
	// Ledger is the path of the last published ledger, if the book is yet to be compared with it. Keep then adds a file to Earlier.
	Ledger string
	Keep   func(name string, write func(io.Writer) error) error
	// Scratch is a working folder, which is set if the day is to leave a memory. Released says that a person has accepted the day's findings.
	Scratch  string
	Released bool
	// Accepted stands in for Released on a day that holds series: it lists what a person has accepted, as [checks.Accepted] does.
	Accepted []string
}

// beginChecks reads yesterday's market, and extends the tables' history with it.
func (b *Book) beginChecks(m *config.Method, night *NightFiles, data *market.Data) (err error) {
	var past *memory.Market
	if b.night = cmp.Or(night, new(NightFiles)); b.night.Earlier != "" {
		if past, err = memory.ReadMarket(filepath.Join(night.Earlier, memory.MarketName)); err != nil {
			return err
		}
	}
	b.Checks = checks.Begin(m, night != nil && m.Conventions().Has(format.InputChecks), past, data)
	b.Checks.Learns, b.Checks.Released = b.night.Scratch != "", b.night.Released && !m.Controls.Hold
	b.Checks.Accepted = checks.Accepting(b.night.Accepted)
	return nil
}

// Memory is what tomorrow needs of the day's market. Call it after Value.
func (b *Book) Memory() *memory.Market {
	shared, _ := b.Spots.Shared()
	m := b.Checks.Memory(shared, b.Checks.Released)
	m.Files, m.Undated = b.Files, b.Causes.Undated()
	return m
}

// WriteContracts writes what tomorrow needs of single series. Call it once, after Value.
func (b *Book) WriteContracts(ctx context.Context, w io.Writer) error {
	return b.records.Write(ctx, w, b.contracts)
}

// Skim is Value with no pricing. It rebuilds the memory of a folder whose format stored none.
func (b *Book) Skim(ctx context.Context) error {
	_, err := b.Value(ctx, idle{}, func([]models.Row) (func() error, error) { return func() error { return nil }, nil })
	return err
}

type idle struct{ engine.Local }

func (idle) Value(context.Context, *models.Pricer, int, []models.Row) error { return nil }

func (n *NightFiles) space() extsort.Space { return extsort.In(cmp.Or(n.Scratch, os.TempDir())) }
