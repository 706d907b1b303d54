// Package matrixfile reads square matrices, of contacts or of travel, as R,
// Python and spreadsheets save them.
//
// Where a file could mean two things, it stops and names the option that settles
// it. Whatever else it decides or leaves out goes into the notes.
package matrixfile

import (
	"context"
	"fmt"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/base/memory"
	"epish/internal/formats/delimited"
	"epish/internal/formats/safetext"
	"epish/internal/formats/source"
	"epish/internal/formats/textfile"
)

// Matrix has its columns in the order of its rows.
type Matrix struct {
	Rows [][]float64
	// Names is nil if the file has no labels.
	Names []string
	// Notes each start with the file's name.
	Notes []string
}

// Format is how a file lays a matrix out.
type Format string

// Wide has a line for each row, and Long a line for each entry.
const (
	Wide Format = "wide"
	Long Format = "long"
)

// Options settle what a file leaves open. Error messages call them by their names in Lua.
type Options struct {
	Format Format
	// Header and RowLabels are left to the file if they are nil.
	Header, RowLabels *bool
	// From, To and Value are the columns of the long form, and From gives the matrix's row.
	From, To, Value source.Pick
	Where           []delimited.Match
	// Fill, if not nil, stands in for a missing value.
	Fill *float64

	Member, Encoding   string
	Sheet              source.Pick
	Skip               int
	Separator, Decimal byte
}

// Load reads a matrix.
func Load(ctx context.Context, path string, o Options) (*Matrix, error) {
	from, err := source.Open(ctx, path, source.Options{
		Member: o.Member, Sheet: o.Sheet, Encoding: o.Encoding, Decimal: o.Decimal,
		TooLarge: &memory.Error{What: "the matrix", Remedy: tooLargeRemedy},
	})
	if err != nil {
		return nil, safetext.Error(err)
	}
	defer from.Close()
	m, err := read(from, o)
	if err != nil {
		return nil, safetext.Error(err)
	}
	return m, nil
}

const tooLargeRemedy = "load so many groups as a network, with epi.graph.load"

func read(from *source.Source, o Options) (*Matrix, error) {
	separator, err := from.Separator(o.Separator)
	if err != nil {
		return nil, err
	}
	frame, err := delimited.ReadFrame(delimited.NewLines(from.Text, o.Skip), delimited.Dialect{Separator: separator, IsHeader: namesBothAxes})
	if err != nil {
		return nil, from.Explain(err)
	}
	t := newTable(frame, o)
	m, err := t.matrix()
	if err != nil {
		return nil, from.Explain(err)
	}
	m.Notes = lists.Map(slices.Concat(from.Remarks(), t.notes), func(note string) string { return from.Name + ": " + note })
	return m, nil
}

func (t *table) matrix() (m *Matrix, err error) {
	if err := t.takeHeader(); err != nil {
		return nil, err
	}
	if err := t.checkWidths(); err != nil {
		return nil, err
	}
	if err := t.applyWhere(); err != nil {
		return nil, err
	}
	format, err := t.format()
	switch {
	case err != nil:
	case format == Long:
		m, err = t.readLong()
	default:
		m, err = t.readWide()
	}
	if err != nil {
		return nil, err
	}
	if line, err := t.numbers.Doubt(); err != nil {
		return nil, textfile.At(line, err)
	}
	return m, nil
}

// zeros also leaves room for the copy that a script gets.
func zeros(size int) ([][]float64, error) {
	const bytesPerEntry = 40
	if err := memory.Require(bytesPerEntry*float64(size)*float64(size), fmt.Sprintf("a matrix of %d rows", size), tooLargeRemedy); err != nil {
		return nil, err
	}
	rows := make([][]float64, size)
	for i := range rows {
		rows[i] = make([]float64, size)
	}
	return rows, nil
}
