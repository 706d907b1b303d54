package netfile

import "strings"

// dictEntries returns the keys and values of a Python dictionary.
func dictEntries(dict string) (entries []namedValue) {
	var key string
	var quote byte
	depth, start := 0, 1
	for i := range len(dict) {
		switch c := dict[i]; {
		case quote != 0:
			if c == quote && dict[i-1] != '\\' {
				quote = 0
			}
		case c == '\'' || c == '"':
			quote = c
		case depth == 1 && c == ':':
			key, start = pythonValue(dict[start:i]), i+1
		case depth == 1 && (c == ',' || c == '}') && key != "":
			entries = append(entries, namedValue{name: key, text: pythonValue(dict[start:i])})
			key, start = "", i+1
		case c == '{' || c == '[' || c == '(':
			depth++
		case c == '}' || c == ']' || c == ')':
			depth--
		}
	}
	return entries
}

// pythonValue strips quotes, and wrappers such as np.float64(2.0).
func pythonValue(text string) string {
	text = strings.TrimSpace(text)
	if _, inside, found := strings.Cut(text, "("); found && strings.HasPrefix(text, "np.") {
		text = strings.TrimSuffix(inside, ")")
	}
	return strings.Trim(text, `'"`)
}
