package engine

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// Task is one batch's work. It runs in a worker, and returns the part that must happen in input order.
type Task func(ctx context.Context, p *models.Pricer) (commit func() error, err error)

// Pool fans tasks out to workers and commits them in the order of their submission.
type Pool struct {
	// Workers is one for each core if it is 0.
	Workers int
	Kernel  models.Kernel
	Market  *market.Snapshot
	// Fitter, if it is set, makes the fits in place of this pool's workers.
	Fitter Fitter
}

// Pricer returns a new pricer in the pool's market, like a worker's. It leaves exotics' ranges to an [Engine] that is asked for them.
func (p Pool) Pricer() *models.Pricer {
	pricer := models.NewPricer(p.Kernel).In(p.Market)
	pricer.NoExoticRange = true
	return pricer
}

type pending struct {
	task Task
	done chan func() error
}

// Run calls produce, which submits the tasks. Submitting blocks while a few
// tasks a worker are under way, which is what bounds a run's memory.
func (p Pool) Run(ctx context.Context, produce func(submit func(Task) error) error) error {
	if p.Workers < 1 {
		p.Workers = runtime.GOMAXPROCS(0)
	}
	group, ctx := errgroup.WithContext(ctx)
	// The queue keeps the other workers busy while one core reads or writes a
	// long stretch. A lone worker gains nothing by it, and would only lose its cache.
	depth := min(4+24*(p.Workers-1), 32+4*p.Workers)
	work, order := make(chan pending, depth), make(chan pending, depth)
	group.Go(func() error {
		defer close(work)
		defer close(order)
		return guarded(func() error {
			return produce(func(task Task) error {
				next := pending{task, make(chan func() error, 1)}
				if err := send(ctx, order, next); err != nil {
					return err
				}
				return send(ctx, work, next)
			})
		})
	})
	for range p.Workers {
		group.Go(func() error { return guarded(func() error { return p.work(ctx, work) }) })
	}
	// Commits run here, so that none is under way once Run has returned.
	err := guarded(func() error { return commitInOrder(ctx, order) })
	if err == nil {
		return group.Wait() // nothing is left that could block
	}
	group.Go(func() error { return err })
	return Interruptibly(ctx, group.Wait)
}

func (p Pool) work(ctx context.Context, work <-chan pending) error {
	pricer := p.Pricer()
	for next := range work {
		if err := ctx.Err(); err != nil {
			return err
		}
		commit, err := next.task(ctx, pricer)
		if err != nil {
			return err
		}
		next.done <- commit
	}
	return nil
}

func commitInOrder(ctx context.Context, order <-chan pending) error {
	for {
		next, more, err := receive(ctx, order)
		if !more {
			return err
		}
		commit, _, err := receive(ctx, next.done)
		if err == nil {
			err = commit()
		}
		if err != nil {
			return err
		}
	}
}

func send(ctx context.Context, to chan<- pending, next pending) error {
	select {
	case to <- next:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func receive[T any](ctx context.Context, from <-chan T) (value T, more bool, err error) {
	select {
	case value, more = <-from:
		return value, more, nil
	case <-ctx.Done():
		return value, false, ctx.Err()
	}
}

// guarded turns a crash into an error, so that the run fails tidily with nothing published.
func guarded(f func() error) (err error) {
	defer func() {
		if crash := recover(); crash != nil {
			err = fmt.Errorf("internal error, please report it: %v", crash)
		}
	}()
	return f()
}

// grace is how long cancelled work gets to tidy up.
const grace = 300 * time.Millisecond

// Interruptibly calls f, but stops waiting for it soon after ctx ends: a
// blocked read or one long simulation must not hold up Ctrl-C.
func Interruptibly(ctx context.Context, f func() error) error {
	result := make(chan error, 1)
	go func() { result <- guarded(f) }()
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
	}
	select {
	case err := <-result:
		return err
	case <-time.After(grace):
		return context.Cause(ctx)
	}
}
