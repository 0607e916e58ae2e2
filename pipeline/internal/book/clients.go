package book

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/checks"
)

// completer returns what completes the rows of one input. The owner comes first, since quotes and rules may depend on it.
func (b *Book) completer(input int) func(*models.Row) {
	owner := b.owners[input]
	if len(b.method.Clients) == 0 {
		return b.complete
	}
	return func(row *models.Row) {
		if s := &row.Series; owner != "" {
			s.SetText(models.ColClient, owner, models.FromOwner)
		} else if s.Origin(models.ColClient) == models.FromCell && b.method.ClientNamed(s.Client) != "" {
			row.Doubtf(models.ColClient, "this is not among the files of %s, so that client does not get the series. Add the file to the setting clients, or correct the cell.", s.Client)
		}
		b.complete(row)
	}
}

// setAsideDamaged reads each client's file to its end, and leaves out of the day any that cannot be read.
// Finding that out while valuing would be too late, as its first rows would be in the vectors.
func (b *Book) setAsideDamaged(ctx context.Context) error {
	for i, owner := range b.owners {
		if owner == "" {
			continue
		}
		file, err := b.profiles[i].Open(b.inputs[i], b.options)
		if err == nil {
			for err == nil && ctx.Err() == nil {
				_, err = file.Next(largestBatch)
			}
			_ = file.Close()
		}
		if ctx.Err() != nil {
			return ctx.Err()
		} else if !errors.Is(err, io.EOF) {
			b.unusable[i] = message.Of(err)
		}
	}
	return nil
}

// LostClients lists the clients that sent no file, and then the clients' files that gave no price. Call it after Value.
func (b *Book) LostClients() (lost []checks.LostClient) {
	for _, c := range b.method.Clients {
		if !slices.Contains(b.owners, c.Name) {
			lost = append(lost, checks.LostClient{Client: c})
		}
	}
	for i, owner := range b.owners {
		if why, found := b.unusable[i]; found {
			lost = append(lost, checks.LostClient{Client: config.Client{Name: owner}, File: b.inputs[i].Name, Why: why})
		} else if stale := b.staleFiles[i]; !stale.IsZero() {
			lost = append(lost, checks.LostClient{Client: config.Client{Name: owner}, File: b.inputs[i].Name, Why: stale})
		}
	}
	return lost
}
