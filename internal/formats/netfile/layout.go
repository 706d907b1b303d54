package netfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/base/spell"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// layout says what each column of a list of edges holds.
type layout struct {
	// header is the file's own, if any, and names has the user's over it.
	header, names []string
	// columns holds -1 for a role that no column has.
	columns [roles]int
	// direction is Gephi's Type column, or -1.
	direction int
	// endAttrs are columns that describe an edge's ends.
	endAttrs []endAttr
	// first is the first row, which the others must match.
	first row
	// mayListNodes holds while the rows could be nodes and their groups.
	mayListNodes bool
	// rivals lists the columns that could be the ends, if the first two were only assumed.
	rivals []int
	// filtered holds the columns that the filter has asked for.
	filtered map[Column]int
}

type endAttr struct {
	column int
	end    role
	name   string
}

func (c *collector) newLayout(t *table, header []string) (*layout, error) {
	l := &layout{header: header, direction: -1, first: t.Sample[0], filtered: map[Column]int{}}
	l.names = make([]string, len(header))
	if header == nil {
		l.names = make([]string, max(usualWidth(t.Sample), len(l.first.Cells)))
	}
	copy(l.names, header)
	for r := range roles {
		l.columns[r] = -1
	}
	if err := l.applyNames(c.Columns); err != nil {
		return nil, err
	}
	if l.first.Dict == "" {
		if err := c.findChosen(l); err != nil {
			return nil, err
		}
	}
	if err := c.findEnds(l, t); err != nil {
		return nil, err
	}
	if l.first.Dict == "" {
		if err := c.findUsual(l); err != nil {
			return nil, err
		}
	}
	if column := lists.IndexFold(l.names, "type"); column >= 0 && !l.used(column) &&
		slices.ContainsFunc(delimited.Column(t.Sample, column), func(cell string) bool { return gephiDirection(cell) != unsaid }) {
		l.direction = column
	}
	for r, column := range l.columns {
		if other := slices.Index(l.columns[:], column); column >= 0 && other != r {
			return nil, fmt.Errorf("%s is both %s and %s; give each a column of its own", l.describe(column), roleNames[other], roleNames[r])
		}
	}
	return l, nil
}

// applyNames reads the option columns, given as a list.
func (l *layout) applyNames(names []string) error {
	// The list may leave out R's column of row names.
	first := 0
	if len(l.header) > len(names) && l.header[0] == "" && !slices.Contains(names, "_") {
		first = 1
	}
	if len(names) > len(l.names) {
		return textfile.ErrorAt(l.first.Line, "columns names %d columns, but this row has %d; check the list, or the separator", len(names), len(l.names))
	}
	for i, name := range names {
		column := first + i
		if name != "_" && (l.names[column] == "" || lists.IndexFold(roleNames[:], name) < 0) {
			l.names[column] = name
		}
		if strings.EqualFold(name, "stop") {
			name = "end"
		}
		r := lists.IndexFold(roleNames[:], name)
		switch {
		case r >= 0 && l.columns[r] >= 0:
			return fmt.Errorf("columns has %q twice; call a column that is not used \"_\"", name)
		case r == int(weightRole):
			l.names[column] = name
		case r >= 0:
			l.columns[r] = column
		}
		for _, end := range []role{fromRole, toRole} {
			if attr, ok := strings.CutPrefix(name, roleNames[end]+"."); ok && attr != "" {
				l.endAttrs = append(l.endAttrs, endAttr{column, end, attr})
			}
		}
	}
	return nil
}

// findChosen finds the columns that the user picked by name or position.
func (c *collector) findChosen(l *layout) error {
	for r := range roles {
		chosen := c.columnFor(r)
		column := chosen.Position - 1
		if chosen.Name != "" {
			var err error
			if column, err = l.named(chosen.Name); err != nil {
				return fmt.Errorf("in %s: %w", roleNames[r], err)
			}
		}
		switch {
		case column >= len(l.names):
			return textfile.ErrorAt(l.first.Line, "%s is column %s, but this row has %s", roleNames[r], chosen, phrase.Count(len(l.names), "column"))
		case column >= 0:
			l.columns[r] = column
		case chosen.Name == "", delimited.Filled(l.names) == 0 && r == weightRole && chosen.Name == "weight":
		case delimited.Filled(l.names) == 0:
			return fmt.Errorf("%s is %s, but there is no header; give the column's position, as in %[1]s = 3", roleNames[r], chosen)
		default:
			return fmt.Errorf("in %s: %w", roleNames[r], l.unknown(chosen.Name))
		}
	}
	return nil
}

// named returns the column with a name, or -1. Other capitals will do only if
// no column has the name exactly.
func (l *layout) named(name string) (int, error) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		isIt := func(cell string) bool { return same(textfile.PlainText(cell), textfile.PlainText(name)) }
		for _, names := range [][]string{l.names, l.header} {
			if lists.Count(names, isIt) > 1 {
				return 0, fmt.Errorf("several columns could be %s; give the position of the one that is meant", phrase.Quote(name))
			}
			if column := slices.IndexFunc(names, isIt); column >= 0 {
				return column, nil
			}
		}
	}
	return -1, nil
}

func (l *layout) unknown(name string) error {
	return spell.Unknown("column", name, slices.DeleteFunc(slices.Clone(l.names), delimited.UsuallyMissing))
}

