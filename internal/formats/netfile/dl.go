package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/textfile"
)

// dl reads UCINET's Data Language. Its entries wait until the end, since labels
// within the data may show that rows and columns are different nodes.
type dl struct {
	*collector
	dlHeader
	sides   [2]*dlSide
	entries []dlEntry
	// met holds the matrix, the side and the place of each embedded label.
	met map[[3]int]bool
	// matrix and row count those that have been read, from 0.
	matrix, row int
}

// dlSide holds the labels of the rows or of the columns.
type dlSide struct {
	size               int
	labels             []string
	places, inCapitals map[string]int
}

type dlEntry struct {
	line, matrix, row, column int
	cell                      string
}

// find takes other capitals, as UCINET does, unless the header lists both spellings.
func (s *dlSide) find(label string) (place int, found bool) {
	if place, found = s.places[label]; !found {
		place, found = s.inCapitals[strings.ToUpper(label)]
	}
	return place, found
}

// place returns where a label stands, and adds it if it is new.
func (d *dl) place(s *dlSide, label string) (int, error) {
	if place, found := s.find(label); found {
		if s.labels[place] != label {
			d.note("labels that differ only in capitals are one node")
		}
		return place, nil
	}
	if len(s.labels) < s.size && label != "" {
		return s.add(label), nil
	}
	return 0, fmt.Errorf("%s is none of the %s that the header counts; correct the label, or the header", phrase.Quote(label), phrase.Count(s.size, "node"))
}

func (s *dlSide) add(label string) int {
	place := len(s.labels)
	s.places[label], s.inCapitals[strings.ToUpper(label)], s.labels = place, place, append(s.labels, label)
	return place
}

func (c *collector) readDL(l *delimited.Lines) error {
	c.kind, c.declared = "UCINET DL", directedUnlessMirrored
	if err := cmp.Or(c.refuseTableOptions(), c.beginValued(true)); err != nil {
		return err
	}
	d := dl{collector: c, met: map[[3]int]bool{}}
	rest, err := d.dlHeader.read(l)
	if err == nil {
		err = d.makeSides()
	}
	if err == nil {
		err = d.readData(&dlData{Lines: l, rest: rest})
	}
	if err = cmp.Or(l.Err(), textfile.At(l.Number, err)); err != nil {
		return err
	}
	return d.addAll()
}

func (d *dl) makeSides() error {
	for i, labels := range d.labels {
		d.sides[i] = &dlSide{size: d.sizes[i], places: map[string]int{}, inCapitals: map[string]int{}}
		for _, label := range labels {
			if _, repeated := d.sides[i].places[label]; repeated || label == "" {
				return fmt.Errorf("the label %s is empty or repeated; give each node one of its own", phrase.Quote(label))
			}
			d.sides[i].add(label)
		}
	}
	if strings.Contains(d.format, "1") { // both ends come from one list
		if d.labels[0] == nil {
			d.sides[0] = d.sides[1]
		}
		d.sides[1], d.embedded[0] = d.sides[0], d.embedded[0] || d.embedded[1]
		d.embedded[1] = d.embedded[0]
	}
	return nil
}

// node reads a label if they are embedded, and otherwise a position.
func (d *dl) node(side int, word string) (int, error) {
	if d.embedded[side] {
		return d.place(d.sides[side], word)
	}
	place, err := index("a node", word, d.sizes[side])
	if err != nil && !looksNumeric(word) {
		err = fmt.Errorf(`%w, unless that has "labels embedded"`, err)
	}
	return place, err
}

// dlData yields the data by lines, or by words whatever the lines.
type dlData struct {
	*delimited.Lines
	rest  string
	words []string
}

func (d *dlData) nextLine() (words []string, more bool, err error) {
	line := d.rest
	if d.rest, more = "", true; strings.TrimSpace(line) == "" {
		line, more = d.Next()
	}
	words, err = dlWords(line)
	return words, more, err
}

