package netfile

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/spell"
	"epish/internal/formats/textfile"
	"epish/internal/formats/workbook"
)

// source is the text of a file, of a member of a zip archive, or of a sheet.
type source struct {
	text  *textfile.Reader
	close func()
	// name is for messages, and file has the extension that may tell the format.
	name, file string
	isSheet    bool
	// notes say what was passed over, and doubts why the text may not be as it looks.
	notes, doubts []string
}

// separator returns 0 if it has to be detected.
func (s *source) separator() byte {
	if s.isSheet {
		return ','
	}
	return 0
}

// explain names the source of an error, and any doubt that may be its cause.
func (s *source) explain(err error) error {
	if s.doubts != nil {
		err = fmt.Errorf("%w; note that %s", err, strings.Join(s.doubts, ", and "))
	}
	return inFile(s.name, err)
}

// opener finds the text of a network, or of a table of nodes.
type opener struct {
	Part
	options  Options
	forNodes bool
}

// option gives the name of the option "member" or "sheet".
func (o opener) option(name string) string {
	if o.forNodes {
		return "node_" + name
	}
	return name
}

func (o opener) needless(name, kind string) error {
	return fmt.Errorf("%s applies to %s, and this is none; leave it out", o.option(name), kind)
}

// checkUsed keeps an option from being ignored.
func (o opener) checkUsed(inArchive, inWorkbook bool) error {
	switch {
	case o.Member != "" && !inArchive:
		return o.needless("member", "a zip archive")
	case o.Sheet.given() && !inWorkbook:
		return o.needless("sheet", "an .xlsx workbook")
	}
	return nil
}

func (o opener) open(ctx context.Context, path string) (*source, error) {
	s := &source{name: path, file: path}
	archive, err := textfile.OpenArchive(path)
	switch {
	case err != nil:
	case archive != nil:
		if s.close, err = archive.Close, o.openArchive(ctx, s, archive); err != nil {
			s.close()
		}
	default:
		if s.text, err = textfile.Open(path, o.options.Encoding); err != nil {
			return nil, err
		}
		if s.close, err = s.text.Close, o.checkUsed(false, false); err != nil {
			s.close()
		}
	}
	if err != nil {
		return nil, inFile(s.name, err)
	}
	return s, nil
}

func (o opener) openArchive(ctx context.Context, s *source, archive *textfile.Archive) error {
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
	s.name, s.file = s.name+"/"+member.Name, member.Name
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

func (o opener) openMember(s *source, archive *textfile.Archive, member *zip.File) error {
	if err := o.checkUsed(true, false); err != nil {
		return err
	}
	content, err := archive.Unpack(member)
	if err == nil {
		s.text, err = archive.Text(content, o.options.Encoding)
	}
	return err
}

func (o opener) openSheet(ctx context.Context, s *source, archive *textfile.Archive) error {
	book, err := workbook.Open(ctx, archive)
	if err != nil {
		return err
	}
	sheet, err := o.pickSheet(s, book.Sheets)
	if err != nil {
		return err
	}
	s.name, s.file, s.isSheet, s.doubts = s.name+"["+sheet.Name+"]", "", true, sheet.Doubts()
	rows, err := sheet.CSV(o.options.Decimal)
	if err == nil {
		s.text, err = archive.Text(rows, "")
	}
	return err
}

func sheetNames(sheets []*workbook.Sheet) (names []string) {
	for _, sheet := range sheets {
		names = append(names, sheet.Name)
	}
	return names
}

// pickSheet returns the sheet that was asked for, or else the only one that could be meant.
func (o opener) pickSheet(s *source, sheets []*workbook.Sheet) (*workbook.Sheet, error) {
	names := sheetNames(sheets)
	switch named := indexFold(names, o.Sheet.Name); {
	case o.Sheet.Position > len(sheets):
		return nil, fmt.Errorf("%s is %s, but there is no such sheet; choose from %s", o.option("sheet"), o.Sheet, some(lists.Map(names, quote)))
	case o.Sheet.Position > 0:
		if other := slices.Index(names, strconv.Itoa(o.Sheet.Position)); other >= 0 && other != o.Sheet.Position-1 {
			return nil, fmt.Errorf("%s is %s, which is the position of one sheet and the name of another; give the name in quotation marks", o.option("sheet"), o.Sheet)
		}
		return sheets[o.Sheet.Position-1], nil
	case o.Sheet.given() && named < 0:
		return nil, spell.Unknown("sheet", o.Sheet.Name, names)
	case o.Sheet.given():
		return sheets[named], nil
	}
	filled := slices.DeleteFunc(slices.Clone(sheets), (*workbook.Sheet).Empty)
	shown := slices.DeleteFunc(slices.Clone(filled), func(sheet *workbook.Sheet) bool { return sheet.Hidden })
	switch likely := o.likelyNames(sheetNames(shown)); {
	case len(filled) == 0:
		return nil, errors.New("every sheet is empty")
	case len(filled) == 1:
		return filled[0], nil
	case len(likely) == 1:
		o.noteOthers(s, "workbook", sheetNames(filled), likely[0])
		return sheets[slices.Index(names, likely[0])], nil
	}
	names = lists.Map(sheetNames(filled), quote)
	return nil, fmt.Errorf("it has %s (%s); say which to read, as in %s = %s", count(len(names), "sheet"), some(names), o.option("sheet"), names[0])
}
