// Package docs tests the manual.
//
// Each page's fenced blocks run in order in one empty folder, with epish on the
// PATH. Blocks of lua share one session, and sql, sh, python and r each run in a
// process of their own. Words after the language change that:
//
//	file=NAME  write the block to that file instead
//	fails      the block must end in an error
//	long       run it only if EPISH_LONG_TESTS is set
//
// Blocks in other languages, such as text and console, are not run.
package docs

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"epish/internal/testkit/testenv"
)

func TestExamples(t *testing.T) {
	epish := testenv.Epish(t)
	for _, p := range pages(t) {
		if p.path == referencePage {
			continue // luabind runs each of its examples in a session of its own
		}
		t.Run(filepath.Base(p.path), func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithTimeout(t.Context(), 8*time.Minute)
			defer cancel()
			r := &reader{epish: epish, folder: t.TempDir(), env: testenv.UserEnv(t, epish)}
			defer r.leavePrompt()
			for _, b := range p.blocks {
				if !t.Run(fmt.Sprint("line", b.line), func(t *testing.T) { r.follow(ctx, t, b) }) {
					return
				}
			}
		})
	}
}

// reader follows one page.
type reader struct {
	epish, folder string
	env           []string

	prompt  *exec.Cmd
	typing  io.WriteCloser
	printed *bufio.Reader
}

func (r *reader) follow(ctx context.Context, t *testing.T, b block) {
	if b.has("long") {
		testenv.Long(t)
	}
	var output string
	var err error
	switch {
	case b.file() != "":
		err = write(filepath.Join(r.folder, b.file()), b.code)
	case b.language == "lua":
		output, err = r.load(ctx, filepath.Join(t.TempDir(), "block.lua"), b.code)
	case b.language == "sql":
		output, err = r.run(ctx, b.code, r.epish, "sql", "-")
	case b.language == "sh":
		output, err = r.run(ctx, "", testenv.Program(t, "bash"), "-e", "-o", "pipefail", "-c", b.code)
	case b.language == "python":
		output, err = r.run(ctx, b.code, testenv.Python(t, "pandas"), "-")
	case b.language == "r":
		output, err = r.run(ctx, b.code, testenv.R(t, "RSQLite"), "-")
	default:
		return
	}
	switch {
	case err != nil && !b.has("fails"):
		t.Errorf("%v\n%s\n%s", err, b.code, output)
	case err == nil && b.has("fails"):
		t.Errorf("the block should fail\n%s\n%s", b.code, output)
	default:
		t.Log("\n" + output)
	}
}

func write(path, text string) error {
	return errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666))
}

func (r *reader) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, program, args...)
	command.Dir, command.Env, command.WaitDelay = r.folder, r.env, time.Second
	return command
}

func (r *reader) run(ctx context.Context, input, program string, args ...string) (string, error) {
	command := r.command(ctx, program, args...)
	command.Stdin = strings.NewReader(input)
	output, err := command.CombinedOutput()
	return string(output), err
}

// load has the page's prompt run code, and waits until it has.
func (r *reader) load(ctx context.Context, path, code string) (string, error) {
	const sign = "the block ended: "
	if err := errors.Join(r.enterPrompt(ctx), write(path, code+"block_ended = true\n")); err != nil {
		return "", err
	}
	fmt.Fprintf(r.typing, "block_ended = false\n.load %s\nprint(%q .. tostring(block_ended))\n", path, sign)
	var output strings.Builder
	for {
		line, err := r.printed.ReadString('\n')
		line, ended, found := strings.Cut(line, sign)
		output.WriteString(line)
		switch {
		case found && ended != "true\n":
			return output.String(), errors.New("the block failed")
		case found || err != nil:
			return output.String(), err
		}
	}
}

func (r *reader) enterPrompt(ctx context.Context) (err error) {
	if r.prompt != nil {
		return nil
	}
	r.prompt = r.command(ctx, r.epish, "--default-seed", "1")
	if r.typing, err = r.prompt.StdinPipe(); err != nil {
		return err
	}
	printed, err := r.prompt.StdoutPipe()
	if err != nil {
		return err
	}
	r.prompt.Stderr, r.printed = r.prompt.Stdout, bufio.NewReader(printed)
	return r.prompt.Start()
}

func (r *reader) leavePrompt() {
	if r.prompt != nil {
		_ = r.typing.Close()
		_ = r.prompt.Wait() // its failures have been reported
	}
}