// nextWord returns errDataEnd at the end.
func (d *dlData) nextWord() (word string, err error) {
	var more bool
	for len(d.words) == 0 || d.words[0] == "!" {
		if len(d.words) > 0 {
			d.words = d.words[1:]
		} else if d.words, more, err = d.nextLine(); err != nil || !more {
			return "", cmp.Or(err, errDataEnd)
		}
	}
	word, d.words = d.words[0], d.words[1:]
	return word, nil
}

var errDataEnd = errors.New("the data end before the matrix does; the file may have been cut short, or its header may be wrong")

func (d *dl) readData(data *dlData) error {
	if d.isList() {
		return d.readLists(data)
	}
	for d.matrix = range d.matrices {
		if err := d.readMatrix(data); err != nil {
			return err
		}
	}
	if word, err := data.nextWord(); !errors.Is(err, errDataEnd) {
		return cmp.Or(err, fmt.Errorf("%s follows the end of the data; correct n, nm, the format or the diagonal in the header", phrase.Quote(word)))
	}
	return nil
}

// nextPlace returns the place of row or column i, which an embedded label may change.
func (d *dl) nextPlace(data *dlData, side, i int) (int, error) {
	if !d.embedded[side] {
		return i, nil
	}
	label, err := data.nextWord()
	if err != nil {
		return 0, err
	}
	place, err := d.place(d.sides[side], label)
	if err == nil && d.met[[3]int{d.matrix, side, place}] {
		err = fmt.Errorf("the label %s is repeated; give each node one of its own", phrase.Quote(label))
	}
	d.met[[3]int{d.matrix, side, place}] = true
	return place, err
}

func (d *dl) readMatrix(data *dlData) error {
	var columns []int
	for i := 0; d.embedded[1] && i < d.sizes[1]; i++ {
		column, err := d.nextPlace(data, 1, i)
		if err != nil {
			return err
		}
		columns = append(columns, column)
	}
	for i := range d.sizes[0] {
		row, err := d.nextPlace(data, 0, i)
		if err != nil {
			return err
		}
		first, end := 0, d.sizes[1]
		switch d.format {
		case "upperhalf":
			first = i
		case "lowerhalf":
			end = i + 1
		}
		for j := first; j < end; j++ {
			if j == i && d.noDiagonal {
				continue
			}
			cell, err := data.nextWord()
			if err != nil {
				return err
			}
			column := j
			if columns != nil {
				column = columns[j]
			}
			if cell != "0" {
				d.entries = append(d.entries, dlEntry{data.Number, d.matrix, row, column, cell})
			}
		}
	}
	return nil
}

func (d *dl) readLists(data *dlData) error {
	for {
		words, more, err := data.nextLine()
		switch {
		case err != nil:
		case !more && d.matrix < d.matrices-1:
			return fmt.Errorf(`nm is %d, but the data end in list %d; a line "!" ends each list`, d.matrices, d.matrix+1)
		case !more && d.format == "nodelist1b" && d.row%d.sizes[0] != 0:
			return errDataEnd
		case !more:
			return nil
		case len(words) == 0:
		case len(words) == 1 && words[0] == "!":
			d.matrix, d.row = d.matrix+1, 0
		case d.matrix >= d.matrices:
			err = fmt.Errorf("nm is %d, and this starts one list more; correct the header", d.matrices)
		default:
			err = d.listLine(words, data.Number)
		}
		if err != nil {
			return err
		}
	}
}

func (d *dl) listLine(words []string, line int) (err error) {
	entry, others := dlEntry{line: line, matrix: d.matrix, row: d.row, cell: "1"}, words[1:]
	switch isEdge := strings.HasPrefix(d.format, "edge"); {
	case isEdge && len(words) > 3:
		return fmt.Errorf("this line has %d values; an edge has two nodes and perhaps a value, and a label with spaces needs quotation marks", len(words))
	case isEdge && len(words) == 3:
		entry.cell, others = words[2], words[1:2]
	}
	if d.format != "nodelist1b" {
		entry.row, err = d.node(0, words[0])
	} else if d.row++; words[0] != strconv.Itoa(len(others)) || d.row > d.sizes[0] {
		err = errors.New("in nodelist1b each node has one line, which starts with its number of neighbours; correct this one, or the header")
	}
	for _, word := range others {
		if err == nil {
			entry.column, err = d.node(1, word)
			d.entries = append(d.entries, entry)
		}
	}
	return err
}

