package textfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// CheckJSON returns the line and the cause of the first fault in a document's
// syntax. A json.Decoder would not give the true place.
func CheckJSON(text []byte) (line int, err error) {
	if json.Valid(text) {
		return 0, nil
	}
	err = json.Unmarshal(text, new(json.RawMessage))
	var offset int
	if bad, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = int(bad.Offset) - 1
	}
	return LineAt(text, offset), fmt.Errorf("not valid JSON: %w%s", err, jsonHint(text, offset))
}

func jsonHint(text []byte, offset int) string {
	if offset < 0 || offset >= len(text) {
		return ""
	}
	before := bytes.TrimSpace(text[:offset])
	switch c := text[offset]; {
	case c == '/' || c == '#':
		return "; JSON has no comments"
	case c == 'N' || c == 'I':
		return "; JSON has no NaN or Infinity"
	case c == '\'':
		return "; JSON takes double quotation marks"
	case (c == '}' || c == ']') && bytes.HasSuffix(before, []byte(",")):
		return "; remove the comma before it"
	case bytes.HasSuffix(before, []byte(`\`)):
		return `; write \\ or / in a path`
	}
	return ""
}

// LineAt returns the line on which a byte stands.
func LineAt(text []byte, offset int) int {
	return 1 + bytes.Count(text[:min(max(offset, 0), len(text))], []byte("\n"))
}
