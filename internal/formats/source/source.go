// Package source finds the text that a user means in a file, a zip archive or a workbook.
package source

import (
	"archive/zip"
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/memory"
	"epish/internal/formats/textfile"
	"epish/internal/formats/workbook"
)

// Source is the text of a file, of a member of a zip archive, or of a sheet.
type Source struct {
	Text  *bufio.Reader
	Close func()
	// Name is for messages, and File has the extension that may tell the format.
	Name, File string
	IsSheet    bool
	// Notes say what was passed over, and Doubts why the text may not be as it looks.
	Notes, Doubts []string
	text          *textfile.Reader
}

// Separator returns the one to split the text by, given the user's. Either is 0 if unknown.
func (s *Source) Separator(given byte) (byte, error) {
	switch {
	case !s.IsSheet:
		return given, nil
	case given != 0:
		return 0, textfile.InFile(s.Name, errors.New("separator does not apply to a workbook; leave it out"))
	}
	return ',', nil
}

// Remarks returns the doubts and the notes, once the text has been read.
func (s *Source) Remarks() []string {
	remarks := slices.Concat(s.Doubts, s.Notes)
	if s.text != nil && s.text.Guessed() {
		remarks = append(remarks, "read as Windows-1252 (encoding = names another)")
	}
	return remarks
}

// Explain names the source of an error, and any doubt that may be its cause.
func (s *Source) Explain(err error) error {
	if s.Doubts != nil {
		err = fmt.Errorf("%w; note that %s", err, strings.Join(s.Doubts, ", and "))
	}
	return textfile.InFile(s.Name, err)
}

// Pick chooses a sheet or a column.
type Pick struct {
	Name string
	// Position counts from 1.
	Position int
}

// Given reports whether anything is chosen.
func (p Pick) Given() bool { return p != Pick{} }

func (p Pick) String() string {
	if p.Position > 0 {
		return strconv.Itoa(p.Position)
	}
	return strconv.Quote(p.Name)
}

// Options say which text is meant.
type Options struct {
	Member   string
	Sheet    Pick
	Encoding string
	// Decimal, if not 0, is the mark that a sheet's numbers get.
	Decimal byte
	// Prefix goes before "member" and "sheet" in messages.
	Prefix string
	// Likely keeps the members or sheets that could be meant. By default, all but prose could.
	Likely func(names []string) []string
	// TooLarge is the error when reading on would pass the memory limit.
	TooLarge error
}

func (o Options) needless(name, kind string) error {
	return fmt.Errorf("%s applies to %s, and this is none; leave it out", o.Prefix+name, kind)
}

// checkUsed keeps an option from being ignored.
func (o Options) checkUsed(inArchive, inWorkbook bool) error {
	switch {
	case o.Member != "" && !inArchive:
		return o.needless("member", "a zip archive")
	case o.Sheet.Given() && !inWorkbook:
		return o.needless("sheet", "an .xlsx workbook")
	}
	return nil
}

// Open finds the text in a file. Its errors name the file.
func Open(ctx context.Context, path string, o Options) (*Source, error) {
	s := &Source{Name: path, File: path}
	archive, err := textfile.OpenArchive(path)
	switch {
	case err != nil:
	case archive != nil:
		if s.Close, err = archive.Close, o.openArchive(ctx, s, archive); err != nil {
			s.Close()
		}
	default:
		if s.text, err = textfile.Open(path, o.Encoding); err != nil {
			return nil, err
		}
		if s.Close, err = s.text.Close, o.checkUsed(false, false); err != nil {
			s.Close()
		}
	}
	if err != nil {
		return nil, textfile.InFile(s.Name, err)
	}
	s.Text = buffer(ctx, s.text, o.TooLarge)
	return s, nil
}

func (o Options) openArchive(ctx context.Context, s *Source, archive *textfile.Archive) error {
	isBook, err := workbook.Is(archive)
	switch {
	case err != nil:
		return err
	case isBook && o.Member != "":
		return o.needless("member", "a zip archive")
	case isBook:
		return o.openSheet(ctx, s, archive)
	}
	member, err := o.pickMember(s, archive.File)
	if err != nil {
		return err
	}
	s.Name, s.File = s.Name+"/"+member.Name, member.Name
	inner, err := archive.Inner(member)
	if inner == nil && err == nil {
		return o.openMember(s, archive, member)
	}
	if err == nil {
		isBook, err = workbook.Is(inner)
	}
	if err == nil && !isBook {
		err = errors.New("this is an archive within an archive; unzip the outer one first")
	}
	if err != nil {
		return err
	}
	return o.openSheet(ctx, s, inner)
}

func (o Options) openMember(s *Source, archive *textfile.Archive, member *zip.File) error {
	if err := o.checkUsed(true, false); err != nil {
		return err
	}
	content, err := archive.Unpack(member)
	if err == nil {
		s.text, err = archive.Text(content, o.Encoding)
	}
	return err
}

func (o Options) openSheet(ctx context.Context, s *Source, archive *textfile.Archive) error {
	book, err := workbook.Open(ctx, archive)
	if err != nil {
		return err
	}
	sheet, err := o.pickSheet(s, book.Sheets)
	if err != nil {
		return err
	}
	s.Name, s.File, s.IsSheet, s.Doubts = s.Name+"["+sheet.Name+"]", "", true, sheet.Doubts()
	rows, err := sheet.CSV(o.Decimal)
	if err == nil {
		s.text, err = archive.Text(rows, "")
	}
	return err
}

// buffer also makes reading stop when the context ends, or the memory would.
func buffer(ctx context.Context, text io.Reader, tooLarge error) *bufio.Reader {
	const readsPerCheck = 64
	var growth memory.Growth
	reads := 0
	return bufio.NewReaderSize(readerFunc(func(p []byte) (int, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if reads++; reads%readsPerCheck == 0 && !growth.CanGoOn() {
			return 0, tooLarge
		}
		return text.Read(p)
	}), 16<<10)
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }
