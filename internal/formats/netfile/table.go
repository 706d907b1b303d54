package netfile

import (
	"errors"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/formats/numeral"
	"epish/internal/formats/safetext"
)

// row is one line of a table, without its trailing empty cells.
type row struct {
	line  int
	cells []string
	// padded counts the cells with the trailing empty ones.
	padded int
	// dict holds an edge's attributes as NetworkX writes them.
	dict string
}

func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// table reads rows of cells. Its first rows are kept as a sample, from which
// the layout is judged.
type table struct {
	lines     *lines
	separator byte
	// raw keeps the apostrophes that guard cells against a spreadsheet.
	raw bool
	// preamble holds the comments above the first row, without their marks.
	preamble []string
	sample   []row
	// whole says that the sample is all there is.
	whole bool
	// titles lists the lines that were skipped as a title.
	titles []int
	// isolated lists the nodes that comments declare.
	isolated []string
	// hidden holds, by its number of cells, the first comment that could be a row.
	hidden map[int]int
	// addedCorner says that the header had no cell above the first column.
	addedCorner bool
}

// isolatedMark starts the comment with which Save keeps a node without edges.
const isolatedMark = "# isolated node: "

func newTable(l *lines, separator byte, raw bool) (*table, error) {
	content := l.peek()
	if len(content) > 0 {
		// Excel names the separator on a line of its own.
		if declared, ok := strings.CutPrefix(strings.Trim(content[0], `"`), "sep="); ok && len(declared) == 1 && l.ahead[0] == content[0] {
			separator, content = declared[0], content[1:]
			l.next()
		}
	}
	if separator == 0 {
		separator = detectSeparator(content)
	}
	t := &table{lines: l, separator: separator, raw: raw, hidden: map[int]int{}}
	for !t.whole && (len(l.ahead) > 0 || len(t.sample) == 0 || len(t.sample) == len(content)) {
		r, err := t.read(nil)
		if err != nil {
			return nil, err
		}
		if t.whole = r.cells == nil; !t.whole {
			t.sample = append(t.sample, r)
		}
	}
	return t, nil
}

// read returns the next row, which has no cells at the end of the file.
func (t *table) read(room []string) (row, error) {
	for {
		line, ok := t.lines.next()
		if !ok {
			return row{}, t.lines.err()
		}
		if trimmed := skipBlanks(line, whiteSpace); isComment(trimmed) {
			t.comment(trimmed)
			continue
		}
		r := row{line: t.lines.number}
		line, r.dict = cutDict(line)
		cells, err := split(room[:0], line, t.separator)
		if errors.Is(err, errOpenQuote) && t.separator != whiteSpace {
			cells, err = t.splitLongCell(line)
		}
		if err != nil {
			return row{}, at(r.line, err)
		}
		if t.separator == '\t' && len(t.sample) > 0 {
			cells = mendSpaces(cells, line, len(t.sample[len(t.sample)-1].cells))
		}
		for i, cell := range cells {
			cells[i] = t.unguard(cell)
		}
		if r.cells, r.padded = trimEmpty(cells), len(cells); len(r.cells) > 0 {
			return r, nil
		}
	}
}

