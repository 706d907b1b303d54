// Package numeral reads numbers as people and spreadsheets write them in tables.
package numeral

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// Plain parses a finite decimal number with a point.
func Plain(cell string) (float64, bool) {
	x, err := strconv.ParseFloat(cell, 64)
	return x, err == nil && math.Abs(x) <= math.MaxFloat64 && !strings.ContainsAny(cell, "xX_")
}

// IsInteger accepts digits, after any minus sign.
func IsInteger(cell string) bool {
	cell = strings.TrimPrefix(cell, "-")
	for i := range len(cell) {
		if cell[i] < '0' || cell[i] > '9' {
			return false
		}
	}
	return cell != ""
}

// groupedDigits matches 1,234,567.8 and its like, capturing the last mark that
// groups the digits and the decimal mark.
var groupedDigits = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:([,.'’ \x{a0}\x{202f}])\d{3})+(?:([.,])\d+)?$`)
})

// Grouped reports whether a cell could be a number with marks between its thousands.
func Grouped(cell string) bool { return groupedDigits().MatchString(cell) }

// Column parses one column. Both 0.5 and 0,5 are a half, but 1,234 may be either
// of two numbers, so it stands only if the rest of the column shows which.
type Column struct {
	// Decimal is the mark that the user named, if any.
	Decimal byte
	// PointsGroup says that the file comes from where 1.234 can be an integer.
	PointsGroup  bool
	point, comma markUse
}

// markUse is how a column has used a point or a comma.
type markUse struct {
	decimal bool
	// doubt is the first cell in which it may group digits instead.
	doubt string
	line  int
}

// Parse returns a cell's number, if it is one. line is for Doubt.
func (n *Column) Parse(cell string, line int) (float64, bool) {
	last := strings.LastIndexAny(cell, ".,")
	if x, ok := Plain(cell); ok && last < 0 {
		return x, true
	}
	if mayGroup := last < 0 || len(cell)-last == 4 || strings.Trim(cell[:last], "+-0123456789") != ""; mayGroup {
		if parts := groupedDigits().FindStringSubmatch(cell); parts != nil {
			return n.parseGrouped(cell, parts[1], parts[2], line)
		}
	}
	if last < 0 || n.Decimal != 0 && n.Decimal != cell[last] {
		return 0, false
	}
	n.use(cell[last]).decimal = true
	return Plain(strings.Replace(cell, ",", ".", 1))
}

func (n *Column) parseGrouped(cell, group, decimal string, line int) (float64, bool) {
	mayBeDecimal := decimal == "" && (group == "." || group == ",") && strings.Count(cell, group) == 1
	switch {
	case mayBeDecimal && n.Decimal == 0:
		if use := n.use(group[0]); use.doubt == "" {
			use.doubt, use.line = strings.Clone(cell), line
		}
		fallthrough
	case mayBeDecimal && n.Decimal == group[0]:
		return Plain(strings.Replace(cell, group, ".", 1))
	case group == decimal || group[0] == n.Decimal || decimal != "" && n.Decimal != 0 && decimal[0] != n.Decimal:
		return 0, false
	case group == ".":
		n.comma.decimal = true
	case group == ",":
		n.point.decimal = true
	}
	return Plain(strings.Replace(strings.ReplaceAll(cell, group, ""), ",", ".", 1))
}

func (n *Column) use(mark byte) *markUse {
	if mark == ',' {
		return &n.comma
	}
	return &n.point
}

// Doubt fails if the column as a whole leaves a number's meaning open.
func (n *Column) Doubt() (line int, err error) {
	var use markUse
	switch {
	case n.comma.doubt != "" && (!n.comma.decimal || n.point.decimal):
		use = n.comma
	case n.point.doubt != "" && (n.comma.decimal || n.PointsGroup && !n.point.decimal):
		use = n.point
	default:
		return 0, nil
	}
	return use.line, fmt.Errorf(`%s may have decimals or be in the thousands; name the decimal mark with decimal = "," or decimal = "."`, use.doubt)
}
