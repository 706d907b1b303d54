package engine

import (
	"context"
	"math"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"epish/internal/base/memory"
)

// Runner runs replicates of one scenario, one at a time, reusing its memory.
type Runner struct {
	sim     *Sim
	checked bool
	time    atomic.Uint64
}

// NewRunner checks a scenario, as far as it can without calling any callback.
func NewRunner(sc *Scenario) (_ *Runner, err error) {
	defer memory.Catch(func(caught error) { err = caught })
	s, err := newSim(sc, false)
	if err == nil && s.space != nil {
		err = s.prepare(sc.Seed, 1, nil)
	}
	if err != nil {
		return nil, err
	}
	r := &Runner{sim: s}
	s.shownTime = &r.time
	return r, nil
}

// Time returns about how far the running replicate has got. Any goroutine may call it.
func (r *Runner) Time() float64 { return math.Float64frombits(r.time.Load()) }

// Check refuses a scenario that could run for ever. With a SpaceFunc it cannot
// tell until a replicate has begun, so Run checks too.
func (r *Runner) Check() error {
	if r.sim.space == nil || r.checked {
		return nil
	}
	err := r.sim.guard.CheckBefore()
	r.checked = err == nil
	return err
}

// Run runs a replicate, counted from 1, to its end.
func (r *Runner) Run(ctx context.Context, replicate int) (_ *Result, err error) {
	defer memory.Catch(func(caught error) { err = caught })
	if err := r.sim.begin(r.sim.scenario.Seed, replicate, nil); err != nil {
		return nil, err
	}
	if err := r.Check(); err != nil {
		return nil, err
	}
	if err := r.sim.run(ctx, math.Inf(1), false); err != nil {
		return nil, err
	}
	return r.sim.Result(), nil
}

// Start returns a replicate, counted from 1, paused at time 0.
func Start(sc *Scenario, replicate int) (_ *Sim, err error) {
	defer memory.Catch(func(caught error) { err = caught })
	s, err := newSim(sc, true)
	if err != nil {
		return nil, err
	}
	if err := s.begin(sc.Seed, replicate, nil); err != nil {
		return nil, err
	}
	return s, nil
}

// Restart turns s into the one that Start would give if its scenario had another seed, and
// other values for some of Model.Params. It uses s's memory again, and must not be called from a callback.
func (s *Sim) Restart(seed uint64, replicate int, params map[string]float64) (err error) {
	defer memory.Catch(func(caught error) { err = caught })
	return s.begin(seed, replicate, params)
}

// Run runs the replicates from 1 on and hands their results to each, in order.
// With no workers it uses every core. The scenario's callbacks are called from
// all the workers at once.
func Run(ctx context.Context, sc *Scenario, replicates, workers int, each func(*Result) error) error {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	lanes := make([]chan *Result, max(min(workers, replicates), 1))
	group, ctx := errgroup.WithContext(ctx)
	for i := range lanes {
		lanes[i] = make(chan *Result, 16)
		group.Go(func() error { return runLane(ctx, sc, i+1, len(lanes), replicates, lanes[i]) })
	}
	group.Go(func() error {
		for i := range replicates {
			select {
			case result := <-lanes[i%len(lanes)]:
				if err := each(result); err != nil {
					return err
				}
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	})
	return group.Wait()
}

func runLane(ctx context.Context, sc *Scenario, first, stride, last int, results chan<- *Result) error {
	runner, err := NewRunner(sc)
	if err != nil {
		return err
	}
	for replicate := first; replicate <= last; replicate += stride {
		result, err := runner.Run(ctx, replicate)
		if err != nil {
			return err
		}
		select {
		case results <- result:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}