// filterColumn finds a column by its position, its name or its role.
func (l *layout) filterColumn(wanted Column) (int, error) {
	if wanted.Position > len(l.names) {
		return 0, fmt.Errorf("it asks for column %s, but the rows have %s", wanted, phrase.Count(len(l.names), "column"))
	} else if wanted.Position > 0 {
		return wanted.Position - 1, nil
	}
	column, err := l.named(wanted.Name)
	r := slices.Index(roleNames[:], wanted.Name)
	if end, isEnd := endCalled(wanted.Name); isEnd {
		r = int(end)
	}
	switch {
	case column >= 0 || err != nil:
		return column, err
	case r >= 0 && l.columns[r] >= 0:
		return l.columns[r], nil
	case delimited.Filled(l.names) == 0:
		return 0, fmt.Errorf("it asks for %s, but there is no header; give the column's position, or name it in columns", wanted)
	}
	return 0, l.unknown(wanted.Name)
}

// likelyWeights returns the unused column that seems to hold weights, or -1.
func (l *layout) likelyWeights() int {
	free := l.free()
	if named := slices.IndexFunc(free, func(column int) bool { return isWeightWord(l.names[column]) }); named >= 0 {
		return free[named]
	}
	if len(free) == 1 && !namesTimes(l.names[free[0]]) {
		return free[0]
	}
	return -1
}

func (c *collector) findEnds(l *layout, t *table) error {
	from, to := &l.columns[fromRole], &l.columns[toRole]
	if *from >= 0 && *to >= 0 {
		return nil
	}
	if err := c.doubtRowNames(l, t); err != nil {
		return err
	}
	if *from >= 0 || *to >= 0 {
		return errors.New(`columns names one end of the edges; it needs both "from" and "to"`)
	}
	if f, t, found := endsOf(l.names); found && (l.header != nil || c.Columns != nil) && !isGeneric(l.names) {
		*from, *to = f, t
		return nil
	}
	if c.Columns != nil {
		return errors.New(`columns needs "from" and "to", as in { "time", "from", "to" }`)
	}
	free := l.free()
	if len(free) < 2 {
		return textfile.ErrorAt(l.first.Line, "%s is not an edge, which needs two nodes; check the separator, and any weight or layer", quoteRow(l.first))
	}
	*from, *to = free[0], free[1]
	if l.header != nil && !isGeneric(l.names) {
		c.note("edges join %s and %s", l.describe(*from), l.describe(*to))
	}
	return c.doubtEnds(l, t, free)
}

// isGeneric accepts the headers V1, V2 and so on, which say nothing.
func isGeneric(header []string) bool {
	named := slices.DeleteFunc(slices.Clone(header), delimited.UsuallyMissing)
	return len(named) > 1 && lists.All(named, func(cell string) bool { return numeral.IsInteger(strings.TrimLeft(cell, "VX")) })
}

// findUsual finds the columns that the user asked for without naming them.
func (c *collector) findUsual(l *layout) error {
	words := lists.Map(l.names, headerWord)
	if c.Window > 0 && l.columns[timeRole] < 0 && c.Columns == nil {
		if first := slices.IndexFunc(words, func(word string) bool { return slices.Contains(timeWords[:5], word) }); first >= 0 {
			l.columns[timeRole] = indexWord(l.names, words[first])
		}
	}
	for _, r := range []role{layerRole, weightRole} {
		if !c.columnFor(r).given() || l.columns[r] >= 0 {
			continue
		}
		free := l.free()
		switch l.columns[r] = indexWord(l.names, roleNames[r]); {
		case l.columns[r] >= 0:
		case len(free) == 1:
			l.columns[r] = free[0]
			c.note("the %ss are %s", roleNames[r], l.describe(free[0]))
		case len(free) == 0:
			return textfile.ErrorAt(l.first.Line, "there is no column for the %ss; leave out %[1]s", roleNames[r])
		default:
			return fmt.Errorf("several columns could hold the %ss; give its name or position, as in %[1]s = %d", roleNames[r], free[0]+1)
		}
	}
	return nil
}

func (l *layout) used(column int) bool {
	return column == l.direction || slices.Contains(l.columns[:], column) ||
		slices.ContainsFunc(l.endAttrs, func(a endAttr) bool { return a.column == column })
}

// free lists the columns that have no use yet, but for R's row names.
func (l *layout) free() []int {
	var free []int
	for column := range l.names {
		if !l.used(column) && (column > 0 || l.header == nil || l.header[0] != "") {
			free = append(free, column)
		}
	}
	return free
}

func (l *layout) describe(column int) string {
	if column >= len(l.names) || l.names[column] == "" {
		return fmt.Sprintf("column %d", column+1)
	}
	return "column " + phrase.Quote(l.names[column])
}

func gephiDirection(cell string) direction {
	switch {
	case strings.EqualFold(cell, "directed"):
		return directed
	case strings.EqualFold(cell, "undirected"), strings.EqualFold(cell, "mutual"):
		return undirected
	}
	return unsaid
}

// checkWidth refuses a row whose cells may have slipped into the wrong columns.
func (l *layout) checkWidth(r row, separator byte) error {
	model, width := "the header", len(l.header)
	fits := len(r.Cells) == width || len(r.Cells) < width && separator != delimited.WhiteSpace
	if l.header == nil {
		width = len(l.first.Cells)
		fits = len(r.Cells) <= l.first.Padded && r.Padded >= width
	}
	if fits {
		return nil
	}
	if l.header == nil {
		model = fmt.Sprintf("line %d", l.first.Line)
	}
	return fmt.Errorf(`%s has %s, but %s has %d; complete the row, or quote a name that holds the separator `+
		`(skip = 1 skips a title, and format = "adjacency" reads a node and all its neighbours from each line)`,
		quoteRow(r), phrase.Count(len(r.Cells), "value"), model, width)
}
