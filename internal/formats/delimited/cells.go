package delimited

import (
	"slices"
	"strings"

	"epish/internal/formats/numeral"
)

// IsSheetError accepts text that starts with what a broken formula leaves.
func IsSheetError(text string) bool {
	return strings.HasPrefix(text, "#") && slices.ContainsFunc([]string{"#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"},
		func(mark string) bool { return strings.HasPrefix(text, mark) })
}

// UsuallyMissing accepts what R, pandas, SQL and spreadsheets write for no value.
func UsuallyMissing(cell string) bool {
	switch cell {
	case "", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", `\N`:
		return true
	}
	return false
}

// IsNumber accepts a number with either decimal mark.
func IsNumber(cell string) bool {
	// Whole columns are judged many times, so the usual cells avoid the patterns.
	if cell == "" || strings.ContainsFunc(cell, func(r rune) bool { return r > '9' && r <= 'z' && r != 'e' && r != 'E' }) {
		return false
	}
	if _, ok := numeral.Plain(cell); ok {
		return true
	}
	_, ok := new(numeral.Column).Parse(cell, 0)
	return ok
}

// IsText accepts a cell that is neither a number nor the lack of one.
func IsText(cell string) bool { return !UsuallyMissing(cell) && !IsNumber(cell) }

// HasDigit reports whether a cell has one, as a band of ages does.
func HasDigit(cell string) bool { return strings.ContainsAny(cell, "0123456789") }
