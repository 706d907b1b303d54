package netfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/source"
)

// nodeTable reads a row of attributes for each node.
type nodeTable struct {
	*collector
	*table
	// names holds an attribute's name for each column that is one.
	names []string
	id    int

	hasRow                   []bool
	matched, unmatched, news int
	example                  string
}

func (c *collector) loadNodeTable(ctx context.Context) error {
	from, err := source.Open(ctx, c.Nodes, c.sourceOptions(c.NodePart, true))
	if err != nil {
		return err
	}
	defer from.Close()
	c.Nodes = from.Name
	from.Notes = nil                  // the other members are the network and its like
	separator, _ := from.Separator(0) // only a given one can be wrong
	if err := c.readNodeTable(delimited.NewLines(from.Text, 0), separator); err != nil {
		return from.Explain(err)
	}
	c.noteSource(from)
	return nil
}

func (c *collector) readNodeTable(l *delimited.Lines, separator byte) error {
	t, err := newTable(l, separator, c.Raw)
	if err != nil {
		return err
	}
	if len(t.Sample) == 0 {
		return errors.New("there are no rows in it")
	}
	n := nodeTable{collector: c, table: t, hasRow: make([]bool, c.builder.Nodes())}
	t.dropTitle(func(r row) bool {
		return len(r.Cells) == usualWidth(t.Sample) && n.idColumn(r.Cells) >= 0 && !slices.ContainsFunc(r.Cells, n.isNode)
	})
	if err := n.nameColumns(n.header()); err != nil {
		return err
	}
	if err := t.Each(n.row); err != nil {
		return err
	}
	if n.matched == 0 {
		return fmt.Errorf(`no row matches a node (the first is for %s); mark the column of names "id" in node_columns`, phrase.Quote(n.example))
	}
	n.report()
	return c.settleAttrs(numeral.Column{Decimal: c.Decimal, PointsGroup: t.Separator == ';'})
}

func (n *nodeTable) isNode(cell string) bool {
	name, _ := n.nameIn(cell)
	_, found := n.builder.Lookup(name)
	return found
}

// nameIn keeps a cell as it stands if that names a node, as 1e+05 can in GraphML.
func (n *nodeTable) nameIn(cell string) (string, error) {
	if _, found := n.builder.Lookup(cell); found {
		return cell, nil
	}
	return nodeName(cell)
}

// idColumn returns the column whose header is likeliest to mean the node, or -1.
func (n *nodeTable) idColumn(header []string) int {
	for _, word := range idWords {
		if column := indexWord(header, word); column >= 0 {
			return column
		}
	}
	return -1
}

// header removes and returns the header, if there is one.
func (n *nodeTable) header() []string {
	first, below := n.Sample[0], n.Sample[1:]
	sharesValue := false
	for column, cell := range first.Cells {
		sharesValue = sharesValue || cell != "" && slices.Contains(delimited.Column(below, column), cell)
	}
	isData := n.isNode(first.Cells[0]) || looksNumeric(first.Cells[0]) || sharesValue ||
		first.Cells[0] != "" && slices.ContainsFunc(first.Cells, looksNumeric) && n.idColumn(first.Cells) < 0
	switch {
	case len(below) == 0:
	case n.idColumn(first.Cells[:1]) == 0 && !n.isNode(first.Cells[0]):
		return n.takeHeader()
	case !isData:
		if n.idColumn(first.Cells) < 0 && first.Cells[0] != "" {
			n.note("line %d of %s is read as a header", first.Line, n.Nodes)
		}
		return n.takeHeader()
	}
	if len(n.table.Preamble) > 0 {
		cells := n.LastComment()
		if cells = delimited.TrimEmpty(cells); len(cells) == len(first.Cells) && (n.idColumn(cells) >= 0 || headerWord(cells[0]) == "index") {
			return cells
		}
	}
	return nil
}

