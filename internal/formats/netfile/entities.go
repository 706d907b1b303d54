package netfile

import (
	"html"
	"strings"
	"unicode/utf8"

	"epish/internal/formats/textfile"
)

// GML has HTML's entities, and Pajek only those that give a character's number.
var (
	gmlEntities   = textfile.LazyPattern(`&(?:#\d+|#[xX][0-9a-fA-F]+|\w+);`)
	pajekEntities = textfile.LazyPattern(`&#(?:\d+|[xX][0-9a-fA-F]+);`)
)

// decodeEntity leaves an unknown entity as it is. HTML would decode any known
// start of it, and make "®ional;" of "&regional;".
func decodeEntity(entity string) string {
	if decoded := html.UnescapeString(entity); utf8.RuneCountInString(decoded) == 1 || !strings.HasSuffix(decoded, ";") {
		return decoded
	}
	return entity
}
