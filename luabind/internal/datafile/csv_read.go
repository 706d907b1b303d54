package datafile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/spell"
	"epish/internal/formats/safetext"
	"epish/luabind/internal/api"
)

var readCSV = api.Function{
	Name: "epi.csv.read",
	Params: []api.Field{
		pathParam("The file, in any usual encoding, gzipped or not."),
		{Name: "options", Type: api.Record(
			withHelp(separatorKey, "By default, whichever of tab, semicolon, comma and bar the first line has most of."),
			api.Field{Name: "decimal", Type: api.OneOf(".", ","), Help: "The decimal mark, so that the other groups thousands. By default a point, and numbers that may have another are an error."},
			api.Field{Name: "header", Type: api.Boolean, Default: lua.LTrue, Help: "With false, the first line is data and each row is a list."},
			api.Field{Name: "skip", Type: api.Count, Default: lua.LNumber(0), Help: "How many lines to pass over at the top."},
			api.Field{Name: "text", Type: api.ListOf(api.String), Help: "Columns to keep as strings, whatever they hold."},
			withHelp(rawKey, "Keeps the apostrophe that epi.csv.write puts before text such as =1+1."),
		), Default: &lua.LTable{Metatable: lua.LNil}},
	},
	Returns: "table[], string[]",
	Help: "Reads a CSV file, and returns its rows, keyed by column, and the columns' names. " +
		"A column gives numbers if all its cells are numbers, and strings otherwise; a code such as 007 is a string. " +
		"An empty cell is nil, as are NA, N/A and NaN among numbers. Blank lines are passed over, and the header may start with #.",
	Example: `epi.csv.write("ages.csv", { { name = "a", age = 31 }, { name = "b", age = 64 } })
for _, row in ipairs(epi.csv.read("ages.csv")) do print(row.name, row.age + 1) end`,
	Run: func(c api.Call) (lua.LValue, error) {
		path, options := c.Arg(0).Text(), c.Arg(1)
		text, err := readText(c, path)
		if err != nil {
			return nil, err
		}
		s := sheet{path: path, decimal: options.Get("decimal").Text(), named: options.Get("header").Bool(), raw: options.Get("raw").Bool()}
		if err := s.parse(text, options.Get("skip").Int(), options.Get("separator").Text()); err != nil {
			return nil, err
		}
		rows, err := s.toLua(c.L, options.Get("text").Texts())
		if err != nil {
			return nil, err
		}
		for _, note := range s.notes {
			c.Host().Notef("%v", note)
		}
		c.L.Push(rows)
		c.L.Push(api.NewList(c.L, s.columns, api.Text))
		return nil, nil
	},
}

// A sheet is a CSV file's cells, as text.
type sheet struct {
	path, decimal string
	named, raw    bool
	separator     rune
	// pointsGroup says that the file may come from where 1.234 is a whole number.
	pointsGroup bool
	columns     []string
	rows        [][]string
	lines       []int // of the rows
	notes       []error
}

func (s *sheet) errorAt(line int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s", s.path, line, fmt.Sprintf(format, args...))
}

var (
	excelSeparator = regexp.MustCompile(`^"?sep=(.)"?\n`)
	quoted         = regexp.MustCompile(`"[^"]*"`)
)

func (s *sheet) parse(text string, skip int, separator string) error {
	if found := excelSeparator.FindStringSubmatch(text); found != nil {
		separator, skip = found[1], max(skip, 1)
	}
	for range skip {
		_, text, _ = strings.Cut(text, "\n")
	}
	if separator == "" {
		separator = guessSeparator(text)
	}
	s.separator = []rune(separator)[0]
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = s.separator, -1, s.separator != '\t'
	for {
		start := reader.InputOffset()
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			return s.errorAt(skip+bad.StartLine, "%v; a cell with a quotation mark must be quoted, and the mark doubled", bad.Err)
		} else if err != nil {
			return fileError("read", s.path, err)
		}
		line, _ := reader.FieldPos(0)
		if err := s.add(cells, skip+line, text[start:reader.InputOffset()]); err != nil {
			return err
		}
	}
	if s.columns == nil {
		return fmt.Errorf("%s is empty", s.path)
	}
	return nil
}

