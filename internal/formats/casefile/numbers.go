package casefile

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// This file settles which of the point and the comma is the decimal mark.

// lakhs matches 1,23,456, as India groups digits.
var lakhs = textfile.LazyPattern(`^-?[1-9]\d?(?:,\d\d)+,\d{3}$`)

var oddMarks = strings.NewReplacer("−", "-", "–", "-", "\u2009", " ")

// plainDigits spells a number as package numeral knows it.
func plainDigits(cell string) string {
	if numeral.IsInteger(cell) {
		return cell
	}
	if cell = oddMarks.Replace(width.Fold.String(cell)); lakhs().MatchString(cell) {
		return strings.ReplaceAll(cell, ",", "")
	}
	return cell
}

// markUse is what some cells show of the decimal mark.
type markUse struct {
	point, comma bool
	// hundreds says that there is a whole number of three digits, beside which 1,234 is in the thousands.
	hundreds bool
	// doubt is the index of the first cell that has one value with either mark, or -1.
	doubt int
}

func useOfMarks(cells []string) markUse {
	use := markUse{doubt: -1}
	for i, cell := range cells {
		if !strings.ContainsAny(cell, ".,") {
			use.hundreds = use.hundreds || len(cell) == 3 && numeral.IsInteger(cell) && cell[0] != '-'
			continue
		}
		_, withPoint := (&numeral.Column{Decimal: '.'}).Parse(cell, 0)
		_, withComma := (&numeral.Column{Decimal: ','}).Parse(cell, 0)
		use.point, use.comma = use.point || withPoint && !withComma, use.comma || withComma && !withPoint
		if withPoint && withComma && use.doubt < 0 {
			use.doubt = i
		}
	}
	return use
}

// mark returns the decimal mark, or 0 if the cells show neither or both.
func (u markUse) mark() byte {
	switch {
	case u.point && !u.comma:
		return '.'
	case u.comma && !u.point:
		return ','
	}
	return 0
}

// parserFor settles a column's mark by the option, its own cells, the file's mark, or the separator.
func (t *table) parserFor(column int, cells []string, fileMark byte) (*numeral.Column, error) {
	use := useOfMarks(cells)
	if t.Decimal != 0 || use.doubt < 0 || use.mark() != 0 {
		return &numeral.Column{Decimal: cmp.Or(t.Decimal, use.mark())}, nil
	}
	cell, line := cells[use.doubt], t.lineOf(t.records[use.doubt], column)
	written, other := byte(','), byte('.')
	if strings.Contains(cell, ".") {
		written, other = other, written
	}
	mixed := use.point || slices.ContainsFunc(cells, func(cell string) bool { return numeral.Grouped(cell) && strings.IndexByte(cell, other) >= 0 })
	switch commaSeparated := t.Separator == ','; {
	case mixed:
	case fileMark == other, fileMark == written && !use.hundreds:
		return &numeral.Column{Decimal: fileMark}, nil
	case commaSeparated && written == '.' && (!use.hundreds || fileMark == '.'):
		return &numeral.Column{Decimal: '.'}, nil
	case fileMark == 0 && (commaSeparated && written == ',' || !commaSeparated && use.hundreds):
		t.noteAt(line, `in column %s, %s is read as in the thousands (decimal = "%c" gives it decimals)`, t.describe(column), cell, written)
		return &numeral.Column{Decimal: other}, nil
	}
	return nil, textfile.ErrorAt(line, `in column %s, %s may have decimals or be in the thousands; name the decimal mark with decimal = "," or decimal = "."`,
		t.describe(column), cell)
}
