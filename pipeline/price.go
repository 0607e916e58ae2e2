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
	if s, err = settle(s, env); err != nil {
		return 0, err
	}
	err = withBook(ctx, s, env, func(b *book.Book) error {
		buffered := bufio.NewWriterSize(env.Stdout, 64<<10)
		table := writers.NewPrices(buffered, env.Aligned)
		defer table.Discard()
		counts, err := b.Value(ctx, engine.Local{Greeks: s.Greeks}, func(rows []models.Row) (func() error, error) {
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
