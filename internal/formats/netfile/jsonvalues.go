package netfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/memory"
	"epish/internal/base/phrase"
	"epish/internal/formats/textfile"
)

// jsonText walks through a document that has been found to be valid.
type jsonText struct {
	text    []byte
	decoder *json.Decoder
	// lines counts those that start before the offset counted.
	lines, counted int
}

func newJSONText(source io.Reader) (*jsonText, error) {
	text, err := io.ReadAll(source)
	if err != nil {
		return nil, err
	}
	// Each value waits in a list until the end.
	const bytesEach = 160
	values := bytes.Count(text, []byte(","))
	if err := memory.Require(2*float64(len(text))+bytesEach*float64(values), errMemory.What, "write it as a list of edges"); err != nil {
		return nil, err
	}
	if err := prepareJSON(text); err != nil {
		return nil, err
	}
	if line, err := textfile.CheckJSON(text); err != nil {
		return nil, textfile.At(line, err)
	}
	j := &jsonText{text: text, decoder: json.NewDecoder(bytes.NewReader(text)), lines: 1}
	j.decoder.UseNumber()
	return j, nil
}

// prepareJSON applies the limits, and empties the NaN that Python writes for no value.
func prepareJSON(text []byte) error {
	depth, opened := 0, -1
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case opened >= 0 && i-opened > maxLineBytes:
			return textfile.ErrorAt(textfile.LineAt(text, opened), "a string is longer than the limit of %d MB", maxLineBytes>>20)
		case opened >= 0 && c == '\\':
			i++
		case opened >= 0 && c == '"':
			opened = -1
		case opened >= 0:
		case c == '"':
			opened = i
		case c == '}' || c == ']':
			depth--
		case c == '{' || c == '[':
			if depth++; depth > maxNesting {
				return textfile.ErrorAt(textfile.LineAt(text, i), "lists and objects are nested more deeply than the limit of %d", maxNesting)
			}
		case c == 'N' && bytes.HasPrefix(text[i:], []byte("NaN")):
			i += copy(text[i:], `"" `) - 1
		}
	}
	return nil
}

// peek returns the first byte of the next value, and the line that it is on.
func (j *jsonText) peek() (first byte, line int) {
	rest := bytes.TrimLeft(j.text[j.decoder.InputOffset():], " \t\n,:")
	offset := len(j.text) - len(rest)
	j.lines, j.counted = j.lines+bytes.Count(j.text[j.counted:offset], []byte("\n")), offset
	return rest[0], j.lines
}

// items visits what is within the next list or object. visit reads one item.
func (j *jsonText) items(visit func() error) error {
	_, err := j.decoder.Token()
	for err == nil && j.decoder.More() {
		err = visit()
	}
	if err == nil {
		_, err = j.decoder.Token()
	}
	return err
}

// entries visits the keys of the next object. visit reads the key's value.
func (j *jsonText) entries(visit func(key string) error) error {
	var keys []string
	return j.items(func() error {
		key, err := j.scalar()
		switch {
		case err != nil:
			return err
		case slices.Contains(keys, key.text):
			return fmt.Errorf("the key %s appears twice; keep one", phrase.Quote(key.text))
		case len(keys) > maxAttrs:
			return fmt.Errorf("an object has more than the limit of %d keys", maxAttrs)
		}
		keys = append(keys, key.text)
		return visit(key.text)
	})
}

func (j *jsonText) skip() error { return j.decoder.Decode(new(json.RawMessage)) }

// jsonScalar is a string, a number or a truth value. null is an empty one.
type jsonScalar struct {
	text     string
	isNumber bool
}

func (j *jsonText) scalar() (jsonScalar, error) {
	token, err := j.decoder.Token()
	switch token := token.(type) {
	case string:
		return jsonScalar{text: textfile.PlainText(strings.TrimSpace(token))}, nil
	case json.Number:
		return jsonScalar{string(token), true}, nil
	case bool:
		return jsonScalar{text: strconv.FormatBool(token)}, nil
	}
	return jsonScalar{}, err
}

// name reads the name of a node. NetworkX writes the node (0, 1) as a list, and
// D3 puts a whole node in the place of its id.
func (j *jsonText) name() (name jsonScalar, err error) {
	switch first, _ := j.peek(); first {
	case '[':
		var parts []string
		err = j.items(func() error {
			part, err := j.name()
			parts = append(parts, part.text)
			return err
		})
		return jsonScalar{text: "(" + strings.Join(parts, ", ") + ")"}, err
	case '{':
		err = j.entries(func(key string) (err error) {
			if key != "id" {
				return j.skip()
			}
			name, err = j.name()
			return err
		})
		return name, err
	}
	if name, err = j.scalar(); name.isNumber {
		name.text = strings.TrimSuffix(name.text, ".0")
	}
	return name, err
}
