package safetext

import (
	"bytes"
	"fmt"
	"io"
)

// Sayf writes a message, which may quote users' text, and ends its line.
func Sayf(out io.Writer, format string, args ...any) {
	fmt.Fprintln(out, Lines(fmt.Sprintf(format, args...)))
}

// Writer applies Lines to a stream, which may be cut in the middle of a character.
type Writer struct {
	out      io.Writer
	lastLine []byte
}

// NewWriter returns a Writer whose output is whole only after Close.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out} }

func (w *Writer) Write(p []byte) (int, error) {
	end := bytes.LastIndexByte(p, '\n') + 1
	if end > 0 {
		if _, err := io.WriteString(w.out, Lines(string(w.lastLine)+string(p[:end]))); err != nil {
			return 0, err
		}
		w.lastLine = w.lastLine[:0]
	}
	w.lastLine = append(w.lastLine, p[end:]...)
	return len(p), nil
}

// Close writes a last line that has no line break.
func (w *Writer) Close() error {
	_, err := io.WriteString(w.out, Lines(string(w.lastLine)))
	return err
}
