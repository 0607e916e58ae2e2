package cluster

import (
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"
)

const (
	workflowName = "value-book"
	activityName = "value-shard"
	doneQuery    = "shards-done"

	// window is how many shards are offered at once, and so the most cores that a book can use.
	window = 1000
	// shardsPerHistory keeps a history near 9,000 events, of Temporal's limit of 51,200, whatever the book's size.
	shardsPerHistory = 1500
	shardAttempts    = 8
	longestShard     = 24 * time.Hour
)

// order is all that passes through Temporal.
type order struct {
	Job, Build string
	// Fit says that the shards hold chains, and not series.
	Greeks, ExoticRanges, Fit bool
	// Shard is the one to do, for an activity, and the first that is left, for a workflow. Shards counts them all.
	Shard, Shards int
	Heartbeat     time.Duration
}

// valueBook runs an activity for each shard, and starts a new history before the old one grows long.
func valueBook(ctx workflow.Context, o order) (err error) {
	done, end := o.Shard, min(o.Shard+shardsPerHistory, o.Shards)
	if err := workflow.SetQueryHandler(ctx, doneQuery, func() (int, error) { return done, nil }); err != nil {
		return err
	}
	ctx = workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		StartToCloseTimeout: longestShard,
		HeartbeatTimeout:    o.Heartbeat,
		RetryPolicy:         &temporal.RetryPolicy{MaximumAttempts: shardAttempts, MaximumInterval: 3 * time.Second},
	})
	running := workflow.NewSelector(ctx)
	for done < end && err == nil {
		for ; o.Shard < min(end, done+window); o.Shard++ {
			running.AddFuture(workflow.ExecuteActivity(ctx, activityName, o), func(f workflow.Future) {
				done++
				err = f.Get(ctx, nil)
			})
		}
		running.Select(ctx)
	}
	if err != nil || end == o.Shards {
		return err
	}
	return workflow.NewContinueAsNewError(ctx, workflowName, o)
}
