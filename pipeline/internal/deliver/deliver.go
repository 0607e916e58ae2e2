// Package deliver sends a published folder to other folders and to SFTP servers.
package deliver

import (
	"context"
	"errors"
	"log/slog"

	"github.com/valuador/valuador/config"
)

// Result is the outcome for one target.
type Result struct {
	Target string
	// Sent counts the files that were uploaded, and Present those that were there already.
	Sent, Present int
	Attempts      int
	// Err is nil if the target now has every file.
	Err error
}

// Send delivers folder, which is OUT/YYYYMMDD/rNNN, and returns a Result for each target, in order.
func Send(ctx context.Context, d *config.Delivery, folder string, log *slog.Logger) []Result {
	var results []Result
	for _, t := range d.Targets {
		results = append(results, Result{Target: t.Label(), Err: errors.ErrUnsupported})
	}
	return results
}
