// Package safetext keeps users' text from being run by a spreadsheet or a terminal,
// or refused by a program that wants UTF-8.
package safetext

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

var number = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

// ToCSV puts an apostrophe before a cell that a spreadsheet would run as a
// formula. Numbers stay as they are. FromCSV undoes it.
func ToCSV(cell string) string {
	// A formula behind apostrophes gets one more, so that FromCSV can tell them apart.
	if isFormula(strings.TrimLeft(cell, "'")) {
		return "'" + cell
	}
	return cell
}

// FromCSV takes away the apostrophe that ToCSV adds.
func FromCSV(cell string) string {
	if strings.HasPrefix(cell, "'") && isFormula(strings.TrimLeft(cell, "'")) {
		return cell[1:]
	}
	return cell
}

func isFormula(cell string) bool {
	if cell != "" && (cell[0] == '\t' || cell[0] == '\r') {
		return true
	}
	cell = strings.TrimLeftFunc(cell, unicode.IsSpace) // spreadsheets may trim it
	return len(cell) > 1 && strings.IndexByte("=+-@", cell[0]) >= 0 && !number.MatchString(cell)
}

// Line spells out whatever in a text a terminal would obey instead of showing,
// line breaks too: an escape character becomes \x1b.
func Line(text string) string { return spellOut(text, "") }

// Lines is Line for a text that may keep its line breaks and tabs.
func Lines(text string) string { return spellOut(strings.ReplaceAll(text, "\r\n", "\n"), "\n\t") }

func spellOut(text, kept string) string {
	var shown strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&shown, `\x%02x`, text[0])
		case isControl(r) && !strings.ContainsRune(kept, r):
			shown.WriteString(strings.Trim(fmt.Sprintf("%+q", r), "'"))
		default:
			shown.WriteString(text[:size])
		}
		text = text[size:]
	}
	return shown.String()
}

// isControl includes the characters that reverse the order of the text after them.
func isControl(r rune) bool {
	return unicode.IsControl(r) || ('\u202a' <= r && r <= '\u202e') || ('\u2066' <= r && r <= '\u2069')
}

// Error is Lines for an error that quotes a file.
func Error(err error) error { return shownError{err} }

type shownError struct{ error }

func (e shownError) Error() string { return Lines(e.error.Error()) }
func (e shownError) Unwrap() error { return e.error }
