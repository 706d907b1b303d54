package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// pajek reads Batagelj and Mrvar's .net files, and .paj files with one network.
type pajek struct {
	*collector
	// firstMode counts the first kind of vertex in a two-mode network.
	vertices, firstMode int
	line                int
	// section reads one line of the current section, and is nil in one that is skipped.
	section func(cells []string) error
	// relation is the current section's, and relations names them by number.
	relation  string
	relations map[string]string
	// values is how many the current matrix, partition or vector still needs.
	values int
	// column names the partition or vector whose *Vertices line comes next.
	column string
	// permutation says that the next *Vertices line is a permutation's.
	permutation bool
}

func (c *collector) readPajek(l *delimited.Lines) error {
	c.kind, c.declared = "a Pajek file", undirected
	if err := cmp.Or(c.refuseTableOptions(), c.beginValued(true)); err != nil {
		return err
	}
	p := pajek{collector: c, vertices: -1, relations: map[string]string{}}
	var cells []string
	for line, ok := l.NextContent(); ok; line, ok = l.NextContent() {
		var err error
		if p.line = l.Number; line[0] == '*' {
			err = p.start(line)
		} else if p.section != nil {
			if cells, err = splitPajek(cells[:0], line); err == nil && len(cells) > 0 {
				err = p.section(cells)
			}
		} else if p.vertices < 0 {
			c.note("skipped the text above *Vertices")
		}
		if err != nil {
			return textfile.At(l.Number, err)
		}
	}
	if err := cmp.Or(l.Err(), p.checkComplete()); err != nil {
		return err
	}
	return c.nameNodes("label")
}

func splitPajek(cells []string, line string) ([]string, error) {
	cells, err := delimited.Split(cells, line, delimited.WhiteSpace)
	if strings.Contains(line, "&#") {
		for i, cell := range cells {
			cells[i] = pajekEntities().ReplaceAllStringFunc(cell, decodeEntity)
		}
	}
	return cells, err
}

var (
	pajekLinks = []string{"*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix"}
	// pajekAsides say nothing of who meets whom.
	pajekAsides = []string{"*description", "*comment", "*comments", "*title", "*info", "*author", "*date", "*source", "*permutation", "*cluster"}
)

func (p *pajek) checkComplete() error {
	if p.values > 0 {
		return fmt.Errorf("the last matrix, partition or vector lacks %s; it may have been cut short", phrase.Count(p.values, "value"))
	}
	return nil
}

// start begins the section that a line such as *Arcs :2 "likes" heads.
func (p *pajek) start(line string) error {
	if err := p.checkComplete(); err != nil {
		return err
	}
	line = "*" + strings.TrimLeft(line[1:], " \t")
	keyword := strings.ToLower(strings.TrimRight(strings.Fields(line)[0], ":"))
	if slices.Contains(pajekAsides, keyword) || p.vertices < 0 && keyword != "*vertices" && !slices.Contains(pajekLinks, keyword) {
		if p.section, p.permutation = nil, keyword == "*permutation"; keyword != "*network" {
			p.leave(phrase.Quote(strings.Fields(line)[0]))
		}
		return nil
	}
	cells, err := splitPajek(nil, line)
	if err != nil {
		return err
	}
	rest := cells[1:]
	switch {
	case keyword == "*vertices" && p.permutation:
		p.permutation = false
		return nil
	case keyword == "*vertices":
		return p.startVertices(rest)
	case p.vertices < 0:
		return fmt.Errorf("%s comes before *Vertices, which must count the nodes first", cells[0])
	}
	p.relation = ""
	if len(rest) > 0 && strings.HasPrefix(rest[0], ":") {
		p.relation = rest[0][1:]
		if len(rest) > 1 {
			p.relations[p.relation] = rest[1]
		}
	}
	way := directed
	if strings.HasPrefix(keyword, "*edges") {
		way = undirected
	}
	switch keyword {
	case "*arcs", "*edges":
		p.section = func(cells []string) error { return p.link(cells, way) }
	case "*arcslist", "*edgeslist":
		p.section = func(cells []string) error { return p.list(cells, way) }
	case "*matrix":
		p.startMatrix()
	case "*partition", "*vector":
		p.column = cmp.Or(strings.Join(rest, " "), keyword[1:])
	default:
		return fmt.Errorf("%s cannot be read; the file must hold one network, with any partitions and vectors", phrase.Quote(cells[0]))
	}
	return nil
}

func (p *pajek) startVertices(sizes []string) (err error) {
	n, err := wholeNumber("the number of vertices", row{Cells: sizes}.Cell(0))
	switch {
	case err != nil:
		return err
	case p.column != "" && n == p.vertices:
		column := p.column
		p.column = ""
		p.startValues(n, func(node int, cell string) error {
			return p.attrs.set(node, strconv.Itoa(node+1), column, cell, p.line)
		})
		return nil
	case p.vertices >= 0:
		return errors.New("this is a second set of vertices; put each network in a file of its own")
	case len(sizes) > 1:
		if p.firstMode, err = wholeNumber("the size of the first mode", sizes[1]); err != nil || p.firstMode > n {
			return cmp.Or(err, fmt.Errorf("the first mode has %d of only %d vertices", p.firstMode, n))
		}
	}
	p.vertices, p.section = n, p.vertex
	return p.number(n)
}

