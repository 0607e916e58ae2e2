package cluster

import (
	"context"
	"errors"

	"github.com/valuador/valuador/models/fit"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/engine"
)

// fitResult is what a worker makes of a chain. Fit is nil if it cannot be fitted.
type fitResult struct {
	Underlying string
	Fit        *market.Fit
}

// Fit implements engine.Fitter with a job of its own, whose shards hold whole chains.
func (e *Engine) Fit(ctx context.Context, tables, previous *market.Snapshot, feed engine.ChainFeed, done func(string, *market.Fit)) error {
	e.fit = &Engine{Options: e.Options, fitting: true}
	err := e.fit.run(ctx, markets{tables, previous}, func(j *job) error {
		var chains []*fit.Chain
		size := 0
		flush := func() (err error) {
			if len(chains) > 0 {
				err = addShard(j, chains)
			}
			chains, size = nil, 0
			return err
		}
		err := feed(func(c *fit.Chain) error {
			if chains, size = append(chains, c), size+len(c.Series); size >= e.Sharding.ShardSize {
				return flush()
			}
			return nil
		})
		return errors.Join(err, flush())
	})
	for shard := 0; err == nil && shard < e.fit.job.shards(); shard++ {
		var results []fitResult
		results, err = readResults[fitResult](e.fit.job, shard)
		for _, r := range results {
			done(r.Underlying, r.Fit)
		}
	}
	return err
}
