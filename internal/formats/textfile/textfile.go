// Package textfile opens text as people save it, and gives every reader the
// same thing: unpacked UTF-8 with no byte-order mark, whose lines end in "\n".
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const bufferSize = 64 << 10

// Reader yields a file's text. Its errors do not name the file.
type Reader struct {
	text    io.Reader
	file    *os.File
	cleaner cleaner
}

// Open opens a file, which may be packed with gzip or bzip2. With no
// encodingName, UTF-16 and UTF-32 are detected, and bytes that are not UTF-8
// are read as Windows-1252.
func Open(path, encodingName string) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", path, Cause(err))
	}
	r, err := NewReader(file, encodingName)
	if err != nil {
		_ = file.Close() // nothing was written
		return nil, fmt.Errorf("%s: %w", path, Cause(err))
	}
	r.file = file
	return r, nil
}

// Cause strips the system call and the path from an error.
func Cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// NewReader is Open for bytes from anywhere.
func NewReader(source io.Reader, encodingName string) (*Reader, error) {
	unpacked, err := unpack(source)
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewReaderSize(unpacked, bufferSize)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if err := refuseBinary(head); err != nil {
		return nil, err
	}
	code := wideEncoding(head)
	if code == nil && encodingName == "" {
		encodingName = declaredEncoding(head)
	}
	if code == nil && encodingName != "" {
		if code, err = htmlindex.Get(encodingName); err != nil {
			return nil, fmt.Errorf(`unknown encoding %q; use a name such as "utf-8", "windows-1250" or "macintosh"`, encodingName)
		}
	}
	r := &Reader{text: buffered}
	if code != nil && code != unicode.UTF8 {
		r.text = transform.NewReader(r.text, code.NewDecoder())
	}
	r.cleaner.strict = code != nil
	r.text = transform.NewReader(r.text, &r.cleaner)
	return r, nil
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark or by the zero
// bytes that separators and line ends have in them.
func wideEncoding(head []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), bytes.HasPrefix(head, []byte("\xfe\xff")):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/16 && zeros[1] > 8*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > len(head)/16 && zeros[0] > 8*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// declaredEncoding returns the encoding that an XML declaration names, unless it
// is one that needs no telling. Editors change those and leave the declaration.
func declaredEncoding(head []byte) string {
	declaration, _, _ := bytes.Cut(head, []byte("?>"))
	_, rest, _ := bytes.Cut(declaration, []byte("encoding"))
	words := bytes.FieldsFunc(rest, func(r rune) bool { return strings.ContainsRune(`="' `, r) })
	if !bytes.HasPrefix(head, []byte("<?xml")) || len(words) == 0 {
		return ""
	}
	name := strings.ToLower(string(words[0]))
	if code, _ := htmlindex.Get(name); code == charmap.Windows1252 || strings.HasPrefix(name, "utf") {
		return ""
	}
	return name
}

func (r *Reader) Read(p []byte) (int, error) { return r.text.Read(p) }

// Guessed reports whether some bytes so far were not UTF-8 and were taken to be
// Windows-1252.
func (r *Reader) Guessed() bool { return r.cleaner.guessed }

// Close closes the file that Open opened. That cannot lose anything.
func (r *Reader) Close() {
	if r.file != nil {
		_ = r.file.Close()
	}
}