// columnNodes returns the row that each column stands for, or false if the two
// sides are different nodes.
func (d *dl) columnNodes() (rowOf func(column int) int, oneMode bool) {
	rows, columns := d.sides[0], d.sides[1]
	switch {
	case d.sizes[0] != d.sizes[1] || strings.HasSuffix(d.format, "2"):
		return nil, false
	case rows == columns || rows.labels == nil || columns.labels == nil:
		return func(column int) int { return column }, true
	}
	oneMode = lists.All(columns.labels, func(label string) bool {
		_, isRow := rows.find(label)
		return isRow
	})
	return func(column int) int {
		row, _ := rows.find(columns.labels[column])
		return row
	}, oneMode
}

// names gives a side's labels, with numbers for those that have none.
func (s *dlSide) names(yield func(string) bool) {
	for i := range s.size {
		name := strconv.Itoa(i + 1)
		if i < len(s.labels) {
			name = s.labels[i]
		}
		for _, taken := s.places[name]; taken && i >= len(s.labels); _, taken = s.places[name] {
			name = "node " + name
		}
		if !yield(name) {
			return
		}
	}
}

func (d *dl) addNodes(oneMode bool) (err error) {
	named := d.sides[0]
	if named.labels == nil {
		named = d.sides[1]
	}
	unnamed := d.sizes[0] - len(named.labels)
	switch {
	case named.labels == nil && oneMode:
		return d.number(d.sizes[0])
	case !oneMode:
		unnamed = d.sizes[0] + d.sizes[1] - len(d.sides[0].labels) - len(d.sides[1].labels)
	}
	if most := maxUnlistedNodes / 5; unnamed > most { // each needs a name
		return fmt.Errorf("the header claims %d nodes that have no label, and the limit is %d; check the header", unnamed, most)
	}
	if oneMode {
		if unnamed > 0 {
			d.note("the header counts %s that no label names", phrase.Count(unnamed, "more node"))
		}
		for name := range named.names {
			_, err = d.builder.Node(name)
		}
		return err
	}
	d.declared = undirected
	d.note(`its two sides are named "left:" and "right:" and then the label or number`)
	for i, side := range d.sides {
		for name := range side.names {
			_, err = d.sideNode(i, name)
		}
	}
	return err
}

func (d *dl) addAll() error {
	rowOf, oneMode := d.columnNodes()
	if err := d.addNodes(oneMode); err != nil {
		return err
	}
	if !oneMode {
		rowOf = func(column int) int { return d.sizes[0] + column }
	}
	if d.isHalf() {
		d.declared = undirected
	}
	if d.matrices > 1 && !d.has[layerRole] {
		d.leave("the division into matrices, which layer = true makes layers")
	}
	for _, entry := range d.entries {
		edge := record{line: entry.line, from: entry.row, to: rowOf(entry.column)}
		if edge.cells[layerRole] = strconv.Itoa(entry.matrix + 1); d.matrixLabels != nil {
			edge.cells[layerRole] = d.matrixLabels[entry.matrix]
		}
		if err := d.addValue(edge, entry.cell); err != nil {
			return textfile.At(entry.line, err)
		}
	}
	return nil
}

// addValue passes over zeros: UCINET keeps every format as a matrix, where they are no tie.
func (d *dl) addValue(edge record, cell string) error {
	x, ok := d.weights.Parse(cell, edge.line)
	switch {
	case d.missing(cell), !ok && edge.from == edge.to:
		return nil
	case !ok || x < 0 && !d.isList():
		return fmt.Errorf("a value is %[1]s; it must be a number, 0 or more, or else missing = %[1]s takes it for no edge", phrase.Quote(cell))
	case x == 0:
		if d.isList() {
			d.note("values of 0 are no edges")
		}
		return nil
	case d.isHalf() && d.Directed == Yes:
		back := edge
		back.from, back.to = edge.to, edge.from
		if err := d.addEntry(back, cell, x); err != nil {
			return err
		}
	}
	return d.addEntry(edge, cell, x)
}
