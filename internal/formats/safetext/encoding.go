package safetext

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// UTF8 reads any bytes of a text that are not UTF-8 as Windows-1252, which includes Latin-1.
func UTF8(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	var valid strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			if r = charmap.Windows1252.DecodeByte(text[0]); r == utf8.RuneError {
				r = rune(text[0]) // so that two texts never become one
			}
		}
		valid.WriteRune(r)
		text = text[size:]
	}
	return valid.String()
}

// FromUTF16 decodes a script that starts with UTF-16's byte-order mark, or with an
// ASCII character in it. Any other is returned as it is.
func FromUTF16(script string) string {
	var order unicode.Endianness
	switch start := script[:min(len(script), 2)] + ".."; {
	case strings.HasPrefix(start, "\xff\xfe"), start[0] != 0 && start[1] == 0:
		order = unicode.LittleEndian
	case strings.HasPrefix(start, "\xfe\xff"), start[0] == 0 && start[1] != 0:
		order = unicode.BigEndian
	default:
		return script
	}
	text, _ := unicode.UTF16(order, unicode.UseBOM).NewDecoder().String(script) // it replaces what is wrong
	return text
}