func guessSeparator(text string) string {
	first, _, _ := strings.Cut(strings.TrimLeft(quoted.ReplaceAllString(text[:min(len(text), 1<<16)], "x"), " \n"), "\n")
	best := ","
	for _, candidate := range []string{"|", ";", "\t"} {
		if n := strings.Count(first, candidate); n > 0 && n >= strings.Count(first, best) {
			best = candidate
		}
	}
	return best
}

// isEmptyRow tells a row without values, which epi.csv.write, R and pandas quote,
// from a blank one. Where every cell has quotation marks, they say nothing.
func (s *sheet) isEmptyRow(cells []string, written string) bool {
	marks := strings.Count(written, `"`)
	return marks > 0 && (len(cells) == 1 || s.separator == ' ' || marks < 2*len(cells))
}

func (s *sheet) unguard(cell string) string {
	if s.raw {
		return cell
	}
	return safetext.FromCSV(cell)
}

func (s *sheet) add(cells []string, line int, written string) error {
	used := 0
	for i := range cells {
		if cells[i] = s.unguard(strings.TrimSpace(cells[i])); cells[i] != "" {
			used = i + 1
		}
	}
	switch {
	case used == 0 && (!s.isEmptyRow(cells, written) || len(cells) < len(s.columns) || s.columns == nil && s.named):
		return nil
	case s.columns == nil && s.named:
		return s.setHeader(cells[:used], line)
	case s.columns == nil:
		for i := range cells {
			s.columns = append(s.columns, strconv.Itoa(i+1))
		}
	}
	if used > len(s.columns) || len(cells) < len(s.columns) {
		return s.errorAt(line, "this row has %d cells and the first has %d; "+
			"if the file starts with a title give skip = its number of lines, or else give the separator", len(cells), len(s.columns))
	}
	s.rows, s.lines = append(s.rows, cells), append(s.lines, line)
	return nil
}

func (s *sheet) setHeader(names []string, line int) error {
	if bare := strings.TrimLeft(names[0], "# "); bare != names[0] {
		names[0] = s.unguard(bare)
	}
	seen := make(map[string]bool, len(names))
	for i, name := range names {
		if name == "" { // as for the row names of R and pandas
			names[i] = "column" + strconv.Itoa(i+1)
		}
		if seen[names[i]] {
			return s.errorAt(line, "two columns are called %q; rename one, or give header = false", names[i])
		}
		seen[names[i]] = true
	}
	if len(names) > 1 && !slices.ContainsFunc(names, func(name string) bool { return !plainNumber.MatchString(name) }) {
		s.notes = append(s.notes, s.errorAt(line, "these numbers are read as the columns' names; give header = false if they are data"))
	}
	s.columns = names
	return nil
}

var totalWord = regexp.MustCompile(`(?i)^(grand )?(total|sum)s?:?$`)

// noteTotals points out a last row that seems to add up the others.
func (s *sheet) noteTotals() {
	last := len(s.rows) - 1
	for column := 0; last > 0 && column < len(s.columns); column++ {
		isTotal := func(row []string) bool { return totalWord.MatchString(row[column]) }
		if isTotal(s.rows[last]) && !slices.ContainsFunc(s.rows[:last], isTotal) {
			s.notes = append(s.notes, s.errorAt(s.lines[last], "the row %q is read as data; table.remove(rows) drops it if it adds up the others", s.rows[last][column]))
			return
		}
	}
}

func (s *sheet) toLua(L *lua.LState, textColumns []string) (*lua.LTable, error) {
	for _, name := range textColumns {
		if !slices.Contains(s.columns, name) {
			return nil, fmt.Errorf("%s: %s", s.path, safetext.Line(spell.Unknown("column", name, s.columns).Error()))
		}
	}
	s.pointsGroup = s.separator == ';' && !s.hasDecimalPoint()
	s.noteTotals()
	rows := make([]*lua.LTable, len(s.rows))
	for i := range rows {
		if s.named {
			rows[i] = L.CreateTable(0, len(s.columns))
		} else {
			rows[i] = L.CreateTable(len(s.columns), 0)
		}
	}
	for column, name := range s.columns {
		key := api.Text(name)
		if !s.named {
			key = api.Int(column + 1)
		}
		values, err := s.values(column, slices.Contains(textColumns, name))
		if err != nil {
			return nil, err
		}
		for i, value := range values {
			rows[i].RawSet(key, value)
		}
	}
	return api.NewList(L, rows, func(row *lua.LTable) lua.LValue { return row }), nil
}
