package textfile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

// Archive is a zip file. Whatever is read from it, even from an archive within
// it, is held to the limit that the outermost file's size gives.
type Archive struct {
	*zip.Reader
	packed int64
	file   *os.File
}

// OpenArchive returns nil, and no error, for a file that is no zip archive.
func OpenArchive(path string) (*Archive, error) {
	// Looking into a pipe would take its first bytes from the next reader.
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil, nil //nolint:nilerr // Open reports it
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, Cause(err)
	}
	a, err := newArchive(file, info.Size(), info.Size())
	if a == nil {
		_ = file.Close() // nothing was written
		return nil, err
	}
	a.file = file
	return a, nil
}

func isZip(source io.Reader) bool {
	var magic [4]byte
	_, _ = io.ReadFull(source, magic[:]) // what is too short is no archive
	return string(magic[:]) == "PK\x03\x04" || string(magic[:]) == "PK\x05\x06"
}

func newArchive(source io.ReaderAt, size, packed int64) (*Archive, error) {
	if !isZip(io.NewSectionReader(source, 0, size)) {
		return nil, nil
	}
	r, err := zip.NewReader(source, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is extracted
		return nil, damaged(err)
	}
	for _, member := range r.File {
		member.Name = strings.ReplaceAll(member.Name, `\`, "/")
	}
	return &Archive{Reader: r, packed: packed}, nil
}

// Room returns the most bytes that may be unpacked.
func (a *Archive) Room() int64 { return roomFor(a.packed) }

// Check refuses members whose sizes together pass the limit. No member can yield
// more than the size that it declares.
func (a *Archive) Check(members ...*zip.File) error {
	var size float64
	for _, member := range members {
		size += float64(member.UncompressedSize64)
	}
	if size > float64(a.Room()) {
		return errTooPacked
	}
	return nil
}

// Unpack returns a member's bytes.
func (a *Archive) Unpack(member *zip.File) (io.Reader, error) {
	const encrypted = 1
	if member.Flags&encrypted != 0 {
		return nil, errors.New("it needs a password; unzip it first")
	}
	if err := a.Check(member); err != nil {
		return nil, err
	}
	content, err := member.Open() // closing it would free nothing
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, fmt.Errorf("it is packed by method %d, which cannot be read; unzip it first", member.Method)
	} else if err != nil {
		return nil, damaged(err)
	}
	return unpacker{content}, nil
}

// Text is NewReader for bytes that come from the archive.
func (a *Archive) Text(source io.Reader, encodingName string) (*Reader, error) {
	r, err := NewReader(source, encodingName)
	if err == nil {
		r.text = &limiter{packed: &a.packed, text: counter{reader: r.text}}
	}
	return r, err
}

// Inner returns a member that is an archive itself, or else nil.
func (a *Archive) Inner(member *zip.File) (*Archive, error) {
	content, err := a.Unpack(member)
	if err != nil {
		return nil, err
	}
	var whole bytes.Buffer
	if !isZip(io.TeeReader(content, &whole)) {
		return nil, nil
	}
	if member.UncompressedSize64 > uint64(max(freeBytes, 2*a.packed)) { // an archive hardly shrinks again
		return nil, errors.New("it is an archive within an archive, and too large to read there; unzip it first")
	}
	if _, err := whole.ReadFrom(content); err != nil {
		return nil, err
	}
	return newArchive(bytes.NewReader(whole.Bytes()), int64(whole.Len()), a.packed)
}

// Close closes the file that OpenArchive opened.
func (a *Archive) Close() { _ = a.file.Close() }
