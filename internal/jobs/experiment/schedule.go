package experiment

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"epish/engine"
	"epish/internal/base/cores"
	"epish/internal/results/runlog"
)

const (
	// Results are written when they weigh fullLoad rows, or else after writeEvery.
	fullLoad   = 8192
	writeEvery = 250 * time.Millisecond
	// At overload, workers wait for the log, which bounds memory.
	overload = 3 * fullLoad
)

// raiseHeapFloor keeps memory that is never touched, so that Lua's garbage does not set
// off a collection, which holds up every worker, after each few megabytes.
// One worker alone gains nothing by it.
var raiseHeapFloor = sync.OnceValue(func() []byte { return make([]byte, 32<<20) })

// task is one run under way.
type task struct {
	plan  *Plan
	spec  runlog.Spec
	run   *runlog.Run
	wants func(replicate int) bool

	dealt    int // the last replicate considered
	results  []*engine.Result
	from, to time.Time // the work that is not yet in the run's seconds
}

// schedule deals replicates one at a time, so that no worker is left with a
// backlog, and gathers their results into large writes.
//
// There is no goroutine for writing: the worker whose result fills a load writes
// it while the others go on. With every core busy, a writer of its own would
// wait for a processor after each call into SQLite.
type schedule struct {
	lock    sync.Mutex
	undealt []*task
	waiting []*task // those with results to write
	weight  int
	done    int
	// overridden gathers the parameters that results have found to have no effect.
	overridden []string
	lanes      []lane // one for each worker

	writing  sync.Mutex
	write    func([]runlog.Progress) error
	writeErr error
}

// simulate runs the replicates that tasks want and gives all that finish to write.
func (j *Job) simulate(ctx context.Context, tasks []*task, write func([]runlog.Progress) error) error {
	total := 0
	for _, task := range tasks {
		for replicate := 1; replicate <= task.spec.Replicates; replicate++ {
			if task.wants(replicate) {
				total++
			}
		}
	}
	if total == 0 {
		return nil
	}
	if min(j.options.Workers, total) > 1 {
		raiseHeapFloor()
	}
	s := &schedule{undealt: tasks, write: write, lanes: make([]lane, min(j.options.Workers, total))}
	workers, ctx := errgroup.WithContext(ctx)
	var busy sync.WaitGroup
	for i := range s.lanes {
		busy.Add(1)
		workers.Go(func() error {
			defer busy.Done()
			return cores.Guarded(func() error { return s.work(ctx, &s.lanes[i]) })
		})
	}
	idle := make(chan struct{})
	go func() {
		busy.Wait()
		close(idle)
	}()
	workers.Go(func() error { return s.attend(idle, j.newProgress(tasks[0].spec, total)) })
	failure := workers.Wait()
	slices.Sort(s.overridden)
	for _, name := range s.overridden {
		j.notef("%s", OverrideNote(name))
	}
	if err := s.flush(); !errors.Is(failure, err) {
		return errors.Join(failure, err)
	}
	return failure
}

// OverrideNote tells the user of one of engine.Result.Overridden.
func OverrideNote(param string) string {
	return fmt.Sprintf("the parameter %q has no effect, since an attribute of that name overrides it for every agent; "+
		"to set, sweep or scale it, rename the attribute, or give the rule a function that multiplies the two", param)
}

// attend writes the results of slow replicates, and shows progress, until the workers are idle.
func (s *schedule) attend(idle <-chan struct{}, bar *progress) error {
	defer bar.clear()
	ticker := time.NewTicker(writeEvery)
	defer ticker.Stop()
	for {
		select {
		case <-idle:
			return nil
		case <-ticker.C:
		}
		s.lock.Lock()
		done, slowest := s.done, slowestOf(s.lanes)
		s.lock.Unlock()
		bar.show(done, slowest)
		if err := s.flushUnlessWriting(); err != nil {
			return err
		}
	}
}

func (s *schedule) work(ctx context.Context, own *lane) error {
	var (
		worker  Worker
		current *task
	)
	defer func() {
		if worker != nil {
			worker.Close()
		}
	}()
	for ctx.Err() == nil {
		task, replicate := s.deal(own)
		if task == nil {
			return nil
		}
		if task != current {
			if worker != nil {
				worker.Close()
				worker = nil
			}
			fresh, err := task.plan.NewWorker(task.spec.Seed)
			if err != nil {
				return task.blame(err)
			}
			worker, current = fresh, task
			s.lock.Lock()
			own.worker = worker
			s.lock.Unlock()
		}
		result, err := worker.Run(ctx, replicate)
		if err != nil {
			return task.blame(err)
		}
		if err := s.deliver(task, result); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// deal returns the next replicate to run, or a nil task.
func (s *schedule) deal(own *lane) (*task, int) {
	s.lock.Lock()
	defer s.lock.Unlock()
	for ; len(s.undealt) > 0; s.undealt = s.undealt[1:] {
		for task := s.undealt[0]; task.dealt < task.spec.Replicates; {
			if task.dealt++; task.wants(task.dealt) {
				if task.from.IsZero() {
					task.from = time.Now()
				}
				own.task, own.replicate, own.lasted = task, task.dealt, 0
				return task, task.dealt
			}
		}
	}
	*own = lane{}
	return nil, 0
}

func (s *schedule) deliver(task *task, result *engine.Result) error {
	weight := runlog.Weight(result)
	s.lock.Lock()
	if len(task.results) == 0 {
		s.waiting = append(s.waiting, task)
	}
	task.results, task.to = append(task.results, result), time.Now()
	s.done++
	for _, name := range result.Overridden {
		if !slices.Contains(s.overridden, name) && task.spec.Kind != runlog.Live {
			s.overridden = append(s.overridden, name)
		}
	}
	s.weight += weight
	weight = s.weight
	s.lock.Unlock()

	switch {
	case weight >= overload:
		return s.flush()
	case weight >= fullLoad:
		return s.flushUnlessWriting()
	}
	return nil
}

func (s *schedule) flush() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	return s.writeWaiting()
}

func (s *schedule) flushUnlessWriting() error {
	if !s.writing.TryLock() {
		return nil
	}
	defer s.writing.Unlock()
	return s.writeWaiting()
}

func (s *schedule) writeWaiting() error {
	s.lock.Lock()
	progress := make([]runlog.Progress, len(s.waiting))
	for i, task := range s.waiting {
		progress[i] = runlog.Progress{Run: task.run, Results: task.results, Seconds: task.to.Sub(task.from).Seconds()}
		task.results, task.from = nil, task.to
	}
	s.waiting, s.weight = nil, 0
	s.lock.Unlock()

	if len(progress) > 0 && s.writeErr == nil {
		s.writeErr = s.write(progress)
	}
	return s.writeErr
}

// RunError is the failure of one of the runs of a sweep or a comparison.
type RunError struct {
	// Label is the run's point or variant.
	Label string
	Err   error
}

func (e *RunError) Error() string { return fmt.Sprintf("%v (in %s)", e.Err, e.Label) }
func (e *RunError) Unwrap() error { return e.Err }

func (t *task) blame(err error) error {
	if label := t.spec.Label(); label != "" {
		return &RunError{label, err}
	}
	return err
}
