package netfile

import (
	"fmt"
	"strconv"
	"strings"

	"epish/engine/graph"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// integerAsFloat matches 7.0, and 1e+05 as R writes node 100000.
var integerAsFloat = textfile.LazyPattern(`^-?(?:(?:0|[1-9]\d*)[.,](?:0{1,2}|0{4,})|\d(?:[.,]\d+)?[eE]\+\d+)$`)

// nodeName gives the one spelling of a name in a table's cell.
func nodeName(cell string) (string, error) {
	switch {
	case numeral.IsInteger(cell):
		return cell, nil
	case strings.Contains(cell, "\n"):
		return "", fmt.Errorf("the name %s goes on over several lines; look for a stray quotation mark", phrase.Quote(cell))
	case delimited.IsSheetError(cell):
		return "", fmt.Errorf("%s is a spreadsheet's error, not a name; correct that cell", phrase.Quote(cell))
	case !looksNumeric(cell) || !integerAsFloat().MatchString(cell):
		return textfile.PlainText(cell), nil
	}
	x, _ := numeral.Plain(strings.Replace(cell, ",", ".", 1))
	if x > 1e15 || x < -1e15 || x >= 1e11 && strings.Contains(cell, "E") {
		return "", fmt.Errorf("the name %s is a long number that was rounded when it was saved, so nodes may have merged; "+
			"save that column as text", phrase.Quote(cell))
	}
	if x != float64(int64(x)) {
		return cell, nil
	}
	return strconv.FormatInt(int64(x), 10), nil
}

var gluedCells = textfile.LazyPattern(`[,;|\t]\S`)

// noteOddNames points out names that are likely to be slips.
func (c *collector) noteOddNames(g *graph.Graph) {
	for _, word := range []string{"Total", "total", "TOTAL", "Grand Total", "Sum", "All"} {
		if _, found := g.Lookup(word); found {
			c.note("%s is read as a node (delete its row and column if they add up the others)", phrase.Quote(word))
		}
	}
	if c.textNames == 0 {
		return
	}
	if c.textNames <= max(2, g.Nodes()/100) && g.Nodes() > 2*c.textNames {
		c.note("all names are whole numbers but for %d, such as %s on line %d", c.textNames, phrase.Quote(c.firstText), c.firstTextLine)
	}
	if gluedCells().MatchString(c.firstText) {
		c.note("%s on line %d is one name (separator = names what divides the columns)", phrase.Quote(c.firstText), c.firstTextLine)
	}
	seen := make(map[string]int32, g.Nodes())
	for node := range g.Nodes() {
		folded := strings.TrimLeft(strings.ToLower(g.Name(node)), "+0")
		if other, found := seen[folded]; found {
			c.note("%s and %s are different nodes", phrase.Quote(g.Name(int(other))), phrase.Quote(g.Name(node)))
			return
		}
		seen[folded] = int32(node)
	}
}
