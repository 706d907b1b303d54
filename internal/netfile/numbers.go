package netfile

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func isInteger(cell string) bool {
	cell = strings.TrimPrefix(cell, "-")
	for i := range len(cell) {
		if !isDigit(cell[i]) {
			return false
		}
	}
	return cell != ""
}

// looksNumeric accepts numbers, dates and times in any of their spellings.
func looksNumeric(cell string) bool {
	start := strings.TrimLeft(cell, "+-.,")
	return start != "" && isDigit(start[0]) && strings.Trim(start, "0123456789+-.,:/ eETZ") == ""
}

// plainNumber parses a finite decimal number with a point.
func plainNumber(cell string) (float64, bool) {
	x, err := strconv.ParseFloat(cell, 64)
	return x, err == nil && math.Abs(x) <= math.MaxFloat64 && !strings.ContainsAny(cell, "xX_")
}

// isCode accepts a number x that is better kept as text: 007, or one too long to be exact.
func isCode(cell string, x float64) bool {
	return len(cell) > 1 && cell[0] == '0' && isDigit(cell[1]) || math.Abs(x) >= 1<<53 && isInteger(cell)
}

func isZero(cell string) bool {
	if cell == "" || cell[0] > '0' {
		return false
	}
	x, ok := plainNumber(strings.Replace(cell, ",", ".", 1))
	return ok && x == 0
}

// groupedDigits matches 1,234,567.8 and its like, capturing the last mark that
// groups the digits and the decimal mark.
var groupedDigits = lazyPattern(`^[-+]?[1-9]\d{0,2}(?:([,.'’ \x{a0}\x{202f}])\d{3})+(?:([.,])\d+)?$`)

// numbers parses one column. Both 0.5 and 0,5 are a half, but 1,234 may be either
// of two numbers, so it stands only if the rest of the column shows which.
type numbers struct {
	// decimal is the mark that the user named, if any.
	decimal byte
	// pointsGroup says that the file comes from where 1.234 can be an integer.
	pointsGroup  bool
	point, comma markUse
}

// markUse is how a column has used a point or a comma.
type markUse struct {
	decimal bool
	// doubt is the first cell in which it may group digits instead.
	doubt string
	line  int
}

func (n *numbers) parse(cell string, line int) (float64, bool) {
	last := strings.LastIndexAny(cell, ".,")
	if x, ok := plainNumber(cell); ok && last < 0 {
		return x, true
	}
	if mayGroup := last < 0 || len(cell)-last == 4 || strings.Trim(cell[:last], "+-0123456789") != ""; mayGroup {
		if parts := groupedDigits().FindStringSubmatch(cell); parts != nil {
			return n.parseGrouped(cell, parts[1], parts[2], line)
		}
	}
	if last < 0 || n.decimal != 0 && n.decimal != cell[last] {
		return 0, false
	}
	n.use(cell[last]).decimal = true
	return plainNumber(strings.Replace(cell, ",", ".", 1))
}

func (n *numbers) parseGrouped(cell, group, decimal string, line int) (float64, bool) {
	mayBeDecimal := decimal == "" && (group == "." || group == ",") && strings.Count(cell, group) == 1
	switch {
	case mayBeDecimal && n.decimal == 0:
		if use := n.use(group[0]); use.doubt == "" {
			use.doubt, use.line = strings.Clone(cell), line
		}
		fallthrough
	case mayBeDecimal && n.decimal == group[0]:
		return plainNumber(strings.Replace(cell, group, ".", 1))
	case group == decimal || group[0] == n.decimal || decimal != "" && n.decimal != 0 && decimal[0] != n.decimal:
		return 0, false
	case group == ".":
		n.comma.decimal = true
	case group == ",":
		n.point.decimal = true
	}
	return plainNumber(strings.Replace(strings.ReplaceAll(cell, group, ""), ",", ".", 1))
}

func (n *numbers) use(mark byte) *markUse {
	if mark == ',' {
		return &n.comma
	}
	return &n.point
}

// doubt fails if the column as a whole leaves a number's meaning open.
func (n *numbers) doubt() error {
	var use markUse
	switch {
	case n.comma.doubt != "" && (!n.comma.decimal || n.point.decimal):
		use = n.comma
	case n.point.doubt != "" && (n.comma.decimal || n.pointsGroup && !n.point.decimal):
		use = n.point
	default:
		return nil
	}
	return errorAt(use.line, `%s may have decimals or be in the thousands; name the decimal mark with decimal = "," or decimal = "."`, use.doubt)
}

// wholeNumber parses a count or an index, which R may write as 1e+05.
func wholeNumber(what, cell string) (int, error) {
	x, ok := plainNumber(cell)
	if !ok || x < 0 || x != math.Trunc(x) {
		return 0, fmt.Errorf("%s is %s; it must be a whole number, 0 or more", what, quote(cell))
	}
	return int(min(x, 1<<62)), nil
}

// quote shows a cell in a message.
func quote(cell string) string {
	const longest = 60
	if len(cell) > longest {
		return strconv.Quote(strings.ToValidUTF8(cell[:longest], "")) + "..."
	}
	return strconv.Quote(cell)
}

func quoteAll(cells []string) []string {
	quoted := make([]string, len(cells))
	for i, cell := range cells {
		quoted[i] = quote(cell)
	}
	return quoted
}
