package netfile

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// This file looks for signs that a table is not the plain list of edges that it
// would otherwise be taken for.

const nameTheColumns = `name the columns, as in columns = { "from", "to" } or columns = { "time", "from", "to" }, with "_" for one to ignore`

// doubtEnds refuses to take the first two free columns as the edges' ends when
// the sample suggests otherwise.
func (c *collector) doubtEnds(l *layout, t *table, free []int) error {
	const tooManyToGuess = 6
	first, second := delimited.Column(t.Sample, free[0]), delimited.Column(t.Sample, free[1])
	word := headerWord(l.names[free[0]])
	switch {
	case headsNodes(l.names[free[0]:]):
		return textfile.ErrorAt(l.first.Line, "the header is that of a table of nodes; load the edges, and give this file as nodes =")
	case word == "to" || word == "target" || slices.Contains([]string{"weight", "type"}, headerWord(l.names[free[1]])):
		return textfile.ErrorAt(l.first.Line, "the header has only one column of nodes; %s", nameTheColumns)
	case len(free) == 2:
		groups := len(lists.Set(second))
		l.mayListNodes = len(first) >= 20 && len(lists.Set(first)) == len(first) && groups > 1 && 4*groups <= len(first)
		return nil
	case len(free) >= tooManyToGuess, l.header != nil && free[0] > 0 && l.header[0] == "" && !isGeneric(l.header):
		return textfile.ErrorAt(l.first.Line, `it is not clear which of %d columns hold the nodes; %s, or read a matrix with format = "matrix"`, len(free), nameTheColumns)
	}
	third := delimited.Column(t.Sample, free[2])
	switch {
	case slices.Contains(timeWords, word), looksLikeTimes(withoutPoints(first), withoutPoints(second), withoutPoints(third)):
		return textfile.ErrorAt(l.first.Line, "%s looks like times, with the nodes in the next two; %s", l.describe(free[0]), nameTheColumns)
	case headsCounter(l.names[free[0]]), headsCounter(l.names[free[1]]):
		return textfile.ErrorAt(l.first.Line, "%s and %s do not both seem to hold nodes; %s", l.describe(free[0]), l.describe(free[1]), nameTheColumns)
	case (c.Weight.Usual || c.Weight.Name != "" && l.columns[weightRole] < 0) && len(free) == 3:
	case looksLikeRowNumbers(t.Sample, free, second, third):
		return textfile.ErrorAt(l.first.Line, "%s may number the rows, with the nodes in the next two; %s", l.describe(free[0]), nameTheColumns)
	default:
		l.rivals = free
	}
	return nil
}

// doubtRowNames refuses a header that is one name short, unless the first column
// looks like R's row names and not like nodes.
func (c *collector) doubtRowNames(l *layout, t *table) error {
	if !t.addedCorner || len(t.Sample) == 0 {
		return nil
	}
	first := delimited.Column(t.Sample, 0)
	if !lists.All(first, numeral.IsInteger) || !countsRows(t.Sample) && shared(first, delimited.Column(t.Sample, 1)) >= 0.5 {
		return textfile.ErrorAt(l.first.Line, `the header has one name fewer than this row has values; say which column it lacks, `+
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
	case !lists.All(first, looksNumeric):
		return false
	case !slices.ContainsFunc(second, looksNumeric) && !slices.ContainsFunc(third, looksNumeric):
		return true
	case !lists.All(second, numeral.IsInteger) || !lists.All(third, numeral.IsInteger) || shared(first, second) >= 0.5:
		return false
	case !lists.All(first, numeral.IsInteger), largest(first) > unixTimes && largest(second) < unixTimes/100:
		return true
	case len(lists.Set(first)) > 2 && lists.All(first, multipleOf(sensorInterval)) && !lists.All(second, multipleOf(10)):
		return true
	}
	return largest(first) > largest(second) && len(lists.Set(third)) > 1 && shared(third, second) > max(0.25, shared(first, second))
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
	isPath := 2*lists.Count(rows, func(r row) bool {
		from, _ := strconv.Atoi(r.Cell(free[0]))
		return r.Cell(free[1]) == strconv.Itoa(from+1)
	}) > len(rows)
	couldBeEnds := shared(third, second) >= 0.25 || len(rows) >= plenty && lists.All(third, numeral.IsInteger)
	return free[0] == 0 && len(rows) >= enough && countsRows(rows) && !isPath && len(lists.Set(third)) > 2 && couldBeEnds
}

// countsRows reports whether the first column counts up from 0 or 1.
func countsRows(rows []row) bool {
	for i, r := range rows {
		if r.Cells[0] != strconv.Itoa(i) && r.Cells[0] != strconv.Itoa(i+1) || i > 0 && r.Cells[0] == rows[i-1].Cells[0] {
			return false
		}
	}
	return true
}

// shared returns the share of a's distinct values that b has too.
func shared(a, b []string) float64 {
	values, others := lists.Set(a), lists.Set(b)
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
		return textfile.ErrorAt(e.first.Line, "the nodes may be in %s and %s, beside steps, times or an index; name the columns, as in %s for those, or %s",
			e.describe(from), e.describe(to), columnsFor(from, to), columnsFor(e.rivals[0], e.rivals[1]))
	}
	if e.mayListNodes {
		return errors.New(`no name repeats in the first column and few differ in the second, as in a table of nodes; ` +
			`load the edges and give this file as nodes =, or say that it lists edges with columns = { "from", "to" }`)
	}
	if e.header != nil || e.Header == No || e.records == 1 {
		return nil
	}
	from, to := e.first.Cell(e.columns[fromRole]), e.first.Cell(e.columns[toRole])
	if nodes, err := strconv.Atoi(from); err == nil && to == strconv.Itoa(e.records-1) && e.records > enough && nodes >= e.builder.Nodes()-2 {
		return textfile.ErrorAt(e.first.Line, "%s may be an edge, or the numbers of nodes and edges; skip it with skip = %d, or keep it with header = false",
			quoteRow(e.first), e.first.Line)
	}
	switch {
	case e.firstRecurs || slices.ContainsFunc(e.first.Cells, looksNumeric) || e.first.Dict != "":
	case e.records > enough:
		return headerOrEdge(e.first)
	default:
		e.note("line %d, %s, is read as an edge (if it is a header, say header = true)", e.first.Line, quoteRow(e.first))
	}
	return nil
}

func headerOrEdge(first row) error {
	return textfile.ErrorAt(first.Line, "%s may be a header or an edge; say which with header = true or header = false", quoteRow(first))
}
