package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/backtest"
	"github.com/valuador/valuador/pipeline/internal/book"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/checks/prices"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/writers"
)

// BacktestRequest says which quotes a backtest hides.
type BacktestRequest struct {
	// Share is the part of the strikes that is hidden each night, from 0 to 1.
	Share float64
	// Thin leaves one night in five whole, and on the others keeps one expiry or four quotes of each underlying. Share does not apply.
	Thin bool
}

// Backtest values the published days in the settings' range again with some of their quotes hidden, and prints how far
// the prices fall from those quotes. Each day has its own settings, but is fitted if the given ones say so. Nothing is published.
func Backtest(ctx context.Context, s *config.Settings, env *Env, r *BacktestRequest) error {
	s, env = withDefaults(s, env)
	if !(r.Share >= 0 && r.Share <= 1) {
		return config.Errorf("--share %v is not from 0 to 1: write 0.2 to hide a fifth of the strikes", r.Share)
	}
	test := backtest.New(r.Share, r.Thin)
	err := rerunRange(ctx, s, env, func(l *rerun, day revision) error {
		method := day.Settings
		method.Fit, method.Controls.Hold, method.Resolution.Format = method.Fit || s.Fit, false, 0
		n, err := l.night(day, method)
		if err != nil {
			return err
		}
		hidden, err := chooseHidden(ctx, test, n, day)
		if err != nil {
			return err
		}
		return valueHidden(ctx, l, n, hidden)
	})
	if test.Nights() == 0 || ctx.Err() != nil {
		return err
	}
	if test.Judged() == 0 {
		env.Log.Warn("no hidden quote could be judged: that needs quoted calls and puts out of the money, and prices for them once they are hidden, as --fit gives")
	}
	return errors.Join(test.Print(env.printer()), err)
}

// chooseHidden reads a day's quotes, and the forwards that they were published with.
func chooseHidden(ctx context.Context, test *backtest.Test, n *night, day revision) (*backtest.Night, error) {
	published, err := verifiedOutput(day.dir, day.Manifest, ledger.Name)
	if err != nil {
		return nil, err
	}
	unfitted := *n.method
	unfitted.Fit = false
	b, err := book.Open(ctx, &unfitted, n.files, n.pool, n.log)
	if err != nil {
		return nil, err
	}
	defer b.Close()
	night := test.Night(day.Date)
	if err := b.Scan(ctx, 0, night.Read); err != nil {
		return nil, err
	}
	return night, night.Choose(published)
}

// valueHidden values and checks a night as a run would. A night with doubts counts as released, so that the next starts from it.
func valueHidden(ctx context.Context, l *rerun, n *night, hidden *backtest.Night) error {
	checker := prices.New(&n.method.Controls, n.method.Date, os.TempDir())
	defer checker.Close()
	n.released, n.files.Edit = true, hidden.Hide
	n.observers = append(n.observers, func(rows []models.Row) (func() error, error) {
		findings := checker.Inspect(rows)
		return func() error {
			hidden.Judge(rows)
			return checker.Add(findings)
		}, nil
	})
	return l.value(ctx, n, func(today *results) error {
		b := today.book
		in := prices.Inputs{
			Ledger: today.folder.Path(ledger.Name), Pool: b.Pool, StillSpots: b.Checks.StillSpots(),
			OfInputs: func(int) []checks.Finding { return b.Causes.List(len(n.method.Where) == 0, nil) },
		}
		if past := b.Checks.Past; past != nil {
			in.Previous, in.PreviousDate, in.Split = l.state.ledger, past.Date, b.Checks.Split(past.Date)
		}
		_, err := today.folder.Write(exceptionsName, func(w io.Writer) error {
			_, err := checker.Finish(ctx, in, w)
			return err
		})
		if err != nil {
			return fmt.Errorf("checking the prices: %w", err)
		}
		defer hidden.Finish()
		return writers.EachRecord(today.folder.Path(exceptionsName), func(cells []string) error {
			if control, underlying := cells[0], cells[2]; control != checks.Vanished.String() { // a series that left the files says nothing of the method
				hidden.CountException(underlying)
			}
			return nil
		})
	})
}
