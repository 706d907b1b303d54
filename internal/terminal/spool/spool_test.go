package spool

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
)

func TestTheWriterFinishesBeforeAnythingIsTaken(t *testing.T) {
	taker, out := io.Pipe()
	var want strings.Builder
	taken := make(chan string)
	err := Through(out, func(w io.Writer) error {
		for i := range 10_000 {
			fmt.Fprintln(io.MultiWriter(w, &want), i)
		}
		go func() {
			all, _ := io.ReadAll(taker)
			taken <- string(all)
		}()
		return nil
	})
	if out.Close(); err != nil || <-taken != want.String() {
		t.Errorf("the output differs, or %v", err)
	}
}

func TestAFailedOutputStopsTheWriter(t *testing.T) {
	taker, out := io.Pipe()
	taker.Close()
	err := Through(out, func(w io.Writer) (err error) {
		for err == nil {
			_, err = io.WriteString(w, "more")
		}
		return err
	})
	if !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("the error is %v", err)
	}
}
