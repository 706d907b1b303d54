package netfile

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// readTable reads the formats that are rows of cells.
func (c *collector) readTable(l *delimited.Lines, format Format) error {
	t, err := newTable(l, c.Separator, c.Raw)
	if err != nil {
		return err
	}
	c.kind = "an edge list"
	c.setDecimal(numeral.Column{Decimal: c.Decimal, PointsGroup: t.Separator == ';'})
	p, err := c.readPreamble(t.Preamble)
	if err != nil {
		return err
	}
	if format != AdjacencyList && c.Header != No && len(t.Sample) > 0 && (commentedHeader(t) == nil || c.Header == Yes) {
		t.dropTitle(c.surelyHeader)
	}
	if format == "" && !p.konect && c.declared == unsaid {
		if format, err = c.matrixOrEdges(t); err != nil {
			return err
		}
	}
	switch {
	case len(t.Sample) == 0:
	case format == Matrix:
		err = c.readMatrix(t)
	case format == AdjacencyList:
		err = c.readAdjacency(t)
	default:
		err = c.readEdges(t, p)
	}
	if err != nil {
		return err
	}
	for _, name := range t.isolated {
		if _, err := c.builder.Node(name); err != nil {
			return err
		}
	}
	c.noteSkipped(t)
	return c.complete(p)
}

// edgeReader reads the rows of a list of edges.
type edgeReader struct {
	*collector
	*layout
	separator byte
	bipartite bool
	// ragged lets rows differ in width, when nothing can slip out of place.
	ragged bool
	// widest is the most cells in a row, and firstRecurs says whether a node of
	// the first row is in another.
	widest      int
	firstRecurs bool
	// sources holds the first column's nodes, until one repeats.
	sources map[int]bool
	// unusedWeights is the column that weight = true would pick, or -1.
	unusedWeights int
	spread        spreadSample
}

func (c *collector) readEdges(t *table, p preamble) error {
	header, err := c.edgeHeader(t)
	if err != nil || len(t.Sample) == 0 {
		return err
	}
	if header == nil && p.konect && c.Columns == nil && len(t.Sample[0].Cells) <= 4 {
		header = []string{"from", "to", "weight", "time"}[:len(t.Sample[0].Cells)]
	}
	l, err := c.newLayout(t, header)
	if err != nil {
		return err
	}
	l.mayListNodes = l.mayListNodes && c.declared == unsaid
	if err := c.beginColumns(l, t); err != nil {
		return err
	}
	reader := edgeReader{collector: c, layout: l, separator: t.Separator, bipartite: p.bipartite, sources: map[int]bool{}}
	reader.ragged = slices.Equal(c.Columns, []string{"from", "to"}) && !c.Weight.given() && !c.Layer.given() && !c.filter.given()
	reader.unusedWeights = -1
	if !c.Weight.given() {
		reader.unusedWeights = l.likelyWeights()
	}
	if err := t.Each(reader.row); err != nil {
		return err
	}
	for column := range reader.widest {
		if !l.used(column) && !slices.Contains(slices.Collect(maps.Values(l.filtered)), column) && (column > 0 || header == nil || header[0] != "") {
			c.leave(l.describe(column))
		}
	}
	return reader.doubtWhole()
}

func (c *collector) beginColumns(l *layout, t *table) error {
	if l.first.Dict != "" {
		c.kind = "a NetworkX edge list"
		if len(l.first.Cells) != 2 {
			return textfile.ErrorAt(l.first.Line, "%s is not two nodes; if names hold spaces, write the file with another delimiter", quoteRow(l.first))
		}
		return c.beginNamed()
	}
	var has [roles]bool
	for r, column := range l.columns {
		has[r] = column >= 0
	}
	for _, r := range []role{timeRole, startRole, endRole} {
		c.times.learnOrder(delimited.Column(t.Sample, l.columns[r]))
	}
	return c.begin(has)
}

