package casefile

import (
	"bufio"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"epish/internal/base/lists"
	"epish/internal/formats/delimited"
	"epish/internal/formats/source"
	"epish/internal/formats/textfile"
)

func (v Value) String() string {
	switch v.Kind {
	case Number:
		return strconv.FormatFloat(v.Number, 'f', -1, 64)
	case Boolean:
		return strconv.FormatBool(v.Boolean)
	case Text:
		return "'" + v.Text + "'"
	}
	return "nil"
}

// show writes some columns of a series, or all, as in "cases | 1 2021-03-01 5 | 2 2021-03-02 nil".
func show(s *Series, columns ...string) string {
	if columns == nil {
		columns = s.Columns
	}
	lines := []string{strings.Join(columns, " ")}
	for _, r := range s.Rows {
		line := strings.TrimSpace(fmt.Sprintf("%.6g %s", r.T, r.Date))
		for _, name := range columns {
			if i := slices.Index(s.Columns, name); i >= 0 {
				line += " " + r.Values[i].String()
			}
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, " | ")
}

func readText(text string, options Options) (*Series, error) {
	reader, err := textfile.NewReader(strings.NewReader(text), "")
	if err != nil {
		return nil, textfile.InFile("f", err)
	}
	return read(&source.Source{Name: "f", Text: bufio.NewReader(reader)}, options)
}

func called(name string) source.Pick { return source.Pick{Name: name} }

func where(column string, values ...string) []delimited.Match {
	return []delimited.Match{{Column: called(column), Values: values}}
}

func totalsIn(columns ...string) []source.Pick { return lists.Map(columns, called) }

// example is a file, with " / " for a line's end, and either its series or a part of its error.
type example struct {
	text        string
	options     Options
	want, fails string
	// only lists the columns in want, and note is a part of the notes, or silent.
	only []string
	note string
}

const silent = "no notes"

func (e example) file() string { return strings.ReplaceAll(e.text, " / ", "\n") + "\n" }

func check(t *testing.T, examples map[string]example) {
	for name, e := range examples {
		t.Run(name, func(t *testing.T) {
			s, err := readText(e.file(), e.options)
			if err != nil {
				if e.fails == "" || !strings.Contains(err.Error(), e.fails) {
					t.Errorf("the error is %v\nwant %s%s", err, e.want, e.fails)
				}
				return
			}
			notes := strings.Join(s.Notes, "\n")
			if notes == "" {
				notes = silent
			}
			if got := show(s, e.only...); got != e.want || !strings.Contains(notes, e.note) {
				t.Errorf("read %s\nwant %s%s\nwith %s\nwant %s", got, e.want, e.fails, notes, e.note)
			}
		})
	}
}
