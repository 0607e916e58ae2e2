package engine

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/valuador/valuador/models"
)

// runTasks runs count tasks, and returns the order of their commits.
func runTasks(ctx context.Context, count int, work func(i int) error) (order []int, err error) {
	err = Pool{Workers: 7}.Run(ctx, func(submit func(Task) error) (err error) {
		for i := 0; i < count && err == nil; i++ {
			err = submit(func(context.Context, *models.Pricer) (func() error, error) {
				return func() error { order = append(order, i); return nil }, work(i)
			})
		}
		return err
	})
	return order, err
}

func TestCommitsKeepInputOrder(t *testing.T) {
	order, err := runTasks(t.Context(), 500, func(i int) error {
		for range i % 13 {
			runtime.Gosched()
		}
		return nil
	})
	if err != nil || len(order) != 500 {
		t.Fatal(len(order), err)
	}
	for want, got := range order {
		if got != want {
			t.Fatalf("commit %d was task %d", want, got)
		}
	}
}

func TestFailureAndCrashEndTheRun(t *testing.T) {
	failure := errors.New("disk on fire")
	for _, fail := range []func() error{func() error { return failure }, func() error { panic(failure) }} {
		order, err := runTasks(t.Context(), 10_000, func(i int) error {
			if i == 40 {
				return fail()
			}
			return nil
		})
		if err == nil || !strings.Contains(err.Error(), failure.Error()) || len(order) > 40 {
			t.Errorf("%d commits, and %v", len(order), err)
		}
	}
}

func TestCancellingDoesNotWaitForAStuckTask(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := runTasks(ctx, 1, func(int) error {
		cancel()
		<-t.Context().Done()
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
