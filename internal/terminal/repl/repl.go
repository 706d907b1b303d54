// Package repl is the prompt: it reads entries from a terminal or a pipe, hands
// them to an interpreter, and runs the commands that start with a dot.
package repl

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/term"

	"epish/internal/formats/safetext"
)

// Interpreter is the language behind the prompt.
type Interpreter interface {
	// Unfinished reports whether an entry needs more lines.
	Unfinished(entry string) bool
	// Eval runs an entry, prints its values and returns it as a statement that
	// does the same in a script.
	Eval(ctx context.Context, entry string) (statement string, err error)
	// Load runs the source of a file and returns a statement that does so.
	Load(ctx context.Context, path string, source []byte) (statement string, err error)
	// Complete returns the words that could replace before[start:].
	Complete(before string) (start int, words []string)
}

// Options set up a session at the prompt, which uses the standard streams.
type Options struct {
	Interpreter Interpreter
	// Commands add to the dot commands.
	Commands []Command
	// Start, if not nil, runs first and returns a statement as Eval does.
	Start func(context.Context) (statement string, err error)
	// Banner greets somebody at a terminal.
	Banner      string
	HistoryFile string
	// Report shows an entry's error, or returns it to end the session.
	Report func(error) error
	// Abandon ends the process, when an entry will not stop. The terminal has
	// been restored.
	Abandon func(signals <-chan os.Signal)
}

// ErrEntryFailed ends piped input in which an error has been reported.
var ErrEntryFailed = errors.New("an entry of the input failed")

var errQuit = errors.New("quit")

const (
	firstPrompt = "epish> "
	morePrompt  = "  ...> "
)

type session struct {
	Options
	source      lineSource
	interactive bool
	// pending holds the finished lines of the entry being typed.
	pending string
	// transcript holds the statements that ran without an error.
	transcript []string
	saved      map[string]bool
	failed     bool

	mutex       sync.Mutex
	cancelEntry context.CancelFunc
	// cancelled is when Ctrl-C was first pressed in the running entry, and warned
	// says that the user has been told what it will do next.
	cancelled time.Time
	warned    bool
}

// Run reads entries until the input ends. It handles signals itself: Ctrl-C at
// a terminal cancels one entry, and any other ends the session with
// context.Canceled.
func Run(options Options) error {
	s := &session{Options: options, interactive: term.IsTerminal(int(os.Stdin.Fd())), saved: map[string]bool{}}
	s.Commands = append(s.Commands, s.builtins()...)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	defer signal.Stop(signals)
	if err := s.open(); err != nil {
		return err
	}
	defer s.source.close()
	ctx, end := context.WithCancel(context.Background())
	defer end()
	go s.watch(ctx, signals, end)

	err := s.loop(ctx)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case !errors.Is(err, io.EOF) && !errors.Is(err, errQuit):
		return err
	case s.failed && !s.interactive:
		return ErrEntryFailed
	}
	return nil
}

func (s *session) open() error {
	if canEdit() {
		editor, err := newEditor(s.HistoryFile, s.complete)
		s.source = editor
		return err
	}
	reader := &plainReader{input: bufio.NewReader(os.Stdin), stopped: make(chan struct{})}
	if s.interactive {
		reader.prompts = os.Stderr
	}
	s.source = reader
	return nil
}

func (s *session) watch(ctx context.Context, signals <-chan os.Signal, end context.CancelFunc) {
	for {
		select {
		case <-ctx.Done():
			return
		case received := <-signals:
			if received != os.Interrupt || !s.interactive || s.interrupt() {
				end()
				s.source.stop()
				s.source.restore()
				s.Abandon(signals)
				return
			}
		}
	}
}

// interrupt cancels the running entry. It reports whether the user has given up
// waiting for work that cannot be cancelled.
func (s *session) interrupt() (leave bool) {
	const patience = time.Second
	s.mutex.Lock()
	defer s.mutex.Unlock()
	switch {
	case s.cancelEntry == nil:
	case s.cancelled.IsZero():
		s.cancelled = time.Now()
		s.cancelEntry()
	case s.warned:
		return true
	case time.Since(s.cancelled) > patience:
		s.warned = true
		fmt.Fprintln(os.Stderr, "\nstill stopping; press Ctrl-C once more to leave epish")
	}
	return false
}

func (s *session) setRunning(cancel context.CancelFunc) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.cancelEntry, s.cancelled, s.warned = cancel, time.Time{}, false
}

func (s *session) loop(ctx context.Context) error {
	if s.Start != nil {
		if err := s.attempt(ctx, func(ctx context.Context) error { return s.keep(s.Start(ctx)) }); err != nil {
			return err
		}
	}
	if s.interactive {
		safetext.Sayf(os.Stderr, "%s", s.Banner)
	}
	for ctx.Err() == nil {
		entry, err := s.readEntry()
		if errors.Is(err, errCancelled) || err == nil && strings.TrimSpace(entry) == "" {
			continue
		}
		if err != nil {
			if s.interactive {
				fmt.Fprintln(os.Stderr)
			}
			return err
		}
		s.source.remember(entry)
		if err := s.attempt(ctx, func(ctx context.Context) error { return s.execute(ctx, entry) }); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (s *session) readEntry() (string, error) {
	s.pending = ""
	for prompt := firstPrompt; ; prompt = morePrompt {
		line, err := s.source.readLine(prompt)
		if errors.Is(err, io.EOF) && s.pending != "" && !s.interactive {
			return s.pending, nil // its syntax error says what is missing
		}
		entry := s.pending + line
		if err != nil || isCommand(entry) || !s.Interpreter.Unfinished(entry) {
			return entry, err
		}
		s.pending = entry + "\n"
	}
}

// attempt does something that Ctrl-C can cancel. An error ends the session.
func (s *session) attempt(session context.Context, action func(context.Context) error) error {
	ctx, cancel := context.WithCancel(session)
	defer cancel()
	s.setRunning(cancel)
	defer s.setRunning(nil)
	err := action(ctx)
	switch {
	case err == nil || errors.Is(err, errQuit) || session.Err() != nil:
		return err
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, "\ninterrupted")
		return nil
	}
	s.failed = true
	return s.Report(err)
}

func (s *session) execute(ctx context.Context, entry string) error {
	if word := strings.TrimSpace(entry); s.interactive && (word == "exit" || word == "quit") {
		return errQuit
	}
	if isCommand(entry) {
		return s.runCommand(ctx, entry)
	}
	return s.keep(s.Interpreter.Eval(ctx, entry))
}

func (s *session) keep(statement string, err error) error {
	if err == nil && statement != "" {
		s.transcript = append(s.transcript, statement)
	}
	return err
}
