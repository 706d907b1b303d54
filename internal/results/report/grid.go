package report

import (
	"strings"
	"unicode/utf8"

	"epish/internal/formats/tabular"
)

// layOut aligns a header and rows whose first columns are labels and whose
// others are estimates, with each column's ± signs under one another.
func layOut(rows [][]string, labels int) string {
	for column := labels; column < len(rows[0]); column++ {
		widest := 0
		for _, row := range rows[1:] {
			widest = max(widest, marginWidth(row[column]))
		}
		for _, row := range rows[1:] {
			row[column] += strings.Repeat(" ", widest-marginWidth(row[column]))
		}
	}
	return tabular.Align(rows, func(column int) bool { return column >= labels })
}

func marginWidth(cell string) int {
	if i := strings.Index(cell, " ±"); i >= 0 {
		return utf8.RuneCountInString(cell[i:])
	}
	return 0
}
