package netfile

import (
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/formats/delimited"
)

type row = delimited.Row

// table is a table of edges or nodes, with what its top and its comments held.
type table struct {
	*delimited.Table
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

func newTable(l *delimited.Lines, separator byte, raw bool) (t *table, err error) {
	t = &table{hidden: map[int]int{}}
	t.Table, err = delimited.NewTable(l, delimited.Dialect{Separator: separator, Raw: raw, Dicts: true, IsHeader: namesEnds, Claim: t.claim})
	return t, err
}

func namesEnds(cells []string) bool {
	_, _, found := namedEnds(cells)
	return found
}

// claim takes the comments that declare a node, and notes those that could be rows.
func (t *table) claim(from *delimited.Table, line int, comment string) bool {
	const mostKept = 1000
	if name, isolated := strings.CutPrefix(comment, isolatedMark); isolated {
		t.isolated = append(t.isolated, from.Unguard(delimited.Trim(name)))
		return true
	}
	if len(comment) < 2 || strings.ContainsAny(comment[1:2], " \t") || delimited.IsComment(comment[1:]) || len(t.hidden) == mostKept {
		return false
	}
	cells, _ := delimited.Split(nil, comment, from.Separator)
	if !namesEnds(cells) && t.hidden[delimited.Filled(cells)] == 0 {
		t.hidden[delimited.Filled(cells)] = line
	}
	return false
}

// usualWidth returns the commonest number of cells in some rows.
func usualWidth(rows []row) int {
	counts, usual := map[int]int{}, 0
	for _, r := range rows {
		if counts[len(r.Cells)]++; counts[len(r.Cells)] >= counts[usual] {
			usual = len(r.Cells)
		}
	}
	return usual
}

// recurs reports whether a cell is also among the first cells of some rows.
func recurs(cell string, rows []row) bool {
	return cell != "" && slices.ContainsFunc(rows, func(r row) bool { return slices.Contains(r.Cells[:min(3, len(r.Cells))], cell) })
}

// dropTitle skips the text above the first row that isHeader accepts or, with
// none, the first rows that cannot be the table's.
func (t *table) dropTitle(isHeader func(row) bool) {
	top := t.Sample[:min(delimited.MostTitleLines, len(t.Sample))]
	title := slices.IndexFunc(top, isHeader)
	if title < 0 || slices.ContainsFunc(top[:title], func(r row) bool { return lists.All(r.Cells, looksNumeric) }) {
		title = 0
		for title+1 < len(top) && t.isTitle(t.Sample[title], t.Sample[title+1:]) {
			title++
		}
	}
	for _, r := range t.Sample[:title] {
		t.titles = append(t.titles, r.Line)
	}
	t.Sample = t.Sample[title:]
}

func (t *table) isTitle(r row, below []row) bool {
	width := usualWidth(below)
	if width < 2 || looksNumeric(r.Cells[0]) || r.Cells[0] == "" || recurs(r.Cells[0], below) {
		return false
	}
	if len(r.Cells) == 1 && t.Separator != delimited.WhiteSpace {
		return true
	}
	numbered := 2*lists.Count(delimited.Column(below, 0), looksNumeric) > len(below)
	couldHead := len(r.Cells) >= max(2, width-1) && len(r.Cells) <= width && looksNumeric(below[0].Cells[0])
	return numbered && !couldHead && !looksNumeric(r.Cell(1)) || numbered && len(r.Cells) > width
}

// headsNumbers reports whether the first row has only words, and one of them
// stands above a column of numbers.
func (t *table) headsNumbers() bool {
	first, below := t.Sample[0], t.Sample[1:]
	if slices.ContainsFunc(first.Cells, looksNumeric) {
		return false
	}
	for column, cell := range first.Cells {
		cells := slices.DeleteFunc(delimited.Column(below, column), delimited.UsuallyMissing)
		if !delimited.UsuallyMissing(cell) && len(cells) > 0 && 2*lists.Count(cells, looksNumeric) > len(cells) {
			return true
		}
	}
	return false
}

// lacksCorner reports whether the first row is one cell short of all others, as
// R writes a header above row names.
func (t *table) lacksCorner() bool {
	first, below := t.Sample[0], t.Sample[1:]
	return len(below) > 0 && lists.All(below, func(r row) bool { return len(r.Cells) == len(first.Cells)+1 }) &&
		len(lists.Set(delimited.Column(below, 0))) == len(below)
}

// takeHeader removes the first row and returns its cells, one for each column.
func (t *table) takeHeader() []string {
	header := t.Sample[0].Cells
	if t.lacksCorner() && t.Sample[0].Padded == len(header) {
		header, t.addedCorner = append([]string{""}, header...), true
	}
	t.Sample = t.Sample[1:]
	return header
}
