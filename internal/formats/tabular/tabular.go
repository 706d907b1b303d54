// Package tabular writes rows as an aligned table, as CSV or as JSON.
package tabular

import (
	"bufio"
	"encoding/csv"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"epish/internal/base/spell"
	"epish/internal/formats/safetext"
)

// Formats lists the formats that New knows.
var Formats = []string{"table", "csv", "json"}

// Writer takes a header and then rows of SQL values: nil, int64, float64,
// string or []byte. Its output is whole only after Close.
type Writer interface {
	Header(columns []string) error
	Row(values []any) error
	Close() error
}

// Format says how rows are written.
type Format struct {
	// Name is one of Formats.
	Name string
	// Raw leaves the text in CSV as it is, though a spreadsheet may run it.
	Raw bool
}

// Table is the Format for people to read.
var Table = Format{Name: "table"}

// New returns a Writer. CSV and JSON are written as they come.
func New(out io.Writer, format Format) (Writer, error) {
	switch format.Name {
	case "table":
		return &tableWriter{out: out}, nil
	case "csv":
		return &csvWriter{direct: out, out: csv.NewWriter(out), raw: format.Raw}, nil
	case "json":
		return &jsonWriter{out: bufio.NewWriter(out)}, nil
	}
	return nil, spell.Unknown("format", format.Name, Formats)
}

// Text returns a SQL value in full and in UTF-8, with nothing for NULL.
func Text(value any) string {
	switch v := value.(type) {
	case nil:
		return ""
	case string:
		return safetext.UTF8(v)
	case int64:
		return strconv.FormatInt(v, 10)
	case float64:
		return Number(v)
	case []byte:
		return hex.EncodeToString(v)
	}
	return fmt.Sprint(value)
}

// Number returns the shortest text that reads back as x, with an exponent only if x is extreme.
func Number(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

type csvWriter struct {
	direct io.Writer
	out    *csv.Writer
	raw    bool
	fields []string
}

func (w *csvWriter) Header(columns []string) error {
	if len(columns) == 0 {
		return nil
	}
	for _, column := range columns {
		w.fields = append(w.fields, w.field(column))
	}
	return w.writeFields()
}

func (w *csvWriter) Row(values []any) error {
	for _, value := range values {
		w.fields = append(w.fields, w.field(value))
	}
	return w.writeFields()
}

func (w *csvWriter) field(value any) string {
	switch text, isText := value.(string); {
	case !isText:
		return Text(value)
	case w.raw:
		return text
	}
	return safetext.ToCSV(Text(value))
}

func (w *csvWriter) writeFields() error {
	fields := w.fields
	w.fields = fields[:0]
	if len(fields) == 1 && fields[0] == "" { // readers would skip an empty line
		w.out.Flush()
		_, err := io.WriteString(w.direct, "\"\"\n")
		return err
	}
	return w.out.Write(fields)
}

func (w *csvWriter) Close() error {
	w.out.Flush()
	return w.out.Error()
}

// jsonWriter writes an array with an object on each line, keys in the columns' order.
type jsonWriter struct {
	out  *bufio.Writer
	keys [][]byte
	line []byte
}

// Distinct returns an error if two columns have one name, so that they cannot be keys.
func Distinct(columns []string) error {
	for i, column := range columns {
		if slices.Contains(columns[:i], column) {
			return fmt.Errorf("two columns are called %q; rename one with AS", column)
		}
	}
	return nil
}

func (w *jsonWriter) Header(columns []string) error {
	for _, column := range columns {
		w.keys = append(w.keys, appendJSON(nil, column))
	}
	return Distinct(columns)
}

func (w *jsonWriter) Row(values []any) error {
	opening := ",\n{"
	if w.line == nil {
		opening = "[\n{"
	}
	w.line = append(w.line[:0], opening...)
	for i, value := range values {
		if i > 0 {
			w.line = append(w.line, ',')
		}
		w.line = appendJSON(append(append(w.line, w.keys[i]...), ':'), value)
	}
	w.line = append(w.line, '}')
	_, err := w.out.Write(w.line)
	return err
}

func (w *jsonWriter) Close() error {
	closing := "\n]\n"
	if w.line == nil {
		closing = "[]\n"
	}
	_, _ = w.out.WriteString(closing) // Flush reports the error
	return w.out.Flush()
}

func appendJSON(line []byte, value any) []byte {
	switch v := value.(type) {
	case nil:
		return append(line, "null"...)
	case int64:
		return strconv.AppendInt(line, v, 10)
	case float64:
		if math.IsInf(v, 0) { // JSON has no infinity, but readers take this for it
			return fmt.Appendf(line, "%.0fe999", math.Copysign(9, v))
		}
		return append(line, Number(v)...)
	}
	quoted, _ := json.Marshal(Text(value)) // a string always can be
	return append(line, quoted...)
}
