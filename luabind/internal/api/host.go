package api

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"sync"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/formats/safetext"
	"epish/internal/jobs/experiment"
	"epish/luabind/internal/lua51"
)

// Host is a Lua state as declared functions see it: a session's own, or that
// of a worker, which runs replicates.
type Host struct {
	*lua51.State
	Library *Library
	Job     *experiment.Job
	// Rand returns the stream to draw from now: the script's, or that of the
	// replicate's running callback. Call it only to draw.
	Rand func() *rand.Rand
	// Value works out a name, an expression or a curve. It is nil outside a replicate.
	Value func(engine.Quantity) (float64, error)
	// InReplicate is true of a worker.
	InReplicate bool

	counts        map[string]int
	stdlibGlobals *lua.LTable
	stdlibModules map[string]*lua.LTable
	stdlibImages  map[string]*lua51.Image // of each file's chunk, before it runs
}

// NewHost returns a Lua state that has the global epi. The caller sets Rand.
func (lib *Library) NewHost(options lua51.Options, job *experiment.Job) *Host {
	h := (&Host{Library: lib, Job: job, stdlibImages: map[string]*lua51.Image{}}).On(lua51.New(options))
	lib.install(h.L)

	// The standard library keeps the first globals, whatever a script does to its own.
	h.stdlibGlobals = h.L.NewTable()
	lua51.Each(h.Globals(), h.stdlibGlobals.RawSet)
	return h
}

// On returns a host like h for a fork of its state. The caller sets Rand.
func (h *Host) On(state *lua51.State) *Host {
	fork := new(*h)
	fork.State, fork.counts, fork.stdlibModules = state, map[string]int{}, map[string]*lua.LTable{}
	state.Host, state.Random = fork, hostRandom{fork}
	return fork
}

// MoveTo lets the goroutine of another host run h.
func (h *Host) MoveTo(other *Host) {
	h.State.MoveTo(other.State)
	h.stdlibGlobals, h.stdlibImages = other.stdlibGlobals, other.stdlibImages
}

// HostOf returns the host of a thread that has called a Go function.
func HostOf(L *lua.LState) *Host { return lua51.Of(L).Host.(*Host) }

// Notef tells the user something on a line of standard error.
func (h *Host) Notef(format string, args ...any) { safetext.Sayf(h.Stderr, format, args...) }

// Count returns how often it has been given a topic before, so that a note need not be repeated.
func (h *Host) Count(topic string) int {
	h.counts[topic]++
	return h.counts[topic] - 1
}

// hostRandom makes math.random draw from Host.Rand.
type hostRandom struct{ *Host }

func (h hostRandom) Float64() float64 { return h.Rand().Float64() }
func (h hostRandom) IntN(n int) int   { return h.Rand().IntN(n) }

// ForgetStdlib makes the standard library's files load afresh, with nothing left
// in their variables.
func (h *Host) ForgetStdlib() { clear(h.stdlibModules) }

// stdlibModule returns what a file of the standard library returns.
func (h *Host) stdlibModule(file *stdlibFile) (*lua.LTable, error) {
	if module := h.stdlibModules[file.name]; module != nil {
		return module, nil
	}
	chunk, err := h.stdlibChunk(file)
	if err != nil {
		return nil, err
	}
	returned, err := h.Call1(chunk)
	if err != nil {
		return nil, err
	}
	module, ok := returned.(*lua.LTable)
	if !ok {
		return nil, fmt.Errorf("%s returned no table", chunk.Proto.SourceName)
	}
	h.stdlibModules[file.name] = module
	return module, nil
}

// stdlibChunk gives a replicate its own copy of the globals that a file names,
// because forks share stdlibGlobals.
func (h *Host) stdlibChunk(file *stdlibFile) (*lua.LFunction, error) {
	proto, err := file.compiled()
	chunk := &lua.LFunction{Proto: proto, Env: h.stdlibGlobals}
	if err != nil || !h.InReplicate {
		return chunk, err
	}
	if h.stdlibImages[file.name] == nil {
		if h.stdlibImages[file.name], err = h.Capture(chunk); err != nil {
			return nil, err
		}
	}
	return h.stdlibImages[file.name].Copy(h.State, nil)[0].(*lua.LFunction), nil
}

// stdlibFile is compiled when it is first called, once for all Lua states.
type stdlibFile struct {
	name, source string
	compiled     func() (*lua.FunctionProto, error)
}

func readStdlibFile(stdlib fs.FS, name string) (*stdlibFile, error) {
	source, err := fs.ReadFile(stdlib, name+".lua")
	compile := func() (*lua.FunctionProto, error) { return lua51.Compile(source, StdlibPrefix+name+".lua") }
	return &stdlibFile{name, string(source), sync.OnceValues(compile)}, err
}
