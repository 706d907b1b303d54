package repl

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/peterh/liner"
	"golang.org/x/term"

	"epish/internal/formats/safetext"
)

// errCancelled is Ctrl-C at the prompt.
var errCancelled = errors.New("cancelled")

// lineSource is a terminal or a pipe.
type lineSource interface {
	// readLine returns io.EOF at the end, and for ever after stop.
	readLine(prompt string) (string, error)
	remember(entry string)
	// stop may be called from any goroutine, and so may restore, which leaves the
	// terminal as it was found.
	stop()
	restore()
	close()
}

// liner edits one line of printable text, so these stand for the rest.
const (
	newlineSign = "↵"
	tabSign     = "⇥"
)

var (
	toSigns   = strings.NewReplacer("\n", newlineSign, "\t", tabSign)
	fromSigns = strings.NewReplacer(newlineSign, "\n", tabSign, "\t")
)

const ctrlC = 3

// editor reads a terminal through liner. It stands between the keyboard and
// liner, which would take a pasted tab for a request to complete.
type editor struct {
	liner        *liner.State
	keyboard     *bufio.Reader
	plain, keyed liner.ModeApplier
	history      history
	entries      []string
	complete     func(before string) (start int, words []string)

	mutex             sync.Mutex
	toLiner, fromKeys *os.File
	// passed is nil unless passLine is running, which closes it.
	passed  chan struct{}
	stopped bool
}

// canEdit reports whether liner would edit lines here, and not just read them.
func canEdit() bool {
	const narrowest = 20
	columns, _, err := term.GetSize(int(os.Stdout.Fd()))
	return err == nil && columns >= narrowest && term.IsTerminal(int(os.Stdin.Fd())) && liner.TerminalSupported()
}

func newEditor(historyFile string, complete func(before string) (start int, words []string)) (*editor, error) {
	plain, err := liner.TerminalMode()
	if err != nil {
		return nil, err
	}
	e := &editor{keyboard: bufio.NewReaderSize(os.Stdin, 1<<16), plain: plain, history: history(historyFile), complete: complete}
	e.entries = e.history.load()
	if err := e.startLiner(); err != nil {
		return nil, err
	}
	if e.keyed, err = liner.TerminalMode(); err != nil {
		e.close()
		return nil, err
	}
	return e, nil
}

// startLiner makes a fresh one, in place of any other.
func (e *editor) startLiner() error {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.stopped {
		return io.EOF
	}
	fromKeys, toLiner, err := os.Pipe()
	if err != nil {
		return err
	}
	if e.liner != nil {
		_ = errors.Join(e.toLiner.Close(), e.fromKeys.Close(), e.liner.Close()) // nothing more is wanted of them
	}
	e.toLiner, e.fromKeys = toLiner, fromKeys
	// liner reads from whatever os.Stdin is when it is made.
	stdin := os.Stdin
	os.Stdin = fromKeys
	e.liner = liner.NewLiner()
	os.Stdin = stdin
	e.liner.SetCtrlCAborts(true)
	e.liner.SetMultiLineMode(true)
	e.liner.SetTabCompletionStyle(liner.TabPrints)
	e.liner.SetWordCompleter(e.completeAt)
	for _, entry := range e.entries {
		e.liner.AppendHistory(toSigns.Replace(entry))
	}
	return nil
}

func (e *editor) completeAt(line string, cursor int) (head string, words []string, tail string) {
	// With more than this liner would ask a question of its own.
	const mostWords = 100
	before, after := string([]rune(line)[:cursor]), string([]rune(line)[cursor:])
	if strings.TrimSpace(before) == "" {
		return before, []string{"  "}, after
	}
	before = fromSigns.Replace(before)
	start, words := e.complete(before)
	// liner would print a file's name as it is, with any escape character.
	words = slices.DeleteFunc(slices.Clone(words), func(word string) bool { return safetext.Line(word) != word })
	if len(words) > mostWords {
		words = append(words[:mostWords-1], words[len(words)-1]) // the last keeps the common prefix right
	}
	return toSigns.Replace(before[:start]), words, after
}

