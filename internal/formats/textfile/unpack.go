package textfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

// A packed file may unpack to freeBytes, or to mostRatio times its size. Real
// lists of edges shrink less than twentyfold.
const (
	freeBytes = 32 << 20
	mostRatio = 200
)

func roomFor(packed int64) int64 { return max(freeBytes, mostRatio*packed) }

var errTooPacked = fmt.Errorf("it unpacks to more than %d MB and more than %d times its size, which is the limit; "+
	"if that is expected, unpack it first, or save a sheet as CSV", freeBytes>>20, mostRatio)

// unpack undoes gzip and bzip2, which it knows by their first bytes.
func unpack(source io.Reader) (io.Reader, error) {
	packed := &counter{reader: source}
	buffered := bufio.NewReader(packed)
	head, err := buffered.Peek(10)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		text, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, damaged(err)
		}
		return &limiter{&packed.bytes, counter{reader: unpacker{text}}}, nil
	case bytes.HasPrefix(head, []byte("BZh")) && bytes.HasSuffix(head, []byte("1AY&SY")):
		return &limiter{&packed.bytes, counter{reader: unpacker{bzip2.NewReader(buffered)}}}, nil
	}
	return buffered, nil
}

type counter struct {
	reader io.Reader
	bytes  int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.reader.Read(p)
	c.bytes += int64(n)
	return n, err
}

// limiter stops a text that outgrows the packed bytes that it comes from.
type limiter struct {
	packed *int64
	text   counter
}

func (l *limiter) Read(p []byte) (int, error) {
	if l.text.bytes > roomFor(*l.packed) {
		return 0, errTooPacked
	}
	return l.text.Read(p)
}

// unpacker words a decompressor's errors.
type unpacker struct{ text io.Reader }

func (u unpacker) Read(p []byte) (int, error) {
	n, err := u.text.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

func damaged(err error) error {
	return fmt.Errorf("the packed data is damaged or cut short (%s); fetch the file again", err.Error())
}

var binaryKinds = []struct {
	offset      int
	magic, what string
}{
	{0, "PK\x03\x04", "a zip archive or a spreadsheet; unzip it, or save the sheet as CSV"},
	{0, "\xd0\xcf\x11\xe0", "an old Excel workbook, or one with a password; save the sheet as CSV"},
	{0, "\xfd7zXZ\x00", "packed with xz; unpack it first"},
	{0, "\x28\xb5\x2f\xfd", "packed with zstd; unpack it first"},
	{0, "\x1f\x8b", "packed twice; unpack it first"},
	{0, "SQLite format 3\x00", "a SQLite database, not text"},
	{257, "ustar\x00", "a tar archive; extract the file that you want"},
	{257, "ustar  \x00", "a tar archive; extract the file that you want"},
	{0, "version https://git-lfs", "a Git LFS pointer, not the data; run git lfs pull"},
}

func refuseBinary(head []byte) error {
	for _, kind := range binaryKinds {
		if len(head) > kind.offset && bytes.HasPrefix(head[kind.offset:], []byte(kind.magic)) {
			return errors.New("this is " + kind.what)
		}
	}
	return nil
}
