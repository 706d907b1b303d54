package cores_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"epish/internal/base/cores"
)

func TestEachItemIsDoneOnceAndNoWorkerTwiceAtOnce(t *testing.T) {
	const workers, callers, items = 3, 5, 101
	pool := cores.New(workers)
	var (
		busy  [workers]atomic.Bool
		done  [callers][items]int
		group errgroup.Group
	)
	for caller := range callers {
		group.Go(func() error {
			return pool.With(t.Context(), func(own cores.Worker) error {
				return pool.Spread(own, items, func(w cores.Worker, item int) error {
					if busy[w].Swap(true) {
						return fmt.Errorf("worker %d is doing two things", w)
					}
					time.Sleep(20 * time.Microsecond)
					done[caller][item]++
					busy[w].Store(false)
					return nil
				})
			})
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	for _, counts := range done {
		for item, count := range counts {
			if count != 1 {
				t.Fatalf("item %d was done %d times", item, count)
			}
		}
	}
}

func TestSlowItemsSpreadAndTheLowestErrorWins(t *testing.T) {
	pool := cores.New(4)
	var helped atomic.Bool
	err := pool.With(t.Context(), func(own cores.Worker) error {
		return pool.Spread(own, 64, func(w cores.Worker, item int) error {
			if w != own {
				helped.Store(true)
			}
			if time.Sleep(2 * time.Millisecond); item >= 40 {
				panic(fmt.Sprint("item ", item))
			}
			return nil
		})
	})
	if err == nil || !strings.Contains(err.Error(), "item 40\n") || !helped.Load() {
		t.Errorf("got %v, with help: %t", err, helped.Load())
	}
}

func TestAnInterruptionEndsTheWaitForAWorker(t *testing.T) {
	pool := cores.New(1)
	ctx, cancel := context.WithCancel(t.Context())
	err := pool.With(ctx, func(cores.Worker) error {
		cancel()
		return pool.With(ctx, func(cores.Worker) error { return nil })
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
