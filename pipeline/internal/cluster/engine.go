package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/gofrs/flock"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/lockfile"
)

// Engine is an engine.Engine for one book.
type Engine struct {
	Options
	Greeks, ExoticRanges bool
	// Progress, if set, hears of the share of the shards and the rows that are done.
	Progress func(share float64, rows int)

	// fitting says that the shards hold chains to fit, and not series to value.
	fitting bool
	job     *job
	// fit has the job of the night's fit, which stays until the book is valued, so that a restart need not fit again.
	fit *Engine
	// inUse is a shared lock that every run of the job holds, so that only the last to end removes the job's files.
	inUse *flock.Flock
}

// BatchSize implements engine.Engine: a batch is a shard.
func (e *Engine) BatchSize() int { return e.Sharding.ShardSize }

// Start implements engine.Engine.
func (e *Engine) Start(ctx context.Context, m *market.Snapshot, feed engine.Feed) error {
	return e.run(ctx, markets{Today: m}, func(j *job) error { return feed(ctx, j.addRows) })
}

// run cuts a job into shards and waits for the workers. A job's name follows from its
// content, so a run that is started again joins the workflow under way.
func (e *Engine) run(ctx context.Context, m markets, addShards func(*job) error) error {
	c, err := e.dial(ctx)
	if err != nil {
		return err
	}
	defer c.Close()
	build := e.build()
	if err := e.cut(build, m, addShards); err != nil {
		return err
	}
	if e.job.isDone() {
		e.Log.Info(fmt.Sprintf("an earlier run has finished the %d shards", e.job.shards()))
		return nil
	}
	starting, stop := context.WithTimeout(ctx, e.Sharding.Patience)
	defer stop()
	storage := e.storageName()
	id := "valuador-" + e.job.name + "-" + storage
	run, err := c.ExecuteWorkflow(starting, client.StartWorkflowOptions{
		ID: id, TaskQueue: e.queue(build, storage), WorkflowIDConflictPolicy: joinUnlessCancelled(starting, c, id),
	}, workflowName, order{Job: e.job.name, Build: build, Greeks: e.Greeks, ExoticRanges: e.ExoticRanges, Fit: e.fitting, Shards: e.job.shards(), Heartbeat: e.Sharding.Heartbeat})
	if err != nil {
		return fmt.Errorf("cannot start the workflow in namespace %s at %s: %w", e.Sharding.Namespace, e.Temporal, err)
	}
	e.Log.Info(fmt.Sprintf("%d shards in workflow %s, run %s", e.job.shards(), run.GetID(), run.GetRunID()))
	return e.await(ctx, c, run, build)
}

// joinUnlessCancelled joins a workflow under way, but replaces one that Ctrl-C has cancelled, which stays open until a worker hears of it.
func joinUnlessCancelled(ctx context.Context, c client.Client, id string) enums.WorkflowIdConflictPolicy {
	if existing, err := c.DescribeWorkflow(ctx, id, ""); err == nil && existing.RawResponse.GetWorkflowExtendedInfo().GetCancelRequested() {
		return enums.WORKFLOW_ID_CONFLICT_POLICY_TERMINATE_EXISTING
	}
	return enums.WORKFLOW_ID_CONFLICT_POLICY_USE_EXISTING
}

// cut writes the shards under a temporary name, then moves them to the job's own.
func (e *Engine) cut(build string, m markets, addShards func(*job) error) error {
	root, err := e.openStorage()
	if err != nil {
		return err
	}
	tidy(root)
	draft := &job{root, "cutting-" + rand.Text(), indexStart(build, e.Greeks, e.ExoticRanges, e.fitting)}
	e.job = draft
	defer root.RemoveAll(draft.name) //nolint:errcheck // tidy takes what is left
	if err := root.Mkdir(draft.name, 0o777); err != nil {
		return err
	}
	if err := store(draft, draft.marketFile(), m); err != nil {
		return err
	}
	if err := addShards(draft); err != nil {
		return err
	}
	// File by file, because an earlier run's results may be there, and a damaged shard is mended so.
	e.job = &job{root, jobName(draft.index), draft.index}
	err = root.MkdirAll(e.job.name, 0o777)
	e.inUse = lockfile.New(filepath.Join(e.Sharding.Folder, e.job.name, "in-use"))
	_ = e.inUse.RLock() // on storage without locks, no run removes the job
	err = errors.Join(err, root.WriteFile(draft.name+"/"+indexName, draft.index, 0o666))
	err = errors.Join(err, root.Rename(draft.marketFile(), e.job.marketFile()))
	for shard := 0; shard < draft.shards() && err == nil; shard++ {
		err = root.Rename(draft.seriesFile(shard), e.job.seriesFile(shard))
	}
	if err != nil {
		return err
	}
	return root.Rename(draft.name+"/"+indexName, e.job.name+"/"+indexName)
}

