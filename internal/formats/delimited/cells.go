package delimited

import (
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

var oddSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "")

// PlainText gives one spelling to texts that look the same.
func PlainText(text string) string {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return norm.NFC.String(oddSpaces.Replace(text))
		}
	}
	return text
}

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
