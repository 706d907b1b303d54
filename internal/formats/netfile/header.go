package netfile

import (
	"slices"
	"strings"
	"unicode"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
)

// endNames pairs the usual headers of an edge's two ends, as headerWord gives them.
var endNames = [][2]string{
	{"from", "to"}, {"source", "target"}, {"src", "dst"}, {"src", "dest"}, {"src", "tgt"}, {"src", "trg"},
	{"source", "destination"}, {"source", "dest"}, {"origin", "destination"}, {"origin", "dest"}, {"tail", "head"},
	{"caller", "callee"}, {"sender", "receiver"}, {"sender", "recipient"}, {"ego", "alter"}, {"infector", "infectee"},
}

var (
	timeWords = []string{"t", "time", "timestamp", "date", "datetime", "day", "step", "start", "end", "year"}
	// idWords head the column of names in a node table, the likeliest first.
	idWords = []string{"id", "node", "name", "vertex", "agent", "person", "individual", "user", "participant", "label"}
	// otherWords are likelier to be a header than the name of a node.
	otherWords = []string{"contact", "friend", "partner", "neighbour", "neighbor", "weight", "index", "case", "patient"}
)

// headerWord reduces "From Node ID" to "from".
func headerWord(cell string) string {
	word := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, cell)
	for _, filler := range []string{"id", "name", "node"} {
		if word != filler {
			word = strings.TrimPrefix(strings.TrimSuffix(word, filler), filler)
		}
	}
	return word
}

// indexWord finds the header that is a word or, failing that, reduces to it.
func indexWord(header []string, word string) int {
	if exact := slices.Index(header, word); exact >= 0 {
		return exact
	}
	return slices.IndexFunc(header, func(cell string) bool { return headerWord(cell) == word })
}

func isWeightWord(name string) bool {
	return slices.Contains([]string{"weight", "weights", "w", "value"}, headerWord(name))
}

// namedEnds finds headers that can only mean an edge's ends.
func namedEnds(header []string) (from, to int, found bool) {
	words := lists.Map(header, headerWord)
	for _, names := range endNames {
		if slices.Contains(words, names[0]) && slices.Contains(words, names[1]) {
			return indexWord(header, names[0]), indexWord(header, names[1]), true
		}
	}
	return 0, 0, false
}

// pairedEnds finds neighbouring headers such as i and j, node1 and node2, or
// user_a and user_b, which could also be the names of two nodes.
func pairedEnds(header []string) (from, to int, found bool) {
	for i := 1; i < len(header); i++ {
		a, b := strings.ToLower(header[i-1]), strings.ToLower(header[i])
		if len(a) != len(b) || a == "" || looksNumeric(a) {
			continue
		}
		differs := 0
		for differs < len(a)-1 && a[differs] == b[differs] {
			differs++
		}
		marks := []string{"ij", "uv", "12", "ab"}
		if len(a) == 1 {
			marks = marks[:2]
		}
		if a[differs+1:] == b[differs+1:] && slices.Contains(marks, string([]byte{a[differs], b[differs]})) {
			return i - 1, i, true
		}
	}
	return 0, 0, false
}

func endsOf(header []string) (from, to int, found bool) {
	if from, to, found = namedEnds(header); found {
		return from, to, true
	}
	return pairedEnds(header)
}

// surelyHeader accepts a row that names the ends, or a column that the user named.
func (c *collector) surelyHeader(r row) bool {
	if namesEnds(r.Cells) {
		return true
	}
	isNamed := func(column Column) bool {
		return column.Name != "" && len(r.Cells) > 1 && lists.IndexFold(r.Cells, column.Name) >= 0
	}
	for role := range roles {
		if isNamed(c.columnFor(role)) {
			return true
		}
	}
	return slices.ContainsFunc(c.Matches, func(m Match) bool { return isNamed(m.Column) })
}

// edgeHeader removes and returns the header of a list of edges, if it has one.
func (c *collector) edgeHeader(t *table) ([]string, error) {
	first, below := t.Sample[0], t.Sample[1:]
	isName := func(cell string) bool { return recurs(cell, below) }
	_, _, paired := pairedEnds(first.Cells)
	words := !slices.ContainsFunc(first.Cells, looksNumeric)
	switch {
	case c.Header == No:
	case c.Header == Yes, c.surelyHeader(first), first.Cells[0] == "" && len(first.Cells) > 2 && (words || countsRows(below)):
		return t.takeHeader(), nil
	case first.Dict != "" || slices.ContainsFunc(first.Cells[:min(2, len(first.Cells))], isName) || commentedHeader(t) != nil:
	case t.headsNumbers(), headsNodes(first.Cells), words && t.lacksCorner() && countsRows(below):
		return t.takeHeader(), nil
	case paired && words && len(first.Cells[0]) > 1 && unlikeOthers(first, below):
		c.note("line %d, %s, is read as a header", first.Line, quoteRow(first))
		return t.takeHeader(), nil
	case len(below) > 0 && (paired && len(first.Cells[0]) == 1 || slices.ContainsFunc(first.Cells[:min(2, len(first.Cells))], isHeaderWord)):
		return nil, headerOrEdge(first)
	}
	return commentedHeader(t), nil
}

func isHeaderWord(cell string) bool {
	word := headerWord(cell)
	return len(word) > 1 && (slices.Contains(idWords, word) || slices.Contains(otherWords, word) || slices.Contains(timeWords, word))
}

// unlikeOthers reports whether no other row starts like the first, as the rows
// v1 v2 and v3 v4 do.
func unlikeOthers(first row, below []row) bool {
	stem := first.Cells[0][:len(first.Cells[0])-1]
	return len(below) > 0 && !slices.ContainsFunc(below, func(r row) bool { return strings.HasPrefix(r.Cells[0], stem) })
}

// commentedHeader returns the last comment above the rows, if it names their columns.
func commentedHeader(t *table) []string {
	cells := t.LastComment()
	if len(cells) == 1 {
		cells = strings.Fields(cells[0])
	}
	cells = delimited.TrimEmpty(cells)
	if _, _, found := endsOf(cells); !found || len(cells) != len(t.Sample[0].Cells) {
		return nil
	}
	return cells
}

func quoteRow(r row) string { return phrase.Quote(strings.Join(r.Cells, " ")) }