// startValues begins a section of n values, over any number of lines.
func (p *pajek) startValues(n int, read func(i int, cell string) error) {
	p.values = n
	p.section = func(cells []string) error {
		for _, cell := range cells {
			if p.values == 0 {
				return fmt.Errorf("this section has more than the %d values that *Vertices calls for", n)
			}
			if err := read(n-p.values, cell); err != nil {
				return err
			}
			p.values--
		}
		return nil
	}
}

func (p *pajek) startMatrix() {
	rows, columns, way := p.vertices, p.vertices, directedUnlessMirrored
	if p.firstMode > 0 {
		rows, columns, way = p.firstMode, p.vertices-p.firstMode, undirected
	}
	p.startValues(rows*columns, func(i int, cell string) error {
		x, ok := p.weights.Parse(cell, p.line)
		switch {
		case !ok:
			return fmt.Errorf("an entry is %s; it must be a number", phrase.Quote(cell))
		case x == 0:
			return nil
		}
		return p.addLink(record{from: i / columns, to: p.firstMode + i%columns, direction: way}, p.relation, cell, x)
	})
	if p.firstMode > 0 {
		p.trimRows(rows, columns)
	}
}

// trimRows passes over what follows each row of a two-mode matrix, as Pajek does,
// if the first line shows that there is a row on each.
func (p *pajek) trimRows(rows, columns int) {
	read, width := p.section, 0
	p.section = func(cells []string) error {
		if width = cmp.Or(width, len(cells)); width <= columns || width == rows*columns {
			return read(cells)
		}
		if len(cells) < columns {
			return fmt.Errorf("this row has %s, but the second mode has %d vertices", phrase.Count(len(cells), "value"), columns)
		}
		p.leave(fmt.Sprintf("the matrix's columns after the %d of the second mode", columns))
		if width == p.vertices && p.values == rows*columns {
			return fmt.Errorf("a two-mode matrix has %d columns, but this has one for each of the %d vertices; "+
				"give *Vertices only that number", columns, p.vertices)
		}
		return read(cells[:columns])
	}
}

var (
	pajekShapes  = []string{"ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman"}
	pajekDrawing = []string{"s_size", "x_fact", "y_fact", "phi", "r", "q", "ic", "bc", "bw", "lc", "la", "lr", "lphi", "fos", "font"}
)

// vertex reads a number, a label, coordinates, a shape and pairs of keys and values.
func (p *pajek) vertex(cells []string) error {
	node, err := index("the vertex", cells[0], p.vertices)
	if err != nil || len(cells) == 1 {
		return err
	}
	id := strconv.Itoa(node + 1)
	err = p.attrs.setText(node, id, "label", cells[1], p.line)
	rest, taken := cells[2:], []string{"", "label"}
	for _, axis := range []string{"x", "y", "z"} {
		if len(rest) > 0 && looksNumeric(rest[0]) {
			err, rest = cmp.Or(err, p.attrs.set(node, id, axis, rest[0], p.line)), rest[1:]
			taken = append(taken, axis)
		}
	}
	if len(rest) > 0 && slices.Contains(pajekShapes, strings.ToLower(rest[0])) {
		rest = rest[1:]
	}
	for ; len(rest) > 1 && !strings.HasPrefix(rest[0], "["); rest = rest[2:] {
		if slices.Contains(taken, rest[0]) {
			p.leave("the vertices' second " + phrase.Quote(rest[0]))
		} else if !slices.Contains(pajekDrawing, rest[0]) {
			err = cmp.Or(err, p.attrs.set(node, id, rest[0], rest[1], p.line))
		}
	}
	if len(rest) > 0 {
		p.leave("times or other text after the vertices")
	}
	return err
}

// link reads an optional relation, two vertices, a value and drawing hints.
func (p *pajek) link(cells []string, way direction) (err error) {
	relation := p.relation
	if number, ok := strings.CutSuffix(cells[0], ":"); ok {
		relation, cells = number, cells[1:]
	}
	if len(cells) < 2 {
		return errors.New("a line needs two vertices")
	}
	edge := record{direction: way}
	if edge.from, err = index("the first vertex", cells[0], p.vertices); err != nil {
		return err
	}
	if edge.to, err = index("the second vertex", cells[1], p.vertices); err != nil {
		return err
	}
	cell, x, rest := "1", 1.0, cells[2:]
	if len(rest) > 0 && (looksNumeric(rest[0]) || len(rest) == 1 && rest[0] != "" && rest[0][0] != '[') {
		cell, rest = rest[0], rest[1:]
		x, _ = numeral.Plain(cell)
	}
	if len(rest) > 0 {
		p.leave("times or other text after the edges")
	}
	return p.addLink(edge, relation, cell, x)
}

// list reads a vertex and its neighbours.
func (p *pajek) list(cells []string, way direction) error {
	from, err := index("the vertex", cells[0], p.vertices)
	for _, cell := range cells[1:] {
		edge := record{from: from, direction: way}
		if err == nil {
			edge.to, err = index("a neighbour", cell, p.vertices)
		}
		if err == nil {
			err = p.addLink(edge, p.relation, "1", 1)
		}
	}
	return err
}

func (p *pajek) addLink(edge record, relation, cell string, x float64) error {
	edge.line = p.line
	if edge.cells[layerRole] = cmp.Or(p.relations[relation], relation); relation != "" && !p.has[layerRole] {
		p.leave("the relations, which layer = true makes layers")
	}
	return p.addEntry(edge, cell, x)
}
