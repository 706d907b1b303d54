// Package lua51 makes gopher-lua compute what the Lua 5.1 manual says.
//
// Source goes through package rewrite, which steers gopher-lua's compiler round
// its faults. The standard library is replaced. Every protected call and
// coroutine runs on a stack of its own, because an error spoils the stack that
// it is raised on. Code that uses this package must therefore compile with
// [Compile] and call with [State.Call], never with gopher-lua's Load or PCall.
package lua51

import (
	"context"
	"io"
	"math/rand/v2"
	"os"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// Random is the stream that math.random draws from.
type Random interface {
	// Float64 is uniform on [0, 1).
	Float64() float64
	// IntN is uniform on [0, n).
	IntN(n int) int
}

// Options connect a State to the world. They may be changed between calls.
type Options struct {
	// Stdout and Stderr default to discarding, and Stdin to being empty.
	Stdout, Stderr io.Writer
	Stdin          io.Reader

	// Random defaults to a stream with a fixed seed.
	Random Random
	// Reseed carries out math.randomseed. By default that replaces Random.
	Reseed func(seed uint64)

	// Dir is the folder where require looks first.
	Dir string
	// Modules supplies built-in modules, and nil for a name that is not one.
	Modules func(name string) (*lua.FunctionProto, error)
	// ReadFile reads source files. It defaults to os.ReadFile.
	ReadFile func(path string) ([]byte, error)
	// Loaded is told of each source file that is read.
	Loaded func(path string, source []byte)
	// Opened is told of each file that the io library opens only to read.
	Opened func(path string)
}

// State is one Lua interpreter, for one goroutine at a time. That goes for a
// State and its forks together, since they take turns on one machine.
type State struct {
	Options
	*machine

	// Host is for the embedding program, whose functions reach it through [Of].
	Host any

	library library
	census  *census // the last one that this State answered
}

// machine is the part of a State that is costly to make, and holds no variables between calls.
type machine struct {
	// L makes values and holds the globals. Lua code never runs on it.
	L *lua.LState

	idle       thread  // stands for the Go program, below the first call
	running    *thread // the innermost call
	spawner    *lua.LState
	coroutines coroutines
	signal     *signal
	uses       usesCache
	cloner     *cloner // kept for the room in its maps
}

// New returns an interpreter with the standard library.
func New(options Options) *State {
	s := &State{Options: options, machine: &machine{uses: usesCache{}}, census: currentCensus.Load()}
	if s.Stdout == nil {
		s.Stdout = io.Discard
	}
	if s.Stderr == nil {
		s.Stderr = io.Discard
	}
	if s.Stdin == nil {
		s.Stdin = strings.NewReader("")
	}
	if s.Random == nil {
		s.Random = seeded(0)
	}
	if s.ReadFile == nil {
		s.ReadFile = os.ReadFile
	}
	s.running = &s.idle
	s.signal = newSignal(s)
	s.spawner = lua.NewState(growingStack)
	s.L = s.newThread(growingStack).L
	s.openLibrary()
	startWatchdog()
	return s
}

// Sibling returns a State on the same machine, which awaits Restore or CopyFrom.
func (s *State) Sibling() *State {
	return &State{Options: s.Options, machine: s.machine, census: currentCensus.Load(), library: library{globals: s.Globals(), stringMeta: standardStrings()}}
}

// MoveTo puts a State that is not running on another's machine, so that the other's goroutine may run it.
func (s *State) MoveTo(other *State) {
	s.machine = other.machine
	s.occupy()
}

// EndCoroutines readies s to be moved or copied. It fails if some values reach one.
func (s *State) EndCoroutines(values ...lua.LValue) error {
	if !s.coroutines.made {
		return nil
	}
	s.coroutines.made = false
	defer s.coroutines.stopAll()
	return s.reach(values).copyable()
}

// occupy makes s the State that its machine runs.
func (s *State) occupy() {
	s.signal.state, s.signal.seen = s, never // it may owe the census an answer
	s.L.G.Global, s.L.Env, s.spawner.Env = s.Globals(), s.Globals(), s.Globals()
	s.L.SetMetatable(lua.LString(""), s.library.stringMeta)
}

// Of returns the interpreter that called a Go function.
func Of(L *lua.LState) *State { return L.Context().(*signal).state }

// Close releases suspended coroutines and the context.
func (s *State) Close() {
	s.coroutines.stopAll()
	s.SetContext(context.Background())
}

// Globals returns the table of global variables.
func (s *State) Globals() *lua.LTable { return s.library.globals }

func seeded(seed uint64) Random { return rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15)) }
