package netfile

import (
	"fmt"
	"math"
	"strings"

	"epish/internal/base/phrase"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// looksNumeric accepts numbers, dates and times in any of their spellings.
func looksNumeric(cell string) bool {
	start := strings.TrimLeft(cell, "+-.,")
	return start != "" && isDigit(start[0]) && strings.Trim(start, "0123456789+-.,:/ eETZ") == ""
}

// isCode accepts a number x that is better kept as text: 007, or one too long to be exact.
func isCode(cell string, x float64) bool {
	return len(cell) > 1 && cell[0] == '0' && isDigit(cell[1]) || math.Abs(x) >= 1<<53 && numeral.IsInteger(cell)
}

func isZero(cell string) bool {
	if cell == "" || cell[0] > '0' {
		return false
	}
	x, ok := numeral.Plain(strings.Replace(cell, ",", ".", 1))
	return ok && x == 0
}

// doubtNumbers fails for the first column that leaves a number's meaning open.
func doubtNumbers(columns ...*numeral.Column) error {
	for _, column := range columns {
		if line, err := column.Doubt(); err != nil {
			return textfile.At(line, err)
		}
	}
	return nil
}

// wholeNumber parses a count or an index, which R may write as 1e+05.
func wholeNumber(what, cell string) (int, error) {
	x, ok := numeral.Plain(cell)
	if !ok || x < 0 || x != math.Trunc(x) {
		return 0, fmt.Errorf("%s is %s; it must be a whole number, 0 or more", what, phrase.Quote(cell))
	}
	return int(min(x, 1<<62)), nil
}
