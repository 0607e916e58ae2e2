package pipeline

import (
	"bufio"
	"context"
	"errors"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/book"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/writers"
)

// Price values the inputs, or with none the one series that the setting "set"
// describes, and prints a line for each row.
func Price(ctx context.Context, s *config.Settings, env *Env) (rejected int, err error) {
	if s, env, err = prepare(s, env); err != nil {
		return 0, err
	}
	err = withBook(ctx, s, env, func(b *book.Book) error {
		buffered := bufio.NewWriterSize(env.Stdout, 64<<10)
		table := writers.NewPrices(buffered, env.Aligned)
		defer table.Discard()
		counts, err := b.Value(ctx, engine.Local{Greeks: s.Greeks, ExoticRanges: !s.SkipExoticRanges}, func(rows []models.Row) (func() error, error) {
			block, err := table.Encode(rows)
			return func() error { return table.Write(block) }, err
		})
		if err != nil {
			return err
		}
		rejected = counts.Rejected
		return errors.Join(table.Close(), buffered.Flush())
	})
	return rejected, err
}

// Value values the inputs and returns their rows in order, rejected ones too.
// An error is about a whole file or the settings. The rows take about a kilobyte each.
func Value(ctx context.Context, s *config.Settings, env *Env) (all []models.Row, err error) {
	if s, env, err = prepare(s, env); err != nil {
		return nil, err
	}
	err = withBook(ctx, s, env, func(b *book.Book) error {
		_, err := b.Value(ctx, engine.Local{Greeks: s.Greeks, ExoticRanges: !s.SkipExoticRanges}, func(rows []models.Row) (func() error, error) {
			return func() error {
				for _, row := range rows {
					row.Series = row.Series.Clone()
					all = append(all, row)
				}
				return nil
			}, nil
		})
		return err
	})
	if err != nil {
		return nil, err
	}
	return all, nil
}