func (e *editor) readLine(prompt string) (string, error) {
	if err := e.keyed.ApplyMode(); err != nil {
		return "", err
	}
	passed := e.passKeys()
	line, err := e.edit(prompt)
	switch {
	case errors.Is(err, liner.ErrInternal):
		fmt.Fprintln(os.Stderr, "\nthe editor could not follow those keys; type the line again")
		return "", cmp.Or(e.startLiner(), errCancelled)
	case errors.Is(err, liner.ErrPromptAborted):
		<-passed
		return "", errCancelled
	case err != nil:
		return "", err
	}
	<-passed
	// While the entry runs the terminal is as usual, unless a paste is still arriving.
	if e.keyboard.Buffered() == 0 {
		err = e.plain.ApplyMode()
	}
	return fromSigns.Replace(line), err
}

// edit gives liner.ErrInternal for any fault of liner's. It has one when Enter cuts an
// escape sequence short, and panics on finding a line of history that is not all ASCII.
func (e *editor) edit(prompt string) (line string, err error) {
	defer func() {
		if recover() != nil {
			err = liner.ErrInternal
		}
	}()
	return e.liner.Prompt(prompt)
}

// passKeys starts passLine, unless that has outlived a liner.
func (e *editor) passKeys() (passed <-chan struct{}) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.passed == nil {
		e.passed = make(chan struct{})
		go e.passLine()
	}
	return e.passed
}

// passLine hands keys to liner until one that ends its line, so that the
// keyboard is free while an entry runs.
func (e *editor) passLine() {
	for indenting := true; ; {
		key, err := e.keyboard.ReadByte()
		if err != nil {
			e.stop() // and so the write fails
		}
		text := []byte{key}
		switch {
		case key == '\t' && e.pasting() && indenting:
			text = []byte("  ")
		case key == '\t' && e.pasting():
			text = []byte(tabSign)
		case key != ' ':
			indenting = false
		}
		e.mutex.Lock()
		pipe := e.toLiner
		e.mutex.Unlock()
		if _, err := pipe.Write(text); (err != nil || key == '\r' || key == '\n' || key == ctrlC) && e.endLine(pipe) {
			return
		}
	}
}

// endLine reports false if the last key went to a liner that has been replaced.
func (e *editor) endLine(pipe *os.File) bool {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if pipe != e.toLiner {
		return false
	}
	close(e.passed)
	e.passed = nil
	return true
}

// pasting reports whether more than tabs arrived along with the last key.
func (e *editor) pasting() bool {
	waiting, _ := e.keyboard.Peek(e.keyboard.Buffered())
	return strings.Trim(string(waiting), "\t") != ""
}

func (e *editor) remember(entry string) {
	e.liner.AppendHistory(toSigns.Replace(entry))
	e.entries = append(e.entries, entry)
	e.history.add(entry)
}

func (e *editor) stop() {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.stopped = true
	_ = e.toLiner.Close()
}

func (e *editor) restore() { _ = e.plain.ApplyMode() }

func (e *editor) close() {
	e.stop()
	_ = e.liner.Close() // fails only if the terminal is gone
}

// plainReader reads lines of any length from a pipe, a file or a terminal that
// cannot edit.
type plainReader struct {
	input *bufio.Reader
	// prompts is nil unless somebody is typing.
	prompts io.Writer
	stopped chan struct{}
}

func (r *plainReader) readLine(prompt string) (string, error) {
	if r.prompts != nil {
		_, _ = io.WriteString(r.prompts, prompt)
	}
	var line string
	read := make(chan error, 1)
	go func() {
		var err error
		line, err = r.input.ReadString('\n')
		read <- err
	}()
	select {
	case <-r.stopped:
		return "", io.EOF
	case err := <-read:
		if line == "" {
			return "", err
		}
		return strings.TrimPrefix(strings.TrimRight(line, "\r\n"), "\uFEFF"), nil
	}
}

func (r *plainReader) remember(string) {}
func (r *plainReader) stop()           { close(r.stopped) }
func (r *plainReader) restore()        {}
func (r *plainReader) close()          {}
