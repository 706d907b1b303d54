package netfile

import (
	"slices"
	"strings"

	"epish/internal/formats/numeral"
)

// detectSeparator picks the separator that splits most of some lines in two or
// more. Commas come late because names and decimals have them too.
func detectSeparator(sample []string) byte {
	const separators = "\t;|,"
	for i, separator := range []byte(separators) {
		rows := splitAll(sample, separator)
		splits := countIf(rows, func(cells []string) bool { return filled(cells) >= 2 })
		switch {
		case splits == 0 || 2*splits < len(rows):
		case slices.ContainsFunc([]byte(separators[i+1:]), func(other byte) bool { return isInCells(sample, separator, other) }):
		case separator == '\t' && tabsAreBlanks(sample, rows), separator == ',' && commasAreInCells(sample):
			return whiteSpace
		default:
			return separator
		}
	}
	return whiteSpace
}

// isInCells reports whether a mark is only text in a table that has another
// separator, as in a column of tags;like;these.
func isInCells(sample []string, mark, separator byte) bool {
	byMark, rows := splitAll(sample, mark), splitAll(sample, separator)
	headed := func(rows [][]string) bool {
		return slices.ContainsFunc(rows[:min(len(rows), mostTitleLines)], func(cells []string) bool {
			_, _, found := namedEnds(cells)
			return found
		})
	}
	if headed(byMark) || headed(rows) {
		return !headed(byMark)
	}
	return sameLength(rows) && !sameLength(byMark) &&
		all(rows, func(cells []string) bool { return len(cells) > 1 && strings.IndexByte(cells[0], mark) < 0 })
}

func splitAll(sample []string, separator byte) [][]string {
	rows := make([][]string, len(sample))
	for i, line := range sample {
		line, _ = cutDict(line)
		rows[i], _ = split(nil, line, separator) // a wrong separator may well fail
	}
	return rows
}

// tabsAreBlanks reports whether tabs are mixed with spaces, or line up columns.
func tabsAreBlanks(sample []string, byTab [][]string) bool {
	severalNumbers := func(cell string) bool {
		words := strings.Fields(cell)
		return len(words) > 1 && all(words, isInteger) && !numeral.Grouped(cell)
	}
	if slices.ContainsFunc(byTab, func(cells []string) bool { return len(cells) > 0 && severalNumbers(cells[0]) }) {
		return true
	}
	byBlank := splitAll(sample, whiteSpace)
	hasGap := func(cells []string) bool { return filled(cells) < len(trimEmpty(cells)) }
	return sameLength(byBlank) && (!sameLength(byTab) || all(byTab, hasGap))
}

// commasAreInCells reports whether white space gives columns in which every
// comma is a decimal one, or lies in brackets.
func commasAreInCells(sample []string) bool {
	rows := splitAll(sample, whiteSpace)
	rows = rows[len(rows)/2:] // past any title
	return sameLength(rows) && all(rows, func(cells []string) bool {
		return len(cells) >= 2 && all(cells, func(cell string) bool {
			return !strings.Contains(cell, ",") || cell[0] == '(' && cell[len(cell)-1] == ')' ||
				len(cells) >= 3 && strings.Count(cell, ",") == 1 && strings.Trim(cell, "+-.0123456789eE") == "," && isDigit(cell[len(cell)-1])
		})
	}) && !strings.Contains(sample[len(sample)-1], ", ") || startsWithTuple().MatchString(sample[len(sample)-1])
}

var startsWithTuple = lazyPattern(`^\([^()]*,[^()]*\) `)

func sameLength(rows [][]string) bool {
	return all(rows, func(cells []string) bool { return len(cells) == len(rows[0]) })
}

// filled counts the cells that are not empty.
func filled(cells []string) int { return countIf(cells, func(cell string) bool { return cell != "" }) }

// trimEmpty drops the empty cells that trailing separators leave.
func trimEmpty(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func countIf[T any](items []T, test func(T) bool) int {
	count := 0
	for _, item := range items {
		if test(item) {
			count++
		}
	}
	return count
}

func all[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}
