package datafile

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/spell"
	"epish/internal/formats/numeral"
	"epish/internal/formats/safetext"
	"epish/luabind/internal/api"
)

var writeCSV = api.Function{
	Name: "epi.csv.write",
	Params: []api.Field{
		pathParam("The file, which is replaced."),
		{Name: "rows", Type: api.ListOf(api.Table), Required: true, Help: "Tables keyed by column, such as epi.sql returns, or lists."},
		{Name: "options", Type: api.Record(
			api.Field{Name: "columns", Type: api.ListOf(api.String), Help: "The columns, in order. By default, the rows' keys as they first appear."},
			withHelp(separatorKey, "A comma by default."),
			api.Field{Name: "header_prefix", Type: api.String, Help: `Text to put before the header, such as "#".`},
			withHelp(rawKey, "Writes no apostrophe before text that a spreadsheet would run, such as =1+1."),
		), Default: &lua.LTable{Metatable: lua.LNil}},
	},
	Help: "Writes rows to a CSV file. Numbers keep all their digits, and nil is an empty cell. " +
		"Text that a spreadsheet would run as a formula gets an apostrophe, which epi.csv.read takes off.",
	Example:    `epi.csv.write("peaks.csv", { { beta = 0.2, peak = 31 }, { beta = 0.4, peak = 64 } })`,
	ScriptOnly: true,
	Run: func(c api.Call) (lua.LValue, error) {
		path, rows, options := c.Arg(0).Text(), api.Each(c.Arg(1), api.Value.Table), c.Arg(2)
		columns, err := columnsOf(rows, options.Get("columns").Texts())
		if err != nil {
			return nil, err
		}
		w := csvWriter{separator: cmp.Or(options.Get("separator").Text(), ","), raw: options.Get("raw").Bool()}
		width := len(columns)
		if width > 0 {
			w.WriteString(options.Get("header_prefix").Text())
			header := make([]string, width)
			for i, name := range columns {
				header[i] = w.text(name)
			}
			w.row(header)
		}
		for _, row := range rows {
			width = max(width, row.Len())
		}
		for i, row := range rows {
			cells, err := w.cellsOf(row, columns)
			if err != nil {
				return nil, fmt.Errorf("rows[%d] %w", i+1, err)
			}
			if len(cells) == 0 {
				cells = make([]string, max(width, 1))
			}
			w.row(cells)
		}
		return nil, fileError("write", path, os.WriteFile(path, w.Bytes(), 0o666))
	},
}

// csvWriter differs from encoding/csv in that it can quote an empty cell.
type csvWriter struct {
	bytes.Buffer
	separator string
	raw       bool
}

// text also quotes the separators that are not in use, since a reader may guess one of those.
func (w *csvWriter) text(cell string) string {
	if !w.raw {
		cell = safetext.ToCSV(cell)
	}
	if strings.ContainsAny(cell, w.separator+",;|\t\"\r\n") || cell != strings.TrimSpace(cell) {
		return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	return cell
}

// row quotes an empty cell where it would be lost: among spaces, and at the start
// of a row that has no other.
func (w *csvWriter) row(cells []string) {
	blank := strings.Join(cells, "") == ""
	for i, cell := range cells {
		if cell == "" && (w.separator == " " || blank && i == 0) {
			cells[i] = `""`
		}
	}
	w.WriteString(strings.Join(cells, w.separator) + "\n")
}

// columnsOf refuses a chosen column that looks like a misspelling of a key.
func columnsOf(rows []*lua.LTable, chosen []string) ([]string, error) {
	var keys []string
	for _, row := range rows {
		for key := range api.Pairs(row) {
			if name, ok := key.(lua.LString); ok && !slices.Contains(keys, string(name)) {
				keys = append(keys, string(name))
			}
		}
	}
	if len(chosen) == 0 {
		return keys, nil
	}
	unused := slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return slices.Contains(chosen, key) })
	for _, name := range chosen {
		if !slices.Contains(keys, name) && spell.Nearest(name, unused) != "" {
			return nil, spell.Unknown("column", name, keys)
		}
	}
	return chosen, nil
}

func (w *csvWriter) cellsOf(row *lua.LTable, columns []string) ([]string, error) {
	if len(columns) > 0 && row.Len() > len(columns) {
		return nil, fmt.Errorf("has %d items, but there are %d columns", row.Len(), len(columns))
	}
	cells := make([]string, max(len(columns), row.Len()))
	for i := range cells {
		value := row.RawGetInt(i + 1)
		if row.Len() == 0 {
			value = row.RawGetString(columns[i])
		}
		switch value := value.(type) {
		case *lua.LNilType:
		case lua.LString, lua.LBool:
			cells[i] = w.text(value.String())
		case lua.LNumber:
			cells[i] = w.number(float64(value))
		default:
			return nil, fmt.Errorf("holds %s, and a cell must be a number, a string or a boolean", api.Describe(value))
		}
	}
	return cells, nil
}

// number writes 1.234 as 1.2340 among semicolons, where it could be in the thousands.
func (w *csvWriter) number(x float64) string {
	text := shortest(x)
	if w.separator == ";" && numeral.Grouped(text) {
		return text + "0"
	}
	return text
}

// shortest is the shortest text that reads back as x, in R and pandas too.
func shortest(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "NA"
	case math.IsInf(x, 1): // a spreadsheet would run +Inf
		return "Inf"
	case size == 0 || 1e-4 <= size && size < 1e15:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
