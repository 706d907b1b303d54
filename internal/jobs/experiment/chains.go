package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"epish/internal/base/cores"
	"epish/internal/fitting/fit"
	"epish/internal/results/runlog"
)

// chainLog gathers what a fit's chains have done since it last wrote.
type chainLog struct {
	lock    sync.Mutex
	waiting map[int]*runlog.ChainProgress
	// shares has, for each chain that has said, how much of it is done.
	shares map[int]float64
	topics map[string]bool
	since  time.Time
}

// NewPool returns the job's workers, for filters.
func (j *Job) NewPool() *cores.Pool {
	raiseHeapFloor() // making particles is no garbage to collect
	return cores.New(j.options.Workers)
}

// runChains runs those that a fit wants, all at once, so that an interruption leaves some draws of each.
func (j *Job) runChains(ctx context.Context, t *task) error {
	saved, err := t.run.Chains(context.WithoutCancel(ctx))
	if err != nil {
		return err
	}
	log := &chainLog{waiting: map[int]*runlog.ChainProgress{}, shares: map[int]float64{}, topics: map[string]bool{}, since: time.Now()}
	pool, wanted := j.NewPool(), 0
	running, stop := context.WithCancel(ctx)
	defer stop()
	chains, running := errgroup.WithContext(running)
	for number := 1; number <= t.spec.Replicates; number++ {
		if !t.wants(number) {
			continue
		}
		task := log.newTask(j, fit.Chain{Number: number})
		if i := slices.IndexFunc(saved, func(c fit.Chain) bool { return c.Number == number }); i >= 0 {
			task.Chain = saved[i]
		}
		task.Seed, task.Pool, wanted = t.spec.Seed, pool, wanted+1
		chains.Go(func() error { return cores.Guarded(func() error { return t.plan.Fit.RunChain(running, task) }) })
	}
	ended := make(chan error)
	go func() { ended <- chains.Wait() }()
	bar, ticker := j.newFitProgress(t.spec), time.NewTicker(2*writeEvery)
	defer bar.clear()
	defer ticker.Stop()
	for {
		select {
		case failure := <-ended:
			return errors.Join(failure, log.write(ctx, j, t.run))
		case <-ticker.C:
			bar.show(log.share(wanted))
			if err := log.write(ctx, j, t.run); err != nil {
				stop()
				return cmp.Or(err, <-ended)
			}
		}
	}
}

func (l *chainLog) newTask(j *Job, chain fit.Chain) *fit.Task {
	locked := func(do func()) {
		l.lock.Lock()
		defer l.lock.Unlock()
		do()
	}
	return &fit.Task{
		Chain:    chain,
		Save:     func(more fit.Chain, kept int) { locked(func() { l.add(more, kept) }) },
		Progress: func(share float64) { locked(func() { l.shares[chain.Number] = share }) },
		Note: func(topic, text string) {
			locked(func() {
				if !l.topics[topic] {
					l.topics[topic] = true
					j.notef("%s", text)
				}
			})
		},
	}
}

func (l *chainLog) add(more fit.Chain, kept int) {
	if earlier := l.waiting[more.Number]; earlier != nil && earlier.Kept < kept {
		more.Draws, kept = append(earlier.Draws[:kept-earlier.Kept], more.Draws...), earlier.Kept
	}
	if l.waiting[more.Number] = (&runlog.ChainProgress{Chain: more, Kept: kept}); more.Done {
		l.shares[more.Number] = 1
	}
}

// share returns how much of some chains is done.
func (l *chainLog) share(chains int) (done float64) {
	l.lock.Lock()
	defer l.lock.Unlock()
	for _, share := range l.shares {
		done += share / float64(chains)
	}
	return done
}

func (l *chainLog) write(ctx context.Context, j *Job, run *runlog.Run) error {
	l.lock.Lock()
	var progress []runlog.ChainProgress
	for _, number := range slices.Sorted(maps.Keys(l.waiting)) {
		progress = append(progress, *l.waiting[number])
	}
	clear(l.waiting)
	l.lock.Unlock()
	if progress == nil {
		return nil
	}
	record, err := j.provenance()
	if err != nil {
		return err
	}
	since := l.since
	l.since = time.Now()
	return run.Log().SaveChains(ctx, record, run, progress, l.since.Sub(since).Seconds())
}

// describeChains says what the log has of an interrupted fit.
func describeChains(ctx context.Context, run *runlog.Run) string {
	chains, _ := run.Chains(ctx) // the interruption is the news
	draws := 0
	for _, chain := range chains {
		draws += len(chain.Draws)
	}
	return fmt.Sprintf("%d draws, with %d of %d chains finished,", draws, run.Completed, run.Replicates)
}
