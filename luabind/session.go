// Package luabind runs Lua scripts and entries typed at the prompt, with the
// engine behind the global epi.
package luabind

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/rng"
	"epish/internal/formats/textfile"
	"epish/internal/jobs/experiment"
	"epish/luabind/internal/api"
	"epish/luabind/internal/lua51"
)

// Options connect a Session to the world.
type Options struct {
	// Stdout takes results and Stderr notes. Nil discards.
	Stdout, Stderr io.Writer
	Stdin          io.Reader
	// Job supplies the seed, the arguments, the workers and the run log. The
	// caller closes it.
	Job *experiment.Job
	// ReadSource reads the script and its modules. It defaults to os.ReadFile.
	ReadSource func(path string) ([]byte, error)
}

// Session is one Lua state, for one goroutine at a time.
type Session struct {
	host   *api.Host
	random *rand.Rand // nil until the first draw, which may announce the seed
}

// NewSession returns a session in which nothing has run.
func NewSession(options Options) *Session {
	s := &Session{}
	s.host = library().NewHost(lua51.Options{
		Stdout:   shareable(options.Stdout),
		Stderr:   shareable(options.Stderr),
		Stdin:    options.Stdin,
		ReadFile: options.ReadSource,
		Loaded:   options.Job.NoteModule,
		Opened:   options.Job.NoteInput,
		Reseed:   s.reseed,
		Dir:      ".",
	}, options.Job)
	s.host.Rand = func() *rand.Rand {
		if s.random == nil {
			s.reseed(options.Job.Seed())
		}
		return s.random
	}
	return s
}

func (s *Session) reseed(seed uint64) {
	stream := rng.Stream(seed, 0, "script")
	s.random = rand.New(&stream)
}

// Close releases the Lua state.
func (s *Session) Close() { s.host.Close() }

// RunFile runs a script. Cancelling ctx stops it with ctx's error.
func (s *Session) RunFile(ctx context.Context, path string) error {
	source, err := s.host.ReadFile(path)
	if err != nil {
		if err = textfile.Cause(err); errors.Is(err, os.ErrNotExist) {
			return fmt.Errorf("cannot read the script %s: %w; `epish examples` lists the scripts built in", path, err)
		}
		return fmt.Errorf("cannot read the script %s: %w", path, err)
	}
	return s.RunScript(ctx, path, source)
}

// RunScript runs source as the script at path, beside which require looks.
func (s *Session) RunScript(ctx context.Context, path string, source []byte) error {
	proto, err := lua51.Compile(source, path)
	if err != nil {
		return err
	}
	s.host.Dir = filepath.Dir(path)
	s.host.Job.NoteScript(path, source)
	_, err = s.run(ctx, proto)
	return err
}

func (s *Session) run(ctx context.Context, proto *lua.FunctionProto) ([]lua.LValue, error) {
	s.host.SetContext(ctx)
	defer s.host.SetContext(context.Background())
	return s.host.Call(s.host.Function(proto))
}

// SetMemoryLimit sets how many bytes the Lua data of the process may take.
func SetMemoryLimit(bytes int64) { lua51.SetMemoryLimit(bytes) }
