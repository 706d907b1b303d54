// Package workbook gives the sheets of an .xlsx file as CSV, with the values that
// the cells hold and not the rounded ones that they show.
package workbook

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"epish/internal/base/memory"
	"epish/internal/formats/textfile"
)

// Book is an open workbook.
type Book struct {
	// Sheets lists those that hold cells, in the order of their tabs.
	Sheets []*Sheet
	file   *excelize.File
}

// Sheet is one table.
type Sheet struct {
	Name   string
	Hidden bool
	extent
	book *Book
}

// Empty reports whether no cell has a value.
func (s *Sheet) Empty() bool { return s.lastColumn == 0 }

// Is reports whether an archive is a workbook, and fails for those of other programs.
func Is(archive *textfile.Archive) (bool, error) {
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) })
	}
	if has("xl/workbook.bin") || has("mimetype") && has("content.xml") {
		return false, errors.New("this is an .xlsb or OpenDocument file; save it as .xlsx or CSV")
	}
	return has("[Content_Types].xml") && has("_rels/.rels"), nil
}

// neededParts leaves out pictures, charts, pivot tables and the like.
var neededParts = regexp.MustCompile(`(?i)^(\[Content_Types]\.xml|_rels/\.rels|xl/(_rels/)?workbook\d*\.xml(\.rels)?|xl/(styles|sharedStrings|(worksheets/)?[^/]*sheet[^/]*|worksheets/[^/]+)\.xml)$`)

// Open reads a workbook. excelize is shown only the parts that survey has found
// to be whole and within the limits, since it passes over damage in silence.
func Open(ctx context.Context, archive *textfile.Archive) (*Book, error) {
	parts := slices.DeleteFunc(slices.Clone(archive.File), func(f *zip.File) bool { return !neededParts.MatchString(f.Name) })
	found, err := surveyParts(ctx, archive, parts)
	if err != nil {
		return nil, err
	}
	if err := memory.Require(found.bytesNeeded, "the workbook", "save the sheet as CSV"); err != nil {
		return nil, err
	}
	var checked bytes.Buffer
	packer := zip.NewWriter(&checked)
	for _, part := range parts {
		err = errors.Join(err, packer.Copy(part))
	}
	b := &Book{}
	if err = errors.Join(err, packer.Close()); err == nil {
		// With both limits alike, it makes no temporary files and needs no closing.
		b.file, err = excelize.OpenReader(&checked, excelize.Options{UnzipSizeLimit: archive.Room(), UnzipXMLSizeLimit: archive.Room()})
	}
	if err != nil {
		return nil, damaged(err)
	}
	b.file.GetSheetList() // reads the list of sheets
	for _, tab := range b.file.WorkBook.Sheets.Sheet {
		if e, hasCells := found.sheets[path.Base(found.targets[tab.ID])]; hasCells {
			b.Sheets = append(b.Sheets, &Sheet{Name: tab.Name, Hidden: tab.State != "" && tab.State != "visible", extent: *e, book: b})
		}
	}
	if len(b.Sheets) == 0 {
		return nil, errors.New("this Office file has no sheet of cells; save the table as .xlsx or CSV")
	}
	b.showValues()
	return b, nil
}

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged (%w); open it in a spreadsheet and save it again", err)
}
