// Package cores shares a number of workers between goroutines, so that several chains
// of filters keep them all busy and never use more.
package cores

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// Worker numbers one from 0, for whatever it keeps to itself.
type Worker int

// Pool holds the workers that are idle.
type Pool struct{ idle chan Worker }

// New returns a pool of n workers.
func New(n int) *Pool {
	p := &Pool{make(chan Worker, n)}
	for w := range Worker(n) {
		p.idle <- w
	}
	return p
}

// Size returns the number of workers.
func (p *Pool) Size() int { return cap(p.idle) }

// With waits its turn for a worker, and lends it to work.
func (p *Pool) With(ctx context.Context, work func(Worker) error) error {
	select {
	case w := <-p.idle:
		defer func() { p.idle <- w }()
		if err := ctx.Err(); err != nil {
			return err
		}
		return Guarded(func() error { return work(w) })
	case <-ctx.Done():
		return ctx.Err()
	}
}

// worthSharing is the least work that pays for waking another goroutine.
const worthSharing = 100 * time.Microsecond

// Spread does the items from 0 to n-1 on the caller's own worker and, if they take long enough,
// on any that are idle. Of several errors it returns that of the lowest item.
func (p *Pool) Spread(own Worker, n int, do func(w Worker, item int) error) error {
	s := spread{n: n, chunk: max(n/(16*p.Size()), 1), do: do}
	var helpers sync.WaitGroup
	for start, done := time.Now(), 0; s.takeChunk(own); {
		if done += s.chunk; len(p.idle) == 0 {
			continue
		}
		left := time.Since(start) * time.Duration(n-int(s.next.Load())) / time.Duration(done)
		for ; left > worthSharing && len(p.idle) > 0; left -= worthSharing {
			select {
			case w := <-p.idle:
				helpers.Go(func() {
					for s.takeChunk(w) {
					}
					p.idle <- w
				})
			default:
			}
		}
	}
	helpers.Wait()
	return s.err
}

type spread struct {
	n, chunk int
	do       func(Worker, int) error
	next     atomic.Int64

	lock     sync.Mutex
	err      error
	failedAt int
}

// takeChunk does the next few items, and reports whether there were any and they succeeded.
func (s *spread) takeChunk(w Worker) bool {
	end := int(s.next.Add(int64(s.chunk)))
	first := end - s.chunk
	err := Guarded(func() (err error) {
		for item := first; item < min(end, s.n) && err == nil; item++ {
			err = s.do(w, item)
		}
		return err
	})
	if err != nil {
		s.next.Store(int64(s.n))
		s.lock.Lock()
		defer s.lock.Unlock()
		if s.err == nil || first < s.failedAt {
			s.err, s.failedAt = err, first
		}
	}
	return err == nil && end < s.n
}

// Guarded turns a panic into an error, so that what has been done so far can still be logged.
func Guarded(work func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("a fault in epish itself; please report it: %v\n%s", fault, debug.Stack())
		}
	}()
	return work()
}