func (t *table) unguard(cell string) string {
	if t.raw || cell == "" || cell[0] != '\'' {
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
	if words := strings.Fields(line); len(words) == width && all(words, isNumber) {
		return words
	}
	return cells
}

// splitLongCell splits a row in which a quoted cell goes on over some lines.
func (t *table) splitLongCell(text string) ([]string, error) {
	const mostLines = 100
	for range mostLines {
		line, ok := t.lines.next()
		if text += "\n" + line; !ok || len(text) > maxLineBytes {
			break
		}
		if cells, err := split(nil, text, t.separator); err == nil {
			return cells, nil
		}
	}
	return nil, errOpenQuote
}

func (t *table) comment(line string) {
	const mostKept = 1000
	name, isolated := strings.CutPrefix(line, isolatedMark)
	switch {
	case isolated:
		t.isolated = append(t.isolated, t.unguard(trim(name)))
		return
	case len(t.sample) == 0 && len(t.preamble) < mostKept:
		t.preamble = append(t.preamble, strings.Trim(line, "#% \t"))
	}
	if len(line) < 2 || isBlank(line[1]) || isComment(line[1:]) || len(t.hidden) == mostKept {
		return
	}
	cells, _ := split(nil, line, t.separator)
	if _, _, isHeader := namedEnds(cells); !isHeader && t.hidden[filled(cells)] == 0 {
		t.hidden[filled(cells)] = t.lines.number
	}
}

// each visits the rows left in the sample, then the others. A row's cells last
// only until the next.
func (t *table) each(visit func(row) error) error {
	for _, r := range t.sample {
		if err := visit(r); err != nil {
			return at(r.line, err)
		}
	}
	var room []string
	for !t.whole {
		r, err := t.read(room)
		if err != nil || r.cells == nil {
			return err
		}
		if err := visit(r); err != nil {
			return at(r.line, err)
		}
		room = r.cells
	}
	return nil
}

// usualWidth returns the commonest number of cells in some rows.
func usualWidth(rows []row) int {
	counts, usual := map[int]int{}, 0
	for _, r := range rows {
		if counts[len(r.cells)]++; counts[len(r.cells)] >= counts[usual] {
			usual = len(r.cells)
		}
	}
	return usual
}

func columnOf(rows []row, column int) []string {
	return lists.Map(rows, func(r row) string { return r.cell(column) })
}

// recurs reports whether a cell is also among the first cells of some rows.
func recurs(cell string, rows []row) bool {
	return cell != "" && slices.ContainsFunc(rows, func(r row) bool { return slices.Contains(r.cells[:min(3, len(r.cells))], cell) })
}

const mostTitleLines = 20

// dropTitle skips the text above the first row that isHeader accepts or, with
// none, the first rows that cannot be the table's.
func (t *table) dropTitle(isHeader func(row) bool) {
	top := t.sample[:min(mostTitleLines, len(t.sample))]
	title := slices.IndexFunc(top, isHeader)
	if title < 0 || slices.ContainsFunc(top[:title], func(r row) bool { return all(r.cells, looksNumeric) }) {
		title = 0
		for title+1 < len(top) && t.isTitle(t.sample[title], t.sample[title+1:]) {
			title++
		}
	}
	for _, r := range t.sample[:title] {
		t.titles = append(t.titles, r.line)
	}
	t.sample = t.sample[title:]
}

func (t *table) isTitle(r row, below []row) bool {
	width := usualWidth(below)
	if width < 2 || looksNumeric(r.cells[0]) || r.cells[0] == "" || recurs(r.cells[0], below) {
		return false
	}
	if len(r.cells) == 1 && t.separator != whiteSpace {
		return true
	}
	numbered := 2*countIf(columnOf(below, 0), looksNumeric) > len(below)
	couldHead := len(r.cells) >= max(2, width-1) && len(r.cells) <= width && looksNumeric(below[0].cells[0])
	return numbered && !couldHead && !looksNumeric(r.cell(1)) || numbered && len(r.cells) > width
}

// headsNumbers reports whether the first row has only words, and one of them
// stands above a column of numbers.
func (t *table) headsNumbers() bool {
	first, below := t.sample[0], t.sample[1:]
	if slices.ContainsFunc(first.cells, looksNumeric) {
		return false
	}
	for column, cell := range first.cells {
		cells := slices.DeleteFunc(columnOf(below, column), usuallyMissing)
		if !usuallyMissing(cell) && len(cells) > 0 && 2*countIf(cells, looksNumeric) > len(cells) {
			return true
		}
	}
	return false
}

// lacksCorner reports whether the first row is one cell short of all others, as
// R writes a header above row names.
func (t *table) lacksCorner() bool {
	first, below := t.sample[0], t.sample[1:]
	return len(below) > 0 && all(below, func(r row) bool { return len(r.cells) == len(first.cells)+1 }) &&
		len(distinct(columnOf(below, 0))) == len(below)
}

// takeHeader removes the first row and returns its cells, one for each column.
func (t *table) takeHeader() []string {
	header := t.sample[0].cells
	if t.lacksCorner() && t.sample[0].padded == len(header) {
		header, t.addedCorner = append([]string{""}, header...), true
	}
	t.sample = t.sample[1:]
	return header
}

func distinct(cells []string) map[string]bool {
	set := map[string]bool{}
	for _, cell := range cells {
		set[cell] = true
	}
	return set
}
