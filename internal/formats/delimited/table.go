// Package delimited splits text into rows of cells, whatever separates and quotes them.
package delimited

import (
	"errors"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/formats/numeral"
	"epish/internal/formats/safetext"
	"epish/internal/formats/textfile"
)

// Row is one line of a table, without its trailing empty cells.
type Row struct {
	Line  int
	Cells []string
	// Padded counts the cells with the trailing empty ones.
	Padded int
	// Dict holds an edge's attributes as NetworkX writes them.
	Dict string
}

// Cell returns "" for a column that the row does not have.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Dialect is what is known of a table before it is read.
type Dialect struct {
	// Separator is 0 if it has to be detected.
	Separator byte
	// Raw keeps the apostrophes that guard cells against a spreadsheet.
	Raw bool
	// Dicts takes a Python dictionary at the end of a line out of its cells.
	Dicts bool
	// IsHeader accepts cells that can only be a header, and so show the separator.
	IsHeader func(cells []string) bool
	// Separate, if not nil, sees the first lines and may tell the separator, or else returns 0.
	Separate func(lines []string) byte
	// Claim, if not nil, sees each comment, and keeps those that it accepts out of the preamble.
	Claim func(t *Table, line int, comment string) bool
}

// Table reads rows of cells. Its first rows are kept as a sample, from which
// the layout is judged.
type Table struct {
	Dialect
	// Preamble holds the comments above the first row, without their marks.
	Preamble []string
	Sample   []Row
	// Whole says that the sample is all there is.
	Whole bool
	lines *Lines
}

// MostTitleLines is how far down a header is looked for.
const MostTitleLines = 20

// NewTable reads the sample.
func NewTable(l *Lines, dialect Dialect) (*Table, error) {
	t := &Table{Dialect: dialect, lines: l}
	content := l.Peek()
	if len(content) > 0 {
		// Excel names the separator on a line of its own.
		if declared, ok := strings.CutPrefix(strings.Trim(content[0], `"`), "sep="); ok && len(declared) == 1 && l.Ahead[0] == content[0] {
			t.Separator, content = declared[0], content[1:]
			l.Next()
		}
	}
	if t.Separator == 0 && t.Separate != nil {
		t.Separator = t.Separate(content)
	}
	if t.Separator == 0 {
		t.Separator = detectSeparator(content, t.IsHeader)
	}
	for !t.Whole && (len(l.Ahead) > 0 || len(t.Sample) == 0 || len(t.Sample) == len(content)) {
		r, err := t.read(nil)
		if err != nil {
			return nil, err
		}
		if t.Whole = r.Cells == nil; !t.Whole {
			t.Sample = append(t.Sample, r)
		}
	}
	return t, nil
}

// read returns the next row, which has no cells at the end of the file.
func (t *Table) read(room []string) (Row, error) {
	for {
		line, ok := t.lines.Next()
		if !ok {
			return Row{}, t.lines.Err()
		}
		if trimmed := skipBlanks(line, WhiteSpace); IsComment(trimmed) {
			t.comment(trimmed)
			continue
		}
		r := Row{Line: t.lines.Number}
		if t.Dicts {
			line, r.Dict = cutDict(line)
		}
		cells, err := Split(room[:0], line, t.Separator)
		if errors.Is(err, errOpenQuote) && t.Separator != WhiteSpace {
			cells, err = t.splitLongCell(line)
		}
		if err != nil {
			return Row{}, textfile.At(r.Line, err)
		}
		if t.Separator == '\t' && len(t.Sample) > 0 {
			cells = mendSpaces(cells, line, len(t.Sample[len(t.Sample)-1].Cells))
		}
		for i, cell := range cells {
			cells[i] = t.Unguard(cell)
		}
		if r.Cells, r.Padded = TrimEmpty(cells), len(cells); len(r.Cells) > 0 {
			return r, nil
		}
	}
}

// Unguard takes away the apostrophe before a formula, unless the dialect is raw.
func (t *Table) Unguard(cell string) string {
	if t.Raw || cell == "" || cell[0] != '\'' {
		return cell
	}
	return safetext.FromCSV(cell)
}

// mendSpaces splits a short row of numbers again, where a space stands for a tab.
func mendSpaces(cells []string, line string, width int) []string {
	if len(cells) >= width {
		return cells
	}
	isNumber := func(word string) bool {
		_, ok := numeral.Plain(word)
		return ok
	}
	if words := strings.Fields(line); len(words) == width && lists.All(words, isNumber) {
		return words
	}
	return cells
}

// splitLongCell splits a row in which a quoted cell goes on over some lines.
func (t *Table) splitLongCell(text string) ([]string, error) {
	const mostLines = 100
	for range mostLines {
		line, ok := t.lines.Next()
		if text += "\n" + line; !ok || len(text) > textfile.MaxLineBytes {
			break
		}
		if cells, err := Split(nil, text, t.Separator); err == nil {
			return cells, nil
		}
	}
	return nil, errOpenQuote
}

func (t *Table) comment(line string) {
	const mostKept = 1000
	claimed := t.Claim != nil && t.Claim(t, t.lines.Number, line)
	if !claimed && len(t.Sample) == 0 && len(t.Preamble) < mostKept {
		t.Preamble = append(t.Preamble, strings.Trim(line, "#% \t"))
	}
}

// LastComment splits the comment just above the rows, which may be their header.
func (t *Table) LastComment() []string {
	if len(t.Preamble) == 0 {
		return nil
	}
	cells, _ := Split(nil, t.Preamble[len(t.Preamble)-1], t.Separator) // prose need not split
	return cells
}

// Each visits the rows left in the sample, then the others. A row's cells last
// only until the next.
func (t *Table) Each(visit func(Row) error) error {
	for _, r := range t.Sample {
		if err := visit(r); err != nil {
			return textfile.At(r.Line, err)
		}
	}
	var room []string
	for !t.Whole {
		r, err := t.read(room)
		if err != nil || r.Cells == nil {
			return err
		}
		if err := visit(r); err != nil {
			return textfile.At(r.Line, err)
		}
		room = r.Cells
	}
	return nil
}

// Column returns one cell of each row.
func Column(rows []Row, column int) []string {
	return lists.Map(rows, func(r Row) string { return r.Cell(column) })
}
