package netfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// frame says which labels a matrix has.
type frame struct {
	// header holds the columns' labels, if there are any.
	header    []string
	rowLabels bool
	size      int
	// rows are the sample's rows of entries.
	rows []row
}

func (f frame) entries(r row) []string {
	if f.rowLabels {
		return r.Cells[1:]
	}
	return r.Cells
}

func isEntry(cell string) bool { return delimited.UsuallyMissing(cell) || looksNumeric(cell) }

// frames lists the ways in which the sample could be the top of a square matrix.
func (t *table) frames() []frame {
	first, below := t.Sample[0], t.Sample[1:]
	width := len(first.Cells)
	var plain int
	for _, r := range t.Sample {
		plain = max(plain, len(r.Cells))
	}
	return slices.DeleteFunc([]frame{
		{header: first.Cells[1:], rowLabels: true, size: width - 1, rows: below},
		{header: first.Cells, rowLabels: true, size: width, rows: below},
		{size: plain, rows: t.Sample},
		{header: first.Cells, size: width, rows: below},
		{rowLabels: true, size: plain - 1, rows: t.Sample},
	}, func(f frame) bool {
		fits := func(r row) bool { return len(f.entries(r)) <= f.size && lists.All(f.entries(r), isEntry) }
		spans := func(r row) bool { return r.Padded-len(r.Cells)+len(f.entries(r)) >= f.size }
		square := len(f.rows) == f.size || !t.Whole && len(f.rows) < f.size
		return f.size == 0 || !square || f.takesEntriesForLabels() || !lists.All(f.rows, fits) || !slices.ContainsFunc(f.rows, spans)
	})
}

// takesEntriesForLabels reports whether the labels are numbers that repeat.
func (f frame) takesEntriesForLabels() bool {
	labels := f.header
	if labels == nil && f.rowLabels {
		labels = delimited.Column(f.rows, 0)
	}
	return lists.All(labels, looksNumeric) && len(lists.Set(labels)) < len(labels)
}

// labelled reports whether the rows and the columns have the same labels.
func (f frame) labelled() bool {
	if f.header == nil || !f.rowLabels {
		return false
	}
	labels := map[string]bool{}
	for _, label := range f.header {
		labels[mangled(label)] = true
	}
	return len(lists.Set(delimited.Column(f.rows, 0))) == len(f.rows) && lists.All(f.rows, func(r row) bool { return labels[mangled(r.Cells[0])] })
}

// mangled gives a label as R leaves it in a header, where "1 a" becomes "X1.a".
func mangled(label string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return '.'
	}, strings.TrimPrefix(textfile.PlainText(label), "X"))
}

// signs counts what a matrix would show and a list of edges would hardly.
func (f frame) signs() (binary, emptyDiagonal, symmetric bool) {
	entry := func(i, j int) float64 {
		x, _ := numeral.Plain(strings.Replace(row{Cells: f.entries(f.rows[i])}.Cell(j), ",", ".", 1))
		return x
	}
	binary, emptyDiagonal, symmetric = true, true, true
	for i := range f.rows {
		emptyDiagonal = emptyDiagonal && entry(i, i) == 0
		for j := range f.rows {
			binary = binary && (entry(i, j) == 0 || entry(i, j) == 1)
			symmetric = symmetric && entry(i, j) == entry(j, i)
		}
	}
	return binary, emptyDiagonal, symmetric
}