func (n *nodeTable) nameColumns(header []string) error {
	width := len(header)
	if header == nil {
		for _, r := range n.Sample {
			width = max(width, len(r.Cells))
		}
	}
	n.names = make([]string, width)
	switch {
	case n.NodeColumns != nil:
		if n.id = max(0, slices.Index(n.NodeColumns, "id")); len(n.NodeColumns) > width {
			return fmt.Errorf("node_columns names %d columns, but there are %d", len(n.NodeColumns), width)
		}
		copy(n.names, n.NodeColumns)
	case header != nil:
		copy(n.names, header)
		n.id = n.bestMatch(max(0, n.idColumn(header)))
	case width == 2:
		n.names[1] = "group"
		if name := strings.ToLower(filepath.Base(n.Nodes)); strings.Contains(name, "community") || strings.Contains(name, "communities") {
			n.names[1] = "community"
		}
	default:
		for column := range n.names {
			n.names[column] = fmt.Sprintf("column%d", column+1)
		}
	}
	if header == nil && n.NodeColumns == nil && width > 1 && n.names[1] != "community" {
		n.note("%s has no header (node_columns = names its columns)", n.Nodes)
	}
	n.names[n.id] = ""
	for column, name := range n.names {
		switch {
		case name == "_" || name == "":
			if n.names[column] = ""; column != n.id && (column > 0 || header == nil) {
				n.leave(fmt.Sprintf("column %d of %s", column+1, n.Nodes))
			}
		case slices.Index(n.names, name) < column:
			return fmt.Errorf("two columns are called %s; rename one with node_columns", phrase.Quote(name))
		case n.attrs.find(name) != nil:
			n.attrs.remove(name)
			n.note("%s replaces the attribute %s", n.Nodes, phrase.Quote(name))
		}
	}
	return nil
}

// bestMatch returns the likely column of names, unless hardly any of its cells
// name nodes and another's do.
func (n *nodeTable) bestMatch(likely int) int {
	matches := func(column int) int {
		found := 0
		for cell := range lists.Set(delimited.Column(n.Sample, column)) {
			if n.isNode(cell) {
				found++
			}
		}
		return found
	}
	best := likely
	for column := range min(len(n.names), maxAttrs) {
		if m := matches(column); m > matches(best) && m > 2*matches(likely) && 2*m > len(n.Sample) {
			best = column
		}
	}
	if best != likely || best > 0 && n.names[0] != "" {
		n.note("rows of %s are matched by column %d", n.Nodes, best+1)
	}
	return best
}

func (n *nodeTable) row(r row) error {
	if len(r.Cells) > len(n.names) || n.table.Separator == delimited.WhiteSpace && len(r.Cells) < len(n.names) {
		return fmt.Errorf("%s has %s, and other rows have %d; a node has one value in each column (NA for none), "+
			"and text with the separator in it needs quotation marks", quoteRow(r), phrase.Count(len(r.Cells), "value"), len(n.names))
	}
	name, err := n.nameIn(r.Cell(n.id))
	if err != nil {
		return err
	}
	node, found := n.builder.Lookup(name)
	switch {
	case !found && n.AddNodes:
		if node, err = n.builder.Node(name); err != nil {
			return err
		}
		n.hasRow, n.news = append(n.hasRow, true), n.news+1
		n.example = cmp.Or(n.example, name)
	case !found:
		n.unmatched, n.example = n.unmatched+1, cmp.Or(n.example, name)
		return nil
	case !n.hasRow[node]:
		n.hasRow[node], n.matched = true, n.matched+1
	}
	for column, attr := range n.names {
		if attr != "" {
			if err := n.attrs.set(node, name, attr, r.Cell(column), r.Line); err != nil {
				return err
			}
		}
	}
	return nil
}

func (n *nodeTable) report() {
	if len(n.titles) > 0 {
		n.note("skipped %s of %s as a title", lineRange(n.titles), n.Nodes)
	}
	if n.unmatched > 0 {
		n.note("left out %s of %s with no matching node, such as %s (add_nodes = true keeps them)", phrase.Count(n.unmatched, "row"), n.Nodes, phrase.Quote(n.example))
	}
	if n.news > 0 {
		n.note("added %s from %s", phrase.Count(n.news, "isolated node"), n.Nodes)
	}
	if without := len(n.hasRow) - n.matched - n.news; without > 0 {
		n.note("%s has no row for %s", n.Nodes, phrase.Count(without, "node"))
	}
}
