package textfile

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
)

// The limits that keep a file's structure from filling the memory or the stack.
const (
	// MaxLineBytes bounds a line, a tag or a string.
	MaxLineBytes = 8 << 20
	MaxNesting   = 100
)

// XML walks through a document within those limits.
type XML struct {
	source  tokenLimiter
	decoder *xml.Decoder
	depth   int
}

type tokenLimiter struct {
	*bufio.Reader
	bytes int
}

func (l *tokenLimiter) ReadByte() (byte, error) {
	if l.bytes++; l.bytes > MaxLineBytes {
		return 0, fmt.Errorf("a tag or a text is longer than the limit of %d MB", MaxLineBytes>>20)
	}
	return l.Reader.ReadByte()
}

// NewXML reads text that is UTF-8 by now, whatever it declares.
func NewXML(text io.Reader) *XML {
	x := &XML{source: tokenLimiter{Reader: bufio.NewReader(text)}}
	x.decoder = xml.NewDecoder(&x.source)
	x.decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return x
}

// Line returns the line that has been reached.
func (x *XML) Line() int {
	line, _ := x.decoder.InputPos()
	return line
}

// Offset returns the number of bytes that have been passed.
func (x *XML) Offset() int { return int(x.decoder.InputOffset()) }

// children visits the elements within the current one, or within the document,
// and returns the text between them. What visit leaves unread is passed over.
func (x *XML) children(visit func(xml.StartElement) error) (string, error) {
	var text []byte
	for depth := x.depth; ; {
		x.source.bytes = len(text)
		token, err := x.decoder.Token()
		if err == io.EOF { //nolint:errorlint // only the decoder's own end, which it gives outside all elements
			return "", nil
		} else if syntax, ok := err.(*xml.SyntaxError); ok { //nolint:errorlint // never wrapped
			return "", fmt.Errorf("the XML is damaged or cut short: %s", syntax.Msg)
		} else if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if x.depth++; x.depth > MaxNesting {
				return "", fmt.Errorf("elements are nested more deeply than the limit of %d", MaxNesting)
			}
			if err = visit(token); err == nil && x.depth > depth {
				_, err = x.Text()
			}
			if err != nil {
				return "", err
			}
			text = bytes.TrimRight(text, " \t\n")
		case xml.CharData:
			text = append(text, token...)
		case xml.EndElement:
			x.depth--
			return strings.TrimSpace(string(text)), nil
		}
	}
}

// Each visits the elements within the current one, and passes over the text.
func (x *XML) Each(visit func(xml.StartElement) error) error {
	_, err := x.children(visit)
	return err
}

// Text reads the current element to its end, passing over any within it.
func (x *XML) Text() (string, error) {
	return x.children(func(xml.StartElement) error { return nil })
}

// Attr returns an element's attribute, in whatever namespace, or "".
func Attr(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
