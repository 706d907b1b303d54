package lua51

import (
	"errors"

	lua "github.com/yuin/gopher-lua"
)

const (
	maxFrames  = 20_000 // Lua calls in progress on one stack, as in PUC Lua
	maxNesting = 200    // protected calls and coroutines within each other
	maxValues  = 1 << 24
)

// The outermost call gets the faster fixed stack; at 1.6 MB, that is too large
// to give to each pcall and coroutine.
var (
	fixedStack = lua.Options{
		SkipOpenLibs: true, CallStackSize: maxFrames,
		RegistrySize: 4096, RegistryGrowStep: 1 << 15, RegistryMaxSize: maxValues,
	}
	growingStack = lua.Options{
		SkipOpenLibs: true, CallStackSize: maxFrames, MinimizeStackMemory: true,
		RegistrySize: 128, RegistryGrowStep: 2048, RegistryMaxSize: maxValues,
	}
)

var errNesting = errors.New("stack overflow (more than 200 nested protected calls or coroutines)")

// A thread is the stack of one protected call or coroutine.
//
// On an error gopher-lua detaches every local on the stack from its closures,
// even those of functions that carry on (upstream #448), and under xpcall it
// detaches none, so that they later read garbage. A stack that holds only the
// failed call and is never used again has neither fault. It also keeps the
// frames for a traceback.
type thread struct {
	L      *lua.LState
	caller *thread
	callee *thread // kept for the next call
	depth  int
	// forHost marks a call from Go, which a coroutine may not leave half done.
	forHost bool
}

func (s *State) newThread(options lua.Options) *thread {
	s.spawner.Options = options
	L, _ := s.spawner.NewThread()
	L.SetContext(s.signal)
	L.Panic = func(L *lua.LState) { panic(&lua.ApiError{Type: lua.ApiErrorRun, Object: L.Get(-1)}) }
	return &thread{L: L}
}

// nextThread returns an empty stack for a call made by the running one.
func (s *State) nextThread() *thread {
	caller := s.running
	if caller.callee == nil {
		options := growingStack
		if caller == &s.idle {
			options = fixedStack
		}
		caller.callee = s.newThread(options)
		caller.callee.caller = caller
	}
	caller.callee.depth, caller.callee.forHost = caller.depth+1, false
	return caller.callee
}

// run calls the function that has been pushed on t with its arguments, and
// leaves the results there.
func (s *State) run(t *thread, results int) (failure *Error) {
	s.running = t
	defer func() {
		if thrown := recover(); thrown != nil {
			if thrown == errAbandoned { //nolint:errorlint // a panic value, never wrapped
				panic(thrown)
			}
			failure = s.caught(t, thrown)
			t.caller.callee = nil
		}
		s.running = t.caller
	}()
	if t.depth > maxNesting {
		Raise(t.L, errNesting)
	}
	t.L.Call(t.L.GetTop()-1, results)
	return nil
}

func (s *State) call(fn lua.LValue, args []lua.LValue, results int) (*lua.LState, error) {
	if outer := s.signal.state; outer != s {
		s.occupy()
		if s.running != &s.idle {
			defer outer.occupy()
		}
	}
	t := s.nextThread()
	t.forHost = true
	t.L.Push(fn)
	for _, arg := range args {
		t.L.Push(arg)
	}
	if failure := s.run(t, results); failure != nil {
		failure.finish(s)
		if s.running == &s.idle {
			s.signal.rearm()
		}
		return nil, failure
	}
	return t.L, nil
}

// Call calls fn and returns its results, or an [*Error]. A Go function that
// was itself called from Lua may use it.
func (s *State) Call(fn lua.LValue, args ...lua.LValue) ([]lua.LValue, error) {
	L, err := s.call(fn, args, lua.MultRet)
	if err != nil {
		return nil, err
	}
	results := make([]lua.LValue, L.GetTop())
	for i := range results {
		results[i] = L.Get(i + 1)
	}
	L.SetTop(0)
	return results, nil
}

// Call1 is like Call but returns the first result alone, and does not allocate.
func (s *State) Call1(fn lua.LValue, args ...lua.LValue) (lua.LValue, error) {
	L, err := s.call(fn, args, 1)
	if err != nil {
		return lua.LNil, err
	}
	result := L.Get(1)
	L.Pop(1)
	return result, nil
}
