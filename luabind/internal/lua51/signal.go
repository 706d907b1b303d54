package lua51

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"
)

// ExitError is the cause of the error that a call ends with after os.exit.
type ExitError struct{ Code int }

func (e *ExitError) Error() string { return fmt.Sprintf("the script called os.exit(%d)", e.Code) }

// alarms counts the events that may stop some State: a context was cancelled,
// or the heap has grown. One counter makes the common case a single comparison.
var alarms atomic.Uint64

var closedChannel = func() chan struct{} {
	c := make(chan struct{})
	close(c)
	return c
}()

// A signal is the context of all of a State's stacks. gopher-lua asks it
// before each instruction whether to stop. Once it says so it keeps saying so,
// which is why pcall cannot swallow Ctrl-C, os.exit or the memory limit.
type signal struct {
	state   *State // the one that occupies the machine
	seen    uint64 // the value of alarms when all was last well
	halt    error
	ctx     context.Context
	release func() bool
}

const never = ^uint64(0)

func newSignal(s *State) *signal {
	return &signal{state: s, seen: never, ctx: context.Background(), release: func() bool { return false }}
}

func (g *signal) Done() <-chan struct{} {
	if alarms.Load() == g.seen {
		return nil
	}
	return g.investigate()
}

func (g *signal) investigate() <-chan struct{} {
	now := alarms.Load()
	if g.halt == nil {
		g.halt = g.ctx.Err()
	}
	if g.halt == nil {
		g.halt = g.answerCensus()
	}
	if g.halt != nil {
		g.seen = never
		return closedChannel
	}
	g.seen = now
	return nil
}

func (g *signal) Err() error                  { return g.halt }
func (g *signal) Deadline() (time.Time, bool) { return time.Time{}, false }
func (g *signal) Value(any) any               { return nil }

// stop ends the outermost call with err, whatever tries to catch it.
func (g *signal) stop(err error) { g.halt, g.seen = err, never }

// rearm makes the State usable after a halt.
func (g *signal) rearm() { g.halt, g.seen = nil, never }

// SetContext makes calls fail, with ctx's error as their cause, once ctx is
// cancelled. Coroutines outlive the context that they were made under.
func (s *State) SetContext(ctx context.Context) {
	g := s.signal
	if ctx == g.ctx {
		return
	}
	g.release()
	g.ctx = ctx
	g.release = context.AfterFunc(ctx, func() { alarms.Add(1) })
	g.rearm()
}

// BorrowContext is a cheaper SetContext, for calls that are made within one of caller's.
func (s *State) BorrowContext(caller *State) {
	s.signal.ctx = caller.Context()
	s.signal.rearm()
}

// Context returns the context last given to SetContext.
func (s *State) Context() context.Context { return s.signal.ctx }

// checkHalt lets a long-running Go function be interrupted.
func (s *State) checkHalt() {
	if s.signal.Done() != nil {
		panic(s.signal.halt)
	}
}

func describeHalt(err error) string {
	if errors.Is(err, context.Canceled) {
		return "interrupted"
	}
	return err.Error()
}
