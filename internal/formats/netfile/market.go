package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// market reads NIST's Matrix Market exchange format.
type market struct {
	*collector
	dense, pattern, symmetric bool
	rows, columns, entries    int
	// row and column are the place of the next entry of a dense matrix.
	row, column int
}

func (c *collector) readMatrixMarket(l *delimited.Lines) error {
	c.kind = "a Matrix Market file"
	if err := cmp.Or(c.refuseTableOptions(), c.beginValued(false)); err != nil {
		return err
	}
	m := market{collector: c}
	banner, ok := l.Next()
	for ok && !marketBanner().MatchString(banner) && (strings.TrimSpace(banner) == "" || delimited.IsComment(banner)) {
		banner, ok = l.Next()
	}
	if err := cmp.Or(l.Err(), textfile.At(max(1, l.Number), m.readBanner(banner))); err != nil {
		return err
	}
	sizes, sample := m.findSizes(l)
	if err := cmp.Or(l.Err(), textfile.At(l.Number, m.readSizes(sizes))); err != nil {
		return err
	}
	if err := m.checkValues(sample); err != nil {
		return err
	}
	read := 0
	var cells []string
	for line, ok := l.NextContent(); ok; line, ok = l.NextContent() {
		if read++; read > m.entries {
			return textfile.ErrorAt(l.Number, "the header counts %d entries, and this is one more; correct the header", m.entries)
		}
		cells = m.cells(cells[:0], line)
		if err := m.readEntry(cells, l.Number); err != nil {
			return textfile.At(l.Number, err)
		}
	}
	if l.Err() == nil && read < m.entries {
		return fmt.Errorf("the header counts %d entries, but the file has %d; it may have been cut short", m.entries, read)
	}
	return l.Err()
}

var marketBanner = textfile.LazyPattern(`(?i)^\s*%+\s*MatrixMarket`)

func (m *market) cells(cells []string, line string) []string {
	if before, _, found := strings.Cut(line, "%"); found {
		line = before
	}
	if !m.dense && strings.Contains(line, ",") && isCommaList().MatchString(line) {
		line = strings.ReplaceAll(line, ",", " ")
	}
	return slices.AppendSeq(cells, strings.FieldsSeq(line))
}

// isCommaList matches indexes with commas between them, which are no decimal commas.
var isCommaList = textfile.LazyPattern(`^\s*\d+\s*,\s*\d+\s*(?:,[^,]*)?$`)

// findSizes reads up to the entries, and returns the sizes and the first entries.
// Network Repository puts the sizes of some files in the last comment.
func (m *market) findSizes(l *delimited.Lines) (sizes []string, sample [][]string) {
	for _, line := range l.Peek() {
		sample = append(sample, m.cells(nil, line))
	}
	var commented []string
	for len(l.Ahead) > 0 {
		line := strings.TrimSpace(l.Ahead[0])
		if line != "" && !delimited.IsComment(line) {
			break
		}
		if cells := strings.Fields(strings.TrimLeft(line, "%#")); len(cells) == 3 && lists.All(cells, numeral.IsInteger) {
			commented = cells
		}
		l.Next()
	}
	if commented != nil && !m.dense && (len(sample) == 0 || !m.couldSize(sample[0], sample[1:], l.Ended)) {
		countFirst := []string{commented[1], commented[2], commented[0]} // as KONECT has them
		if !m.couldSize(commented, sample, l.Ended) && m.couldSize(countFirst, sample, l.Ended) {
			return countFirst, sample
		}
		if len(sample) == 0 || !slices.Equal(commented, sample[0]) {
			return commented, sample
		}
	}
	line, _ := l.NextContent()
	return m.cells(nil, line), sample[min(1, len(sample)):]
}

// couldSize reports whether three numbers agree with the first entries, or with all.
func (m *market) couldSize(cells []string, entries [][]string, whole bool) bool {
	if len(cells) != 3 || !lists.All(cells, numeral.IsInteger) {
		return false
	}
	size := func(cells []string, i int) float64 {
		x, _ := numeral.Plain(row{Cells: cells}.Cell(i))
		return x
	}
	spare := size(cells, 2) - float64(len(entries))
	return (spare == 0 || spare > 0 && !whole) && (!m.symmetric || cells[0] == cells[1]) &&
		lists.All(entries, func(entry []string) bool { return size(entry, 0) <= size(cells, 0) && size(entry, 1) <= size(cells, 1) })
}

