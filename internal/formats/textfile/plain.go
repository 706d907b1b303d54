package textfile

import (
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
