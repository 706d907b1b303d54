package netfile

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/formats/numeral"
)

// This file looks for signs that a table is not the plain list of edges that it
// would otherwise be taken for.

const nameTheColumns = `name the columns, as in columns = { "from", "to" } or columns = { "time", "from", "to" }, with "_" for one to ignore`

// doubtEnds refuses to take the first two free columns as the edges' ends when
// the sample suggests otherwise.
func (c *collector) doubtEnds(l *layout, t *table, free []int) error {
	const tooManyToGuess = 6
	first, second := columnOf(t.sample, free[0]), columnOf(t.sample, free[1])
	word := headerWord(l.names[free[0]])
	switch {
	case headsNodes(l.names[free[0]:]):
		return errorAt(l.first.line, "the header is that of a table of nodes; load the edges, and give this file as nodes =")
	case word == "to" || word == "target" || slices.Contains([]string{"weight", "type"}, headerWord(l.names[free[1]])):
		return errorAt(l.first.line, "the header has only one column of nodes; %s", nameTheColumns)
	case len(free) == 2:
		groups := len(distinct(second))
		l.mayListNodes = len(first) >= 20 && len(distinct(first)) == len(first) && groups > 1 && 4*groups <= len(first)
		return nil
	case len(free) >= tooManyToGuess, l.header != nil && free[0] > 0 && l.header[0] == "" && !isGeneric(l.header):
		return errorAt(l.first.line, `it is not clear which of %d columns hold the nodes; %s, or read a matrix with format = "matrix"`, len(free), nameTheColumns)
	}
	third := columnOf(t.sample, free[2])
	switch {
	case slices.Contains(timeWords, word), looksLikeTimes(withoutPoints(first), withoutPoints(second), withoutPoints(third)):
		return errorAt(l.first.line, "%s looks like times, with the nodes in the next two; %s", l.describe(free[0]), nameTheColumns)
	case headsCounter(l.names[free[0]]), headsCounter(l.names[free[1]]):
		return errorAt(l.first.line, "%s and %s do not both seem to hold nodes; %s", l.describe(free[0]), l.describe(free[1]), nameTheColumns)
	case (c.Weight.Usual || c.Weight.Name != "" && l.columns[weightRole] < 0) && len(free) == 3:
	case looksLikeRowNumbers(t.sample, free, second, third):
		return errorAt(l.first.line, "%s may number the rows, with the nodes in the next two; %s", l.describe(free[0]), nameTheColumns)
	default:
		l.rivals = free
	}
	return nil
}

// doubtRowNames refuses a header that is one name short, unless the first column
// looks like R's row names and not like nodes.
func (c *collector) doubtRowNames(l *layout, t *table) error {
	if !t.addedCorner || len(t.sample) == 0 {
		return nil
	}
	first := columnOf(t.sample, 0)
	if !all(first, isInteger) || !countsRows(t.sample) && shared(first, columnOf(t.sample, 1)) >= 0.5 {
		return errorAt(l.first.line, `the header has one name fewer than this row has values; say which column it lacks, `+
			`with columns = { "from", "to", "_" } or, for row names, { "_", "from", "to" }`)
	}
	c.note("the header is one name short, so column 1 is read as row names")
	return nil
}

// headsNodes accepts the header of Gephi's table of nodes, and its like.
func headsNodes(header []string) bool {
	return len(header) > 1 && headerWord(header[0]) == "id" && slices.Contains([]string{"label", "name"}, headerWord(header[1]))
}

// looksLikeTimes reports whether the first of three columns has numbers unlike
// the second's, while the third could be the other end of the edges.
func looksLikeTimes(first, second, third []string) bool {
	const sensorInterval, unixTimes = 20, 1e9
	switch {
	case !all(first, looksNumeric):
		return false
	case !slices.ContainsFunc(second, looksNumeric) && !slices.ContainsFunc(third, looksNumeric):
		return true
	case !all(second, isInteger) || !all(third, isInteger) || shared(first, second) >= 0.5:
		return false
	case !all(first, isInteger), largest(first) > unixTimes && largest(second) < unixTimes/100:
		return true
	case len(distinct(first)) > 2 && all(first, multipleOf(sensorInterval)) && !all(second, multipleOf(10)):
		return true
	}
	return largest(first) > largest(second) && len(distinct(third)) > 1 && shared(third, second) > max(0.25, shared(first, second))
}