// abandoned is how long a job that did not finish is kept for a run to take up again.
const abandoned = 7 * 24 * time.Hour

var jobFolder = regexp.MustCompile(`^([0-9a-f]{64}|cutting-[A-Z2-7]{26})$`)

func tidy(root *os.Root) {
	entries, _ := fs.ReadDir(root.FS(), ".")
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && jobFolder.MatchString(entry.Name()) && time.Since(info.ModTime()) > abandoned {
			_ = root.RemoveAll(entry.Name())
		}
	}
}

// await waits for the workflow's end. If the run is interrupted or no worker answers, it ends the workflow, unless another run has joined it.
func (e *Engine) await(ctx context.Context, c client.Client, run client.WorkflowRun, build string) error {
	watched, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	id := run.GetID()
	go func() { stop(e.watch(watched, c, id, build)) }()
	err := run.Get(watched, nil)
	if err == nil {
		return nil
	}
	if watched.Err() == nil {
		if cause, ok := errors.AsType[*temporal.ApplicationError](err); ok {
			return fmt.Errorf("a worker failed: %s", cause.Message())
		}
		return fmt.Errorf("the workflow failed: %w", err)
	}
	if !e.leave() {
		return context.Cause(watched)
	}
	parting, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	if ctx.Err() != nil {
		_ = c.CancelWorkflow(parting, id, "")
	} else {
		_ = c.TerminateWorkflow(parting, id, "", "no worker") // only a worker could complete a cancellation
	}
	return context.Cause(watched)
}

// watch asks for the progress, which only a live worker can answer, and returns when none has for too long.
func (e *Engine) watch(ctx context.Context, c client.Client, id, build string) error {
	for answered := time.Now(); time.Since(answered) < e.Sharding.Patience; {
		asking, stop := context.WithDeadline(ctx, answered.Add(e.Sharding.Patience))
		answer, err := c.QueryWorkflow(asking, id, "", doneQuery)
		stop()
		var done int
		if err == nil && answer.Get(&done) == nil {
			if answered = time.Now(); e.Progress != nil {
				e.Progress(float64(done)/float64(max(e.job.shards(), 1)), done*e.BatchSize())
			}
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Second):
		}
	}
	return fmt.Errorf("no worker of version %s has answered at %s for %s. Check the server, and start valuador worker of this very version on a "+
		"processor with the same arithmetic, %s, which a worker logs as it starts. Its cluster.folder must be the same storage as %s. Then run again: finished shards are kept",
		build, e.Temporal, e.Sharding.Patience, e.Arithmetic, e.Sharding.Folder)
}

// Value implements engine.Engine by reading what a worker wrote.
func (e *Engine) Value(_ context.Context, _ *models.Pricer, batch int, rows []models.Row) error {
	changed := errors.New("the book changed after it was cut into shards: run again")
	if batch >= e.job.shards() {
		return changed
	}
	values, err := readResults[models.Valuation](e.job, batch)
	if err != nil {
		return err
	}
	for i := range rows {
		if rows[i].Valuation.Rejected() {
			continue
		}
		if len(values) == 0 {
			return changed
		}
		rows[i].Valuation, values = values[0], values[1:]
	}
	if len(values) > 0 {
		return changed
	}
	return nil
}

// leave gives up this run's share of the job, and reports whether no other run has one. None can then join until Close.
// On storage without locks, another run may always need the job.
func (e *Engine) leave() (alone bool) {
	_ = e.inUse.Unlock()
	alone, _ = e.inUse.TryLock()
	return alone
}

// Close implements engine.Engine. An unfinished job stays, so that running again loses no work.
func (e *Engine) Close(done bool) {
	if e.fit != nil {
		e.fit.Close(done)
	}
	if e.job == nil {
		return
	}
	if e.inUse != nil {
		alone := e.leave()
		if _ = e.inUse.Unlock(); done && alone {
			_ = e.job.root.RemoveAll(e.job.name)
		}
	}
	_ = e.job.root.Close()
	e.job, e.inUse = nil, nil
}
