package workbook

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/xml"
	"fmt"
	"path"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"epish/internal/formats/textfile"
)

// These bound what a small file can make excelize hold or do.
const (
	// maxTabs bounds the sheets, and also the links between parts.
	maxTabs = 5000
	// A workbook may have freeElements outside its cells, or one for each
	// roomPerElement bytes that it may unpack to.
	freeElements    = 500_000
	roomPerElement  = 200
	bytesPerElement = 600
	// maxRowBytes bounds the number of columns times the longest text.
	maxRowBytes = 256 << 20
)

// survey walks through a workbook's parts before excelize does.
type survey struct {
	*textfile.XML
	ctx  context.Context
	room int64

	// sheets goes by the name of the part, and targets gives that for a link's id.
	sheets      map[string]*extent
	targets     map[string]string
	bytesNeeded float64

	elements, tabs, links int
	// places counts the cells of each row up to its last, even the empty ones.
	places, columns, longestText int
	// strings counts the shared texts, and stringsUsed is the most that a cell needs.
	strings, stringsUsed int
}

// extent is what a sheet holds.
type extent struct {
	// firstColumn and lastColumn are those with values, counted from 1.
	firstColumn, lastColumn int
	hiddenRows              int
	// uncomputed is the first formula with no saved value, and merged the first
	// cell that covers several rows.
	uncomputed, merged string
}

// Doubts lists where the text may differ from what a spreadsheet shows.
func (e extent) Doubts() (doubts []string) {
	if e.hiddenRows > 0 {
		doubts = append(doubts, fmt.Sprintf("hidden rows are read too (there are %d)", e.hiddenRows))
	}
	if e.uncomputed != "" {
		doubts = append(doubts, fmt.Sprintf("formulas with no saved value, such as %s, are empty (save the file in a spreadsheet to compute them)", e.uncomputed))
	}
	if e.merged != "" {
		doubts = append(doubts, fmt.Sprintf("merged cells, such as %s, have a value only in their first row (unmerge and fill them)", e.merged))
	}
	return doubts
}

func surveyParts(ctx context.Context, archive *textfile.Archive, parts []*zip.File) (*survey, error) {
	if err := archive.Check(parts...); err != nil {
		return nil, err
	}
	s := &survey{ctx: ctx, room: archive.Room(), sheets: map[string]*extent{}, targets: map[string]string{}}
	for _, part := range parts {
		content, err := archive.Unpack(part)
		if err == nil {
			s.XML = textfile.NewXML(content)
			err = s.within(part.Name)
		}
		if err != nil {
			return nil, fmt.Errorf("in its part %s: %w", part.Name, err)
		}
		s.bytesNeeded += 3 * float64(part.UncompressedSize64)
	}
	s.bytesNeeded += bytesPerElement * float64(s.elements)
	switch {
	case s.stringsUsed > s.strings:
		return nil, damaged(fmt.Errorf("a cell stands for text %d of only %d", s.stringsUsed, s.strings))
	case s.columns*s.longestText > maxRowBytes:
		return nil, fmt.Errorf("its %d columns times its longest text pass the limit of %d MB for a row; save the sheet as CSV", s.columns, maxRowBytes>>20)
	}
	return s, nil
}

func (s *survey) within(part string) error {
	return s.Each(func(e xml.StartElement) error { return s.element(part, e) })
}