// withoutPoints undoes NumPy's and pandas' way of writing 20 as 20.0.
func withoutPoints(cells []string) []string {
	return lists.Map(cells, func(cell string) string { return strings.TrimSuffix(cell, ".0") })
}

func multipleOf(step int) func(string) bool {
	return func(cell string) bool {
		n, err := strconv.Atoi(cell)
		return err == nil && n%step == 0
	}
}

func looksLikeRowNumbers(rows []row, free []int, second, third []string) bool {
	const enough, plenty = 4, 10
	isPath := 2*countIf(rows, func(r row) bool {
		from, _ := strconv.Atoi(r.cell(free[0]))
		return r.cell(free[1]) == strconv.Itoa(from+1)
	}) > len(rows)
	couldBeEnds := shared(third, second) >= 0.25 || len(rows) >= plenty && all(third, isInteger)
	return free[0] == 0 && len(rows) >= enough && countsRows(rows) && !isPath && len(distinct(third)) > 2 && couldBeEnds
}

// countsRows reports whether the first column counts up from 0 or 1.
func countsRows(rows []row) bool {
	for i, r := range rows {
		if r.cells[0] != strconv.Itoa(i) && r.cells[0] != strconv.Itoa(i+1) || i > 0 && r.cells[0] == rows[i-1].cells[0] {
			return false
		}
	}
	return true
}

// shared returns the share of a's distinct values that b has too.
func shared(a, b []string) float64 {
	values, others := distinct(a), distinct(b)
	both := 0
	for value := range values {
		if others[value] {
			both++
		}
	}
	return float64(both) / float64(len(values))
}

func largest(cells []string) float64 {
	var most float64
	for _, cell := range cells {
		x, _ := numeral.Plain(cell)
		most = max(most, x)
	}
	return most
}

// doubtWhole looks at the table again, once all its rows are known.
func (e *edgeReader) doubtWhole() error {
	const enough = 10
	if from, to, found := likelierEnds(e.spread.rows, e.rivals); found {
		from, to = e.rivals[from], e.rivals[to]
		return errorAt(e.first.line, "the nodes may be in %s and %s, beside steps, times or an index; name the columns, as in %s for those, or %s",
			e.describe(from), e.describe(to), columnsFor(from, to), columnsFor(e.rivals[0], e.rivals[1]))
	}
	if e.mayListNodes {
		return errors.New(`no name repeats in the first column and few differ in the second, as in a table of nodes; ` +
			`load the edges and give this file as nodes =, or say that it lists edges with columns = { "from", "to" }`)
	}
	if e.header != nil || e.Header == No || e.records == 1 {
		return nil
	}
	from, to := e.first.cell(e.columns[fromRole]), e.first.cell(e.columns[toRole])
	if nodes, err := strconv.Atoi(from); err == nil && to == strconv.Itoa(e.records-1) && e.records > enough && nodes >= e.builder.Nodes()-2 {
		return errorAt(e.first.line, "%s may be an edge, or the numbers of nodes and edges; skip it with skip = %d, or keep it with header = false",
			quoteRow(e.first), e.first.line)
	}
	switch {
	case e.firstRecurs || slices.ContainsFunc(e.first.cells, looksNumeric) || e.first.dict != "":
	case e.records > enough:
		return headerOrEdge(e.first)
	default:
		e.note("line %d, %s, is read as an edge (if it is a header, say header = true)", e.first.line, quoteRow(e.first))
	}
	return nil
}

func headerOrEdge(first row) error {
	return errorAt(first.line, "%s may be a header or an edge; say which with header = true or header = false", quoteRow(first))
}
