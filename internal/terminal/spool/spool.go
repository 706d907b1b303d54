// Package spool lets a writer finish however slowly its output is taken, by keeping
// what has not been taken yet in a temporary file.
package spool

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"
)

// Through calls write with a writer that never waits for out, and returns once out has it all.
func Through(out io.Writer, write func(io.Writer) error) error {
	file, err := os.CreateTemp("", "epish-output-")
	if err != nil {
		return write(out) // to wait is better than to fail
	}
	defer file.Close()
	_ = os.Remove(file.Name()) // so that it goes however the process ends
	s := &spool{file: file, grown: make(chan struct{}, 1)}
	passed := make(chan struct{})
	go func() {
		defer close(passed)
		s.passOn(out)
	}()
	err = write(s)
	close(s.grown)
	<-passed
	if failure := s.failure.Load(); failure != nil && !errors.Is(err, *failure) {
		return errors.Join(err, *failure)
	}
	return err
}

type spool struct {
	file    *os.File
	size    atomic.Int64
	grown   chan struct{}
	failure atomic.Pointer[error] // of the output
}

func (s *spool) Write(p []byte) (int, error) {
	if failure := s.failure.Load(); failure != nil {
		return 0, *failure
	}
	n, err := s.file.Write(p)
	if err != nil {
		return n, fmt.Errorf("cannot keep the output in %s (%w); name another folder in TMPDIR, or write it to a file", os.TempDir(), errors.Unwrap(err))
	}
	s.size.Add(int64(n))
	select {
	case s.grown <- struct{}{}:
	default: // passOn has been told already
	}
	return n, nil
}

func (s *spool) passOn(out io.Writer) {
	var passed int64
	for range s.grown {
		n, err := io.Copy(out, io.NewSectionReader(s.file, passed, s.size.Load()-passed))
		if passed += n; err != nil {
			s.failure.Store(&err)
			return
		}
	}
}