// checkValues believes the entries over a banner that is wrong about their values.
func (m *market) checkValues(sample [][]string) error {
	if len(sample) > 0 && delimited.SameLength(sample) && !m.dense {
		switch width := len(sample[0]); {
		case width == 3 && m.pattern:
			m.pattern = false
			m.note("the entries have values, though the first line says pattern")
		case width == 2 && !m.pattern:
			m.pattern = true
			m.note("the entries have no values, though the first line says so")
		}
	}
	switch {
	case m.pattern && m.has[weightRole]:
		return errors.New("a pattern matrix has no values; leave out weight")
	case m.pattern && m.filter.given():
		return errors.New("a pattern matrix has no values for where to test; leave it out")
	}
	return nil
}

func (m *market) readBanner(line string) error {
	words := strings.Fields(strings.ToLower(strings.TrimLeft(line, "% \t")))
	if len(words) == 4 {
		words = append(words, "general")
	}
	if len(words) != 5 || words[0] != "matrixmarket" || words[1] != "matrix" || words[2] != "coordinate" && words[2] != "array" {
		return errors.New(`a Matrix Market file starts like "%%MatrixMarket matrix coordinate pattern symmetric"; ` +
			`for a plain list of edges, say format = "edges"`)
	}
	m.dense, m.pattern, m.symmetric = words[2] == "array", words[3] == "pattern", words[4] == "symmetric" || words[4] == "hermitian"
	switch {
	case !slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, words[3]) || m.dense && m.pattern:
		return fmt.Errorf("the entries are %s; a network needs real, integer or, by coordinate, pattern ones", phrase.Quote(words[3]))
	case !m.symmetric && words[4] != "general":
		return fmt.Errorf("the matrix is %s; a network needs a general or a symmetric one", phrase.Quote(words[4]))
	}
	return nil
}

func (m *market) readSizes(cells []string) (err error) {
	sizes := []*int{&m.rows, &m.columns, &m.entries}
	if m.dense {
		sizes = sizes[:2]
	}
	if len(cells) != len(sizes) {
		return fmt.Errorf("the line of sizes has %s; it needs %d, or else format = \"edges\" reads the rows as they are", phrase.Count(len(cells), "value"), len(sizes))
	}
	for i, size := range sizes {
		if *size, err = wholeNumber("a size", cells[i]); err != nil {
			return err
		}
	}
	if err := claim(max(m.rows, m.columns)); err != nil {
		return err
	}
	switch {
	case m.dense && m.symmetric:
		m.entries = m.rows * (m.rows + 1) / 2
	case m.dense:
		m.entries = m.rows * m.columns
	}
	m.declared = undirected
	switch {
	case m.rows != m.columns && m.symmetric:
		return fmt.Errorf("a symmetric matrix cannot be %d by %d", m.rows, m.columns)
	case m.rows != m.columns:
		return m.addSides(m.rows, m.columns)
	case !m.symmetric:
		m.declared = directedUnlessMirrored
	}
	return m.number(m.rows)
}

func (m *market) readEntry(cells []string, line int) (err error) {
	want := 3
	if m.dense {
		want = 1
	} else if m.pattern {
		want = 2
	}
	if len(cells) != want {
		return fmt.Errorf("this entry has %s; the header calls for %d", phrase.Count(len(cells), "value"), want)
	}
	edge := record{line: line}
	if m.dense {
		edge.from, edge.to = m.advance()
	} else if edge.from, err = index("the row", cells[0], m.rows); err != nil {
		return err
	} else if edge.to, err = index("the column", cells[1], m.columns); err != nil {
		return err
	}
	if m.rows != m.columns {
		edge.to += m.rows
	}
	cell := "1"
	if !m.pattern {
		cell = strings.Map(fortranExponent, cells[want-1])
	}
	x, ok := m.weights.Parse(cell, line)
	switch {
	case !ok:
		return fmt.Errorf("the value is %s; it must be a finite number", phrase.Quote(cell))
	case x == 0:
		if !m.dense {
			m.note("entries of 0 are no edges")
		}
		return nil
	case m.symmetric && m.Directed == Yes && edge.from != edge.to:
		if err := m.addEntry(record{line: line, from: edge.to, to: edge.from}, cell, x); err != nil {
			return err
		}
	}
	return m.addEntry(edge, cell, x)
}

func fortranExponent(r rune) rune {
	if r == 'D' || r == 'd' {
		return 'e'
	}
	return r
}

// advance steps down the columns, from the diagonal if the matrix is symmetric.
func (m *market) advance() (row, column int) {
	row, column = m.row, m.column
	if m.row++; m.row == m.rows {
		if m.row, m.column = 0, m.column+1; m.symmetric {
			m.row = m.column
		}
	}
	return row, column
}

// index parses a position that counts from 1, and returns it counted from 0.
func index(what, cell string, size int) (int, error) {
	i, err := wholeNumber(what, cell)
	if err != nil || i < 1 || i > size {
		return 0, fmt.Errorf("%s is %s; it must be a whole number from 1 to %d, as the header says", what, phrase.Quote(cell), size)
	}
	return i - 1, nil
}