// matrixOrEdges tells the two kinds of table apart.
func (c *collector) matrixOrEdges(t *table) (Format, error) {
	const widerThanEdges = 6
	if len(t.Sample) < 2 || c.Columns != nil || c.Roles != nil || c.Weight.Position > 0 || t.Sample[0].Dict != "" {
		return EdgeList, nil
	}
	if _, _, named := namedEnds(t.Sample[0].Cells); named {
		return EdgeList, nil
	}
	if t.hasMatrixLabels() {
		return Matrix, nil
	}
	doubt := false
	for _, f := range t.frames() {
		binary, emptyDiagonal, symmetric := f.signs()
		switch {
		case f.labelled() && (f.size > 2 || t.Sample[0].Cells[0] == "" || f.size == 2 && !looksNumeric(f.header[0])),
			f.size >= widerThanEdges, f.size > 2 && (binary || emptyDiagonal && symmetric):
			return Matrix, nil
		case f.size > 2 && (emptyDiagonal || symmetric):
			doubt = true
		}
	}
	const remedy = `say which with format = "matrix" or format = "edges"`
	if doubt {
		return "", errors.New("this square table may be a matrix or a list of edges; " + remedy)
	}
	rows := t.Sample[len(t.Sample)/2:]
	if len(t.Sample) > 2 && lists.All(rows, func(r row) bool {
		return len(r.Cells) > 2 && lists.All(r.Cells[1:], func(cell string) bool { return cell == "0" || cell == "1" })
	}) && len(rows[0].Cells) > 3 {
		return "", errors.New("this table of zeros and ones is not square, so it may be a damaged matrix or a list of edges; " + remedy)
	}
	return EdgeList, nil
}

// hasMatrixLabels reports whether the words of the first row head the other rows,
// whatever else is amiss.
func (t *table) hasMatrixLabels() bool {
	f := frame{header: t.Sample[0].Cells, rowLabels: true, rows: t.Sample[1:]}
	return len(f.rows) > 2 && len(f.header) > 3 && !slices.ContainsFunc(f.header[1:], looksNumeric) && f.labelled()
}

func (c *collector) pickFrame(t *table) (frame, error) {
	frames := slices.DeleteFunc(t.frames(), func(f frame) bool {
		return c.Header == Yes && f.header == nil || c.Header == No && f.header != nil
	})
	if len(frames) == 0 {
		for _, r := range t.Sample[1:] {
			if bad := slices.IndexFunc(r.Cells[1:], func(cell string) bool { return !isEntry(cell) }); bad >= 0 {
				return frame{}, textfile.ErrorAt(r.Line, "column %d holds %s; a matrix has only numbers after its labels", bad+2, phrase.Quote(r.Cells[bad+1]))
			}
		}
		return frame{}, textfile.ErrorAt(t.Sample[0].Line, "a matrix must be square and hold only numbers, but this has %s and about %s; "+
			"write any other table as a list of edges", phrase.Count(len(t.Sample), "row"), phrase.Count(usualWidth(t.Sample), "column"))
	}
	// Numbers in the first row are labels only beside an empty corner.
	first := t.Sample[0].Cells
	if plain := slices.IndexFunc(frames, func(f frame) bool { return f.header == nil && !f.rowLabels }); plain >= 0 &&
		(first[0] != "" || !frames[0].labelled()) && !t.lacksCorner() {
		return frames[plain], nil
	}
	for _, f := range frames {
		if f.labelled() {
			return f, nil
		}
	}
	for _, f := range frames {
		if !f.rowLabels && !t.lacksCorner() && first[0] != "" || f.header == nil && looksNumeric(first[len(first)-1]) && first[0] != "" {
			return f, nil
		}
	}
	return frames[0], nil
}

// matrixReader reads an adjacency matrix, whose entry in row i and column j is
// an edge from i to j.
type matrixReader struct {
	*collector
	frame
	names []string
	// columns finds a column by its label, exact or mangled.
	columns, mangledColumns map[string]int
	filledRows              []bool
	rowsRead                int
	above, below            bool
}

func (c *collector) readMatrix(t *table) error {
	c.kind, c.declared = "an adjacency matrix", directedUnlessMirrored
	f, err := c.pickFrame(t)
	if err != nil {
		return err
	}
	if err := errors.Join(c.beginValued(false), c.number(f.size)); err != nil {
		return err
	}
	m := matrixReader{collector: c, frame: f, names: make([]string, f.size), filledRows: make([]bool, f.size)}
	m.columns, m.mangledColumns = map[string]int{}, map[string]int{}
	for i := range m.names {
		m.names[i] = strconv.Itoa(i + 1)
	}
	for i, label := range f.header {
		m.columns[label], m.mangledColumns[mangled(label)] = i, i
		if !isGeneric(f.header[:min(3, f.size)]) || numeral.IsInteger(label) {
			m.names[i] = label
		}
	}
	t.Sample = f.rows
	if err := t.Each(m.row); err != nil {
		return err
	}
	if m.rowsRead < f.size {
		return fmt.Errorf("the matrix has %d columns but only %s; it must be square", f.size, phrase.Count(m.rowsRead, "row"))
	}
	if m.above != m.below && c.Directed == Detect {
		return errors.New("only one triangle of the matrix is filled, so its edges may be one-way or given once; say which with directed = true or directed = false")
	}
	for i, label := range m.names {
		if m.names[i], err = nodeName(label); err != nil {
			return err
		}
	}
	return c.builder.Rename(m.names)
}

