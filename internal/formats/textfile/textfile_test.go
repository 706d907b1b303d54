package textfile

import (
	"bytes"
	"compress/gzip"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

func readAll(source io.Reader, encodingName string) (text string, guessed bool, err error) {
	r, err := NewReader(source, encodingName)
	if err != nil {
		return "", false, err
	}
	all, err := io.ReadAll(r)
	return string(all), r.Guessed(), err
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text)) // a Buffer never fails
	_ = w.Close()
	return packed.String()
}

func TestEverySpellingGivesTheSameText(t *testing.T) {
	const want = "é €\nb\n"
	for _, c := range []struct {
		name, bytes, encoding string
		guessed               bool
	}{
		{name: "UTF-8", bytes: want},
		{name: "marked", bytes: "\ufeffé €\n\ufeffb\n"},
		{name: "CRLF", bytes: "é €\r\nb\r\n\x1a"},
		{name: "CR", bytes: "é €\rb\r"},
		{name: "Windows-1252", bytes: "\xe9 \x80\nb\n", guessed: true},
		{name: "named", bytes: "\x8e \xdb\nb\n", encoding: "macintosh"},
		{name: "UTF-16LE", bytes: "\xff\xfe\xe9\x00 \x00\xac\x20\n\x00b\x00\n\x00"},
		{name: "UTF-16BE unmarked", bytes: "\x00\xe9\x00 \x20\xac\x00\n\x00b\x00\n"},
		{name: "UTF-32", bytes: "\xff\xfe\x00\x00\xe9\x00\x00\x00 \x00\x00\x00\xac\x20\x00\x00\n\x00\x00\x00b\x00\x00\x00\n\x00\x00\x00"},
		{name: "gzip in two parts", bytes: gzipped("é €\n") + gzipped("b\n")},
		{name: "bzip2", bytes: "BZh91AY\x26SY\x3b\x86\xc5\xa7\x00\x00\x03\xd1U\x00\x10\x40\x00\x10\x00\x10\x00\x00\x24\x08\x00\x10\x00\x20\x00\x22\x06\x27\xa8C\x02\x22\x88\x04x\xbb\x92\x29\xc2\x84\x81\xdc6\x2d8"},
	} {
		got, guessed, err := readAll(iotest.OneByteReader(strings.NewReader(c.bytes)), c.encoding)
		if got != want || guessed != c.guessed || err != nil {
			t.Errorf("%s: got %q, guessed %v, %v", c.name, got, guessed, err)
		}
	}
}

func TestWhatIsNotTextIsRefusedByName(t *testing.T) {
	for _, c := range []struct{ bytes, encoding, want string }{
		{bytes: "PK\x03\x04...", want: "save the sheet as CSV"},
		{bytes: gzipped(gzipped("a")), want: "packed twice"},
		{bytes: gzipped("a b\n")[:20], want: "cut short"},
		{bytes: gzipped(strings.Repeat("0", 2*freeBytes)), want: "which is the limit"},
		{bytes: strings.Repeat("text ", 200) + "\x00", want: "zero byte"},
		{bytes: "\xe9", encoding: "utf-8", want: "not valid UTF-8"},
		{bytes: "a", encoding: "latin-99", want: `unknown encoding "latin-99"`},
	} {
		if _, _, err := readAll(strings.NewReader(c.bytes), c.encoding); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestErrorsNameTheFileOnce(t *testing.T) {
	folder := t.TempDir()
	for _, path := range []string{folder, filepath.Join(folder, "absent")} {
		if _, err := Open(path, ""); err == nil || strings.Count(err.Error(), path) != 1 {
			t.Errorf("reading %s gave %v", path, err)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{"a\r\nb\xe9", "\xff\xfea\x00", gzipped("a\r"), `<?xml encoding="koi8-r"?>` + "\xc1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, bytes string) {
		text, _, err := readAll(strings.NewReader(bytes), "")
		if err != nil {
			return
		}
		if !utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00\ufeff") {
			t.Fatalf("%q is not clean", text)
		}
		if slowly, _, err := readAll(iotest.OneByteReader(strings.NewReader(bytes)), ""); err != nil || slowly != text {
			t.Fatalf("a byte at a time gave %q, %v; want %q", slowly, err, text)
		}
	})
}
