package matrixfile

import (
	"bufio"
	"fmt"
	"strings"
	"testing"

	"epish/internal/base/lists"
	"epish/internal/formats/delimited"
	"epish/internal/formats/source"
	"epish/internal/formats/textfile"
)

// show writes a matrix as in "a|b: 1 2/3 4".
func show(m *Matrix) string {
	rows := strings.Join(lists.Map(m.Rows, func(row []float64) string { return strings.Trim(fmt.Sprint(row), "[]") }), "/")
	if m.Names == nil {
		return rows
	}
	return strings.Join(m.Names, "|") + ": " + rows
}

func readText(text string, options Options) (*Matrix, error) {
	reader, err := textfile.NewReader(strings.NewReader(text), "")
	if err != nil {
		return nil, textfile.InFile("m", err)
	}
	return read(&source.Source{Name: "m", Text: bufio.NewReader(reader)}, options)
}

func where(column string, values ...string) Options {
	return Options{Where: []delimited.Match{{Column: source.Pick{Name: column}, Values: values}}}
}

// example is a file, with / for a line's end, and either the matrix that it holds or a part of its error.
type example struct {
	text        string
	options     Options
	want, fails string
	// note is a part of the notes.
	note string
}

func (e example) file() string { return strings.ReplaceAll(e.text, "/", "\n") + "\n" }

func check(t *testing.T, examples map[string]example) {
	for name, e := range examples {
		t.Run(name, func(t *testing.T) {
			m, err := readText(e.file(), e.options)
			switch {
			case err != nil && (e.fails == "" || !strings.Contains(err.Error(), e.fails)):
				t.Errorf("the error is %v, want %s%s", err, e.want, e.fails)
			case err == nil && (show(m) != e.want || !strings.Contains(strings.Join(m.Notes, "\n"), e.note)):
				t.Errorf("read %s with the notes %q, want %s%s and %q", show(m), m.Notes, e.want, e.fails, e.note)
			}
		})
	}
}