func (e *edgeReader) row(r row) error {
	if e.header != nil && r.Cells[0] == e.header[0] && slices.Equal(r.Cells, e.header) {
		e.note("skipped repeats of the header")
		return nil
	}
	if !e.ragged {
		if err := e.checkWidth(r, e.separator); err != nil {
			return err
		}
	}
	e.widest = max(e.widest, len(r.Cells))
	if e.rivals != nil {
		e.spread.add(r)
	}
	edge := namedEdge{record: record{line: r.Line, direction: gephiDirection(r.Cell(e.direction))}}
	for role, column := range e.columns {
		edge.cells[role] = r.Cell(column)
	}
	if isZero(r.Cell(e.unusedWeights)) {
		edge.unusedZero = e.describe(e.unusedWeights)
	}
	var err error
	if e.first.Dict != "" || r.Dict != "" {
		edge.attrs = dictEntries(r.Dict)
		if err := e.fillRoles(&edge); err != nil {
			return err
		}
	}
	kept := true
	if e.filter.given() {
		if kept, err = e.judge(tableRow{e, r, edge.attrs}, r.Line); err != nil {
			return err
		}
	}
	if edge.from, err = e.end(r, fromRole, kept); err != nil {
		return err
	}
	if edge.to, err = e.end(r, toRole, kept); err != nil {
		return err
	}
	if edge.from >= 0 && edge.to >= 0 {
		e.firstRecurs = e.firstRecurs || e.records > 0 && min(edge.from, edge.to) < 2
		if e.mayListNodes {
			e.mayListNodes, e.sources[edge.from] = !e.sources[edge.from], true
		}
	}
	switch {
	case !kept:
		e.drop(&edge.record)
	case edge.from < 0 || edge.to < 0:
		e.records, e.skipped = e.records+1, e.skipped+1
	case e.direction >= 0 && edge.direction == unsaid:
		return fmt.Errorf("the type is %s; it must be Directed or Undirected", phrase.Quote(r.Cell(e.direction)))
	default:
		return e.add(&edge.record)
	}
	return nil
}

// tableRow shows a row's cells to the filter, with any attributes after them.
type tableRow struct {
	*edgeReader
	cells row
	attrs []namedValue
}

func (r tableRow) width() int { return max(len(r.names), len(r.cells.Cells)) }

func (r tableRow) find(wanted Column) (string, error) {
	if r.first.Dict != "" && wanted.Name != "" {
		return namedRow{r.collector, &namedEdge{source: r.cells.Cell(0), target: r.cells.Cell(1), attrs: r.attrs}}.find(wanted)
	}
	column, known := r.filtered[wanted]
	if !known {
		var err error
		if column, err = r.filterColumn(wanted); err != nil {
			return "", err
		}
		r.filtered[wanted] = column
	}
	return r.cells.Cell(column), nil
}

// end returns the node at one end of a row's edge, or -1 if that is missing.
func (e *edgeReader) end(r row, end role, kept bool) (int, error) {
	cell := r.Cell(e.columns[end])
	if !kept && (cell == "" || e.meansMissing(cell)) {
		return -1, nil
	}
	if e.bipartite {
		return e.sideNode(int(end), cell)
	}
	node, name, err := e.cellNode(cell, r.Line)
	for _, attr := range e.endAttrs {
		if attr.end == end && node >= 0 && err == nil {
			err = e.attrs.set(node, name, attr.name, r.Cell(attr.column), r.Line)
		}
	}
	return node, err
}

// cellNode returns the node that a cell names, or -1 if the cell is missing.
func (c *collector) cellNode(cell string, line int) (node int, name string, err error) {
	switch {
	case c.missing(cell):
		return -1, "", nil
	case cell == "":
		return 0, "", errors.New(`an edge needs two nodes, and one is empty; complete the row, or keep the other node alone with missing = ""`)
	case c.Missing == nil && delimited.UsuallyMissing(cell):
		return 0, "", fmt.Errorf("%[1]s may be a node's name or a missing value; say which with missing = {} or missing = %[1]s", phrase.Quote(cell))
	}
	if name, err = nodeName(cell); err != nil {
		return 0, "", err
	}
	known := c.builder.Nodes()
	if node, err = c.builder.Node(name); node == known && (!numeral.IsInteger(name) || name[0] == '0' && name != "0") {
		if c.textNames++; c.textNames == 1 {
			c.firstText, c.firstTextLine = name, line
		}
	}
	return node, name, err
}

// readAdjacency reads a node and then its neighbours from each line.
func (c *collector) readAdjacency(t *table) error {
	c.kind = "an adjacency list"
	if c.Weight.given() {
		return errors.New("an adjacency list has no weights; leave out weight")
	}
	if c.filter.given() {
		return errors.New("an adjacency list has no columns for where to test; leave it out")
	}
	if c.Header == Yes {
		t.Sample = t.Sample[1:]
	}
	if err := c.beginValued(false); err != nil {
		return err
	}
	return t.Each(func(r row) error {
		from, _, err := c.cellNode(strings.TrimSuffix(r.Cells[0], ":"), r.Line)
		for _, cell := range r.Cells[1:] {
			edge := record{line: r.Line, from: from, to: -1}
			if err == nil && cell != "" {
				edge.to, _, err = c.cellNode(cell, r.Line)
			}
			if err == nil && min(edge.from, edge.to) >= 0 {
				err = c.add(&edge)
			}
		}
		return err
	})
}
