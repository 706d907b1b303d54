package delimited

import (
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// detectSeparator picks the separator that splits most of some lines in two or
// more. Commas come late because names and decimals have them too.
func detectSeparator(sample []string, isHeader func([]string) bool) byte {
	const separators = "\t;|,"
	for i, separator := range []byte(separators) {
		rows := splitAll(sample, separator)
		splits := lists.Count(rows, func(cells []string) bool { return Filled(cells) >= 2 })
		switch {
		case splits == 0 || 2*splits < len(rows):
		case slices.ContainsFunc([]byte(separators[i+1:]), func(other byte) bool { return isInCells(sample, separator, other, isHeader) }):
		case separator == '\t' && tabsAreBlanks(sample, rows), separator == ',' && commasAreInCells(sample):
			return WhiteSpace
		default:
			return separator
		}
	}
	return WhiteSpace
}

// isInCells reports whether a mark is only text in a table that has another
// separator, as in a column of tags;like;these.
func isInCells(sample []string, mark, separator byte, isHeader func([]string) bool) bool {
	byMark, rows := splitAll(sample, mark), splitAll(sample, separator)
	headed := func(rows [][]string) bool {
		return slices.ContainsFunc(rows[:min(len(rows), MostTitleLines)], isHeader)
	}
	if headed(byMark) || headed(rows) {
		return !headed(byMark)
	}
	return SameLength(rows) && !SameLength(byMark) &&
		lists.All(rows, func(cells []string) bool { return len(cells) > 1 && strings.IndexByte(cells[0], mark) < 0 })
}

func splitAll(sample []string, separator byte) [][]string {
	rows := make([][]string, len(sample))
	for i, line := range sample {
		line, _ = cutDict(line)
		rows[i], _ = Split(nil, line, separator) // a wrong separator may well fail
	}
	return rows
}

// tabsAreBlanks reports whether tabs are mixed with spaces, or line up columns.
func tabsAreBlanks(sample []string, byTab [][]string) bool {
	severalNumbers := func(cell string) bool {
		words := strings.Fields(cell)
		return len(words) > 1 && lists.All(words, numeral.IsInteger) && !numeral.Grouped(cell)
	}
	if slices.ContainsFunc(byTab, func(cells []string) bool { return len(cells) > 0 && severalNumbers(cells[0]) }) {
		return true
	}
	byBlank := splitAll(sample, WhiteSpace)
	hasGap := func(cells []string) bool { return Filled(cells) < len(TrimEmpty(cells)) }
	return SameLength(byBlank) && (!SameLength(byTab) || lists.All(byTab, hasGap))
}

// commasAreInCells reports whether white space gives columns in which every
// comma is a decimal one, or lies in brackets.
func commasAreInCells(sample []string) bool {
	rows := splitAll(sample, WhiteSpace)
	rows = rows[len(rows)/2:] // past any title
	return SameLength(rows) && lists.All(rows, func(cells []string) bool {
		return len(cells) >= 2 && lists.All(cells, func(cell string) bool {
			return !strings.Contains(cell, ",") || interval().FindString(cell) == cell || cell[0] == '(' && cell[len(cell)-1] == ')' ||
				len(cells) >= 3 && strings.Count(cell, ",") == 1 && strings.Trim(cell, "+-.0123456789eE") == "," && numeral.IsInteger(cell[len(cell)-1:])
		})
	}) && !strings.Contains(sample[len(sample)-1], ", ") || startsWithTuple().MatchString(sample[len(sample)-1])
}

var startsWithTuple = textfile.LazyPattern(`^\([^()]*,[^()]*\) `)

// SameLength reports whether all rows have as many cells.
func SameLength(rows [][]string) bool {
	return lists.All(rows, func(cells []string) bool { return len(cells) == len(rows[0]) })
}

// Filled counts the cells that are not empty.
func Filled(cells []string) int {
	return lists.Count(cells, func(cell string) bool { return cell != "" })
}

// TrimEmpty drops the empty cells that trailing separators leave.
func TrimEmpty(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
