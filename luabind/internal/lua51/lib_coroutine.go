package lua51

import (
	"context"
	"errors"
	"iter"
	"weak"

	lua "github.com/yuin/gopher-lua"
)

// Coroutines run on goroutines. gopher-lua's own switch stacks by returning
// from its main loop, which crashes under pcall, in iterators and after a tail
// call, leaves garbage where resume passes too few values, and ties a
// coroutine's life to the context and the coroutine that made it.

func init() {
	define("coroutine", 0, functions{
		"create": createCoroutine, "resume": resumeCoroutine, "running": runningCoroutine,
		"status": coroutineStatus, "wrap": wrapCoroutine, "yield": yieldCoroutine,
	})
}

type coroutine struct {
	handle weak.Pointer[lua.LState]
	status string
	body   *lua.LFunction // until it starts
	base   *thread
	top    *thread // where it yielded; differs from base inside pcall

	values  []lua.LValue // in transit, in either direction
	failure *Error
	next    func() (struct{}, bool)
	stop    func()
	yield   func(struct{}) bool
}

// A handle is the value that scripts hold: an empty LState, which is all that
// has the type "thread". The goroutine does not refer to it, so the collector
// can tell when a suspended coroutine has been dropped.
type handleContext struct {
	context.Context
	coroutine *coroutine
}

func coroutineOf(v lua.LValue) *coroutine {
	if handle, ok := v.(*lua.LState); ok {
		return handle.Context().(handleContext).coroutine
	}
	return nil
}

// coroutines are those of one State that have started and not finished.
type coroutines struct {
	live      map[*coroutine]bool
	current   *coroutine
	nextSweep int
	made      bool // since EndCoroutines
}

// errAbandoned unwinds the goroutine of a coroutine that nobody can resume.
var errAbandoned = errors.New("coroutine abandoned")

func (cs *coroutines) add(c *coroutine) {
	if len(cs.live) >= cs.nextSweep {
		cs.sweep()
	}
	if cs.live == nil {
		cs.live = map[*coroutine]bool{}
	}
	cs.live[c] = true
}

// sweep ends the goroutines of coroutines that have been dropped.
func (cs *coroutines) sweep() {
	for c := range cs.live {
		if c.status == "suspended" && c.handle.Value() == nil {
			cs.abandon(c)
		}
	}
	cs.nextSweep = len(cs.live) + len(cs.live)/4 + 64
}

func (cs *coroutines) stopAll() {
	for c := range cs.live {
		if c.status == "suspended" {
			cs.abandon(c)
		}
	}
}

func (cs *coroutines) abandon(c *coroutine) {
	c.stop()
	cs.bury(c)
}

func (cs *coroutines) bury(c *coroutine) {
	delete(cs.live, c)
	*c = coroutine{handle: c.handle, status: "dead"}
}

func newHandle(L *lua.LState) *lua.LState {
	Of(L).coroutines.made = true
	body, ok := L.Get(1).(*lua.LFunction)
	if !ok {
		failArgument(L, 1, "Lua function expected")
	}
	handle := &lua.LState{}
	c := &coroutine{handle: weak.Make(handle), status: "suspended", body: body}
	handle.SetContext(handleContext{context.Background(), c})
	return handle
}

func (s *State) start(c *coroutine) {
	s.coroutines.add(c)
	c.base = s.newThread(growingStack)
	c.top = c.base
	L := c.base.L
	L.Push(c.body)
	c.body = nil
	c.next, c.stop = iter.Pull(func(yield func(struct{}) bool) {
		defer func() {
			if thrown := recover(); thrown != nil && thrown != errAbandoned { //nolint:errorlint // a panic value
				panic(thrown)
			}
		}()
		c.yield = yield
		give(L, c.values...)
		if c.failure = s.run(c.base, lua.MultRet); c.failure == nil {
			c.values = stackFrom(L, 1, c.values)
		}
	})
}

// stackFrom copies the values from a position up into a reused slice.
func stackFrom(L *lua.LState, first int, into []lua.LValue) []lua.LValue {
	into = into[:0]
	for i := first; i <= L.GetTop(); i++ {
		into = append(into, L.Get(i))
	}
	return into
}

// resume runs c with L's values from a position up, until it yields or ends.
func resume(L *lua.LState, c *coroutine, first int) ([]lua.LValue, *Error) {
	if c.status != "suspended" {
		return nil, newError("cannot resume " + c.status + " coroutine")
	}
	s := Of(L)
	c.status = "running"
	if c.body != nil {
		s.start(c)
	}
	resumer, outer := s.running, s.coroutines.current
	if outer != nil {
		outer.status = "normal"
	}
	c.base.caller, c.base.depth = resumer, resumer.depth+1
	c.values = stackFrom(L, first, c.values)
	s.running, s.coroutines.current = c.top, c

	_, suspended := c.next()

	s.running, s.coroutines.current = resumer, outer
	if outer != nil {
		outer.status = "running"
	}
	values, failure := c.values, c.failure
	if suspended {
		c.status, c.base.caller = "suspended", nil
	} else {
		s.coroutines.bury(c)
	}
	if failure != nil {
		c.failure = failure // for debug.traceback
		if s.signal.halt != nil {
			panic(failure)
		}
	}
	return values, failure
}

func coroutineArg(L *lua.LState) *coroutine {
	c := coroutineOf(L.Get(1))
	if c == nil {
		failArgument(L, 1, "coroutine expected")
	}
	return c
}

func createCoroutine(L *lua.LState) int { return give(L, newHandle(L)) }
func coroutineStatus(L *lua.LState) int { return give(L, lua.LString(coroutineArg(L).status)) }

func resumeCoroutine(L *lua.LState) int {
	values, failure := resume(L, coroutineArg(L), 2)
	if failure != nil {
		return give(L, lua.LFalse, failure.Value)
	}
	return give(L, lua.LTrue) + give(L, values...)
}

func wrapCoroutine(L *lua.LState) int {
	return give(L, L.NewClosure(resumeWrapped, newHandle(L)))
}

func resumeWrapped(L *lua.LState) int {
	values, failure := resume(L, coroutineOf(L.Get(lua.UpvalueIndex(1))), 1)
	if failure == nil {
		return give(L, values...)
	}
	if text, ok := asString(failure.Value); ok {
		caller, _ := frameAt(Of(L).running, 1)
		failure.Value = lua.LString(caller.position() + text)
		if failure.origin == nil {
			failure.Message = string(failure.Value.(lua.LString))
		}
	}
	panic(failure)
}

func runningCoroutine(L *lua.LState) int {
	if c := Of(L).coroutines.current; c != nil {
		return give(L, c.handle.Value())
	}
	return give(L, lua.LNil)
}

func yieldCoroutine(L *lua.LState) int {
	s := Of(L)
	c := s.coroutines.current
	if c == nil {
		fail(L, "attempt to yield from outside a coroutine")
	}
	for t := s.running; t != c.base; t = t.caller {
		if t.forHost {
			fail(L, "attempt to yield from a callback")
		}
	}
	c.values, c.top = stackFrom(L, 1, c.values), s.running
	if !c.yield(struct{}{}) {
		panic(errAbandoned)
	}
	return give(L, c.values...)
}