func (s *survey) element(part string, e xml.StartElement) error {
	switch e.Name.Local {
	case "sheetData":
		return s.rows(part)
	case "sheet":
		s.tabs++
	case "Relationship":
		if s.links++; strings.HasPrefix(part, "xl/") {
			s.targets[textfile.Attr(e, "Id")] = strings.ReplaceAll(textfile.Attr(e, "Target"), `\`, "/")
		}
	case "mergeCell":
		if sheet, ref := s.sheets[path.Base(part)], textfile.Attr(e, "ref"); sheet != nil && coversRows(ref) {
			sheet.merged = cmp.Or(sheet.merged, ref)
		}
	}
	most := max(freeElements, int(s.room/roomPerElement))
	switch s.elements++; {
	case s.elements > most:
		return fmt.Errorf("its styles, texts and the like pass the limit of %d for a file of its size; save the sheet as CSV", most)
	case max(s.tabs, s.links) > maxTabs:
		return fmt.Errorf("it has more than the limit of %d sheets; save the one that is meant as CSV", maxTabs)
	}
	start := s.Offset()
	err := s.within(part)
	if e.Name.Local == "si" {
		s.strings, s.longestText = s.strings+1, max(s.longestText, s.Offset()-start)
	}
	return cmp.Or(err, s.ctx.Err())
}

func coversRows(ref string) bool {
	from, to, _ := strings.Cut(ref, ":")
	_, top, _ := excelize.CellNameToCoordinates(from)
	_, bottom, err := excelize.CellNameToCoordinates(to)
	return err == nil && top != bottom
}

func (s *survey) rows(part string) error {
	sheet, row := &extent{}, 0
	s.sheets[path.Base(part)] = sheet
	return s.Each(func(e xml.StartElement) error {
		next, err := strconv.Atoi(cmp.Or(textfile.Attr(e, "r"), strconv.Itoa(row+1)))
		if e.Name.Local != "row" || err != nil || next <= row || next > excelize.TotalRows {
			return damaged(fmt.Errorf("what follows row %d is not a later row, up to %d", row, excelize.TotalRows))
		}
		if hidden := textfile.Attr(e, "hidden"); hidden == "1" || hidden == "true" {
			sheet.hiddenRows++
		}
		row = next
		return cmp.Or(s.cells(part, sheet, row), s.ctx.Err())
	})
}

func (s *survey) cells(part string, sheet *extent, row int) error {
	column, lastFilled := 0, 0
	err := s.Each(func(e xml.StartElement) (err error) {
		if e.Name.Local != "c" {
			return s.element(part, e)
		}
		next := column + 1
		if name := textfile.Attr(e, "r"); name != "" {
			next, _, err = excelize.CellNameToCoordinates(name)
		}
		if err != nil || next <= column || next > excelize.MaxColumns {
			return damaged(fmt.Errorf("the cells of row %d are out of order, or past column %d", row, excelize.MaxColumns))
		}
		column = next
		filled, formula, err := s.cell(part, textfile.Attr(e, "t"))
		if filled {
			sheet.firstColumn, sheet.lastColumn = min(cmp.Or(sheet.firstColumn, column), column), max(sheet.lastColumn, column)
		} else if formula && sheet.uncomputed == "" && textfile.Attr(e, "t") != "str" {
			sheet.uncomputed, _ = excelize.CoordinatesToCellName(column, row) // both have been checked
		}
		if filled || formula {
			lastFilled = column
		}
		return err
	})
	s.places, s.columns = s.places+lastFilled, max(s.columns, lastFilled)
	if int64(s.places) > s.room {
		return fmt.Errorf("its rows reach over more than the limit of %d cells for a file of its size; delete what lies far to the right", s.room)
	}
	return err
}

func (s *survey) cell(part, kind string) (filled, formula bool, err error) {
	err = s.Each(func(e xml.StartElement) error {
		switch e.Name.Local {
		case "f":
			formula = true
			return nil
		case "is":
			return s.Each(func(e xml.StartElement) error {
				if e.Name.Local == "t" {
					text, err := s.Text()
					filled = filled || text != ""
					return err
				}
				filled = true
				return s.element(part, e)
			})
		}
		value, err := s.Text()
		if filled = filled || value != ""; kind == "s" && value != "" {
			index, bad := strconv.ParseUint(value, 10, 31)
			if s.stringsUsed = max(s.stringsUsed, int(index)+1); bad != nil {
				return damaged(fmt.Errorf("a cell stands for the text %.20q", value))
			}
		}
		return err
	})
	return filled, formula, err
}
