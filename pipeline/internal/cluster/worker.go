package cluster

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"sync"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/fit"
	"github.com/valuador/valuador/pipeline/internal/engine"
)

// beat is how often a worker says that it is alive, and so how soon it hears of a cancellation.
const beat = 500 * time.Millisecond

// Serve values shards, one for each of the pool's workers at a time, until ctx ends.
func Serve(ctx context.Context, o *Options, pool engine.Pool) error {
	c, err := o.dial(ctx)
	if err != nil {
		return err
	}
	defer c.Close()
	s := &server{folder: o.Sharding.Folder, build: o.build(), kernel: pool.Kernel}
	for err == nil && ctx.Err() == nil {
		err = s.serve(ctx, o, c, pool.Workers)
	}
	return err
}

// serve takes the work of the storage that is in the folder, until that changes or ctx ends.
func (s *server) serve(ctx context.Context, o *Options, c client.Client, workers int) error {
	storage, failed := o.storageName(), make(chan error, 1)
	w := worker.New(c, o.queue(s.build, storage), worker.Options{
		MaxConcurrentActivityExecutionSize: workers,
		MaxHeartbeatThrottleInterval:       min(2*time.Second, o.Sharding.Heartbeat/4),
		DisableEagerActivities:             true, // or the worker that runs the workflow would be served first
		OnFatalError:                       func(err error) { failed <- err },
	})
	w.RegisterWorkflowWithOptions(valueBook, workflow.RegisterOptions{Name: workflowName})
	w.RegisterActivityWithOptions(func(ctx context.Context, asked order) error {
		err := s.valueShard(ctx, asked)
		if err != nil && ctx.Err() == nil {
			o.Log.Warn(fmt.Sprintf("shard %d of job %.12s: %v", asked.Shard, asked.Job, err))
		}
		return err
	}, activity.RegisterOptions{Name: activityName})
	if err := w.Start(); err != nil {
		return fmt.Errorf("cannot serve namespace %s at %s: %w", o.Sharding.Namespace, o.Temporal, err)
	}
	defer w.Stop()
	o.Log.Info(fmt.Sprintf("serving %s with %d workers, from %s", o.queue(s.build, storage), workers, s.folder))
	if storage == "" {
		o.Log.Warn(fmt.Sprintf("no run has used %s, and this worker takes no work until one does. Check that it is the runs' cluster.folder, and is mounted", s.folder))
	}
	for o.storageName() == storage {
		select {
		case err := <-failed:
			return fmt.Errorf("the server at %s dismissed this worker: %w", o.Temporal, err)
		case <-ctx.Done():
			return nil
		case <-time.After(beat):
		}
	}
	return nil
}

type server struct {
	folder string
	build  string
	kernel models.Kernel

	// last is the market that was read last, with its hash, since a job's shards all share one.
	mu       sync.Mutex
	last     markets
	lastHash []byte
}

func (s *server) marketOf(j *job) (markets, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if hash := j.hash(marketPart); !bytes.Equal(hash, s.lastHash) {
		m, err := load[markets](j, j.marketFile(), marketPart)
		if err != nil {
			return m, err
		}
		s.last, s.lastHash = m, hash
	}
	return s.last, nil
}

func (s *server) valueShard(ctx context.Context, o order) error {
	if o.Build != s.build {
		return refusal("this worker is version %s, and refuses the work of version %s", s.build, o.Build)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go heartbeat(ctx)
	root, err := os.OpenRoot(s.folder)
	if err != nil {
		return fmt.Errorf("cluster.folder: %w", err)
	}
	defer root.Close() //nolint:errcheck // a folder
	j, err := openJob(root, o.Job)
	if err != nil {
		return err
	}
	if o.Shard < 0 || o.Shard >= j.shards() || !bytes.HasPrefix(j.index, indexStart(o.Build, o.Greeks, o.ExoticRanges, o.Fit)) {
		return refusal("the order for shard %d does not fit job %s", o.Shard, o.Job)
	}
	m, err := s.marketOf(j)
	if err != nil {
		return err
	}
	if o.Fit {
		fitter := fit.NewFitter(m.Today, m.Previous, s.kernel)
		return work(ctx, j, o.Shard, func(c *fit.Chain) fitResult { return fitResult{c.Underlying, fitter.Fit(c)} })
	}
	pricer := models.NewPricer(s.kernel).In(m.Today)
	pricer.NoExoticRange = !o.ExoticRanges
	return work(ctx, j, o.Shard, func(series *models.Series) models.Valuation { return pricer.Value(series, o.Greeks) })
}

func refusal(format string, args ...any) error {
	return temporal.NewNonRetryableApplicationError(fmt.Sprintf(format, args...), "refused", nil)
}

func heartbeat(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(beat):
			activity.RecordHeartbeat(ctx)
		}
	}
}