func (m *matrixReader) row(r row) error {
	entries := m.entries(r)
	switch given := r.Padded - len(r.Cells) + len(entries); {
	case m.rowsRead == m.size:
		return fmt.Errorf("the matrix has %d columns, and this is one row more; it must be square", m.size)
	case len(entries) > m.size || given < m.size && given != m.rowsRead && given != m.rowsRead+1:
		return fmt.Errorf("this row has %s, but the matrix has %d columns", phrase.Count(given, "value"), m.size)
	}
	from, err := m.place(r)
	if err != nil {
		return err
	}
	m.rowsRead++
	for to, cell := range entries {
		if cell == "0" || cell == "" || m.missing(cell) || to == from && delimited.UsuallyMissing(cell) {
			continue
		}
		x, ok := m.weights.Parse(cell, r.Line)
		if !ok || x < 0 {
			return fmt.Errorf("entry %d is %[2]s; it must be a number, 0 or more, or else missing = %[2]s takes it for no edge", to+1, phrase.Quote(cell))
		}
		if x != 0 {
			m.above, m.below = m.above || to > from, m.below || to < from
			if err := m.addEntry(record{line: r.Line, from: from, to: to}, cell, x); err != nil {
				return err
			}
		}
	}
	return nil
}

// addEntry adds an edge that has a value, which is x written as cell.
func (c *collector) addEntry(edge record, cell string, x float64) error {
	if edge.cells[weightRole] = cell; x != 1 && !c.has[weightRole] {
		c.leave("the edges' values")
		if isZero(cell) {
			edge.unusedZero = "the value"
		}
	}
	if c.filter.given() {
		return c.addIfKept(new(edge), entryRow{c.kind, cell, edge.cells[layerRole]})
	}
	return c.add(&edge)
}

// entryRow shows the filter an edge that has a value, and perhaps a relation.
type entryRow struct{ kind, value, layer string }

func (r entryRow) width() int { return 0 }

func (r entryRow) find(column Column) (string, error) {
	switch name := strings.ToLower(column.Name); {
	case name == "weight" || name == "value" || column.Position == 3:
		return r.value, nil
	case name == "layer" && r.layer != "":
		return r.layer, nil
	}
	return "", fmt.Errorf(`it asks for %s, but the edges of %s have only "weight" and, if there are several relations, "layer"`, column, r.kind)
}

// place returns the node of a row, which its label may put out of order.
func (m *matrixReader) place(r row) (int, error) {
	if !m.rowLabels {
		return m.rowsRead, nil
	}
	label := r.Cells[0]
	node, found := m.columns[label]
	switch {
	case found:
	case m.header == nil || mangled(m.header[m.rowsRead]) == mangled(label):
		node = m.rowsRead
	case isGeneric(m.header[:min(3, m.size)]):
		node = m.rowsRead
	case label == strconv.Itoa(m.rowsRead+1) || label == strconv.Itoa(m.rowsRead):
		node, label = m.rowsRead, m.names[m.rowsRead] // the rows are only counted
	default:
		if node, found = m.mangledColumns[mangled(label)]; !found {
			return 0, fmt.Errorf("no column is called %s, as this row is; an adjacency matrix has the same labels on both", phrase.Quote(label))
		}
	}
	if m.filledRows[node] {
		return 0, fmt.Errorf("two rows are called %s; give each node one row", phrase.Quote(label))
	}
	m.filledRows[node], m.names[node] = true, label
	return node, nil
}
