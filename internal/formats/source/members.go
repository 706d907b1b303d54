package source

import (
	"archive/zip"
	"errors"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/base/spell"
	"epish/internal/formats/textfile"
	"epish/internal/formats/workbook"
)

// This file tells, by their names, which file of an archive or sheet of a workbook is meant.

var (
	// systemFile matches what an operating system adds, and the folders.
	systemFile = textfile.LazyPattern(`(?i)(?:^|/)(?:__MACOSX/|\.[^./][^/]*(?:/|$)|thumbs\.db$|desktop\.ini$|$)`)
	prose      = textfile.LazyPattern(`(?i)^(?:meta\.|(?:licen[cs]e|copying|citation|changelog|about|notes?|info|description|codebook)(?:\.|$))|` +
		`read[-_ ]?me|\.(?:md|rst|html?|pdf|docx?|rtf|tex|bib|png|jpe?g|gif|svg|py|r|m|ipynb|lua|sh)$`)
)

// IsProse accepts the name of a file or a sheet that only describes the data.
func IsProse(name string) bool { return prose().MatchString(path.Base(name)) }

func (o Options) likelyNames(names []string) []string {
	if o.Likely != nil {
		return o.Likely(names)
	}
	return slices.DeleteFunc(slices.Clone(names), IsProse)
}

func (o Options) pickMember(s *Source, files []*zip.File) (*zip.File, error) {
	var names []string
	for _, file := range files {
		if !systemFile().MatchString(file.Name) {
			names = append(names, file.Name)
		}
	}
	likely := o.likelyNames(names)
	switch {
	case len(names) == 0:
		return nil, errors.New("the archive holds no file")
	case o.Member != "":
		if likely = membersCalled(o.Member, names); likely == nil {
			return nil, spell.Unknown("member", o.Member, names)
		}
	case len(likely) == 1:
		o.noteOthers(s, "archive", names, likely[0])
	case len(likely) == 0:
		likely = names
	}
	if len(likely) > 1 {
		return nil, fmt.Errorf("%d of its files could be meant (%s); say which, as in %s = %q", len(likely), phrase.Some(likely), o.Prefix+"member", likely[0])
	}
	return files[slices.IndexFunc(files, func(file *zip.File) bool { return file.Name == likely[0] })], nil
}

func (o Options) noteOthers(s *Source, container string, names []string, picked string) {
	others := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == picked })
	if len(others) > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("the %s also holds %s", container, phrase.Some(others)))
	}
}

// membersCalled takes a whole path before a name in any folder, and either before other capitals.
func membersCalled(wanted string, names []string) []string {
	wanted = textfile.PlainText(strings.ReplaceAll(wanted, `\`, "/"))
	for _, same := range []func(name string) bool{
		func(name string) bool { return name == wanted },
		func(name string) bool { return strings.HasSuffix(name, "/"+wanted) },
		func(name string) bool {
			return strings.HasSuffix("/"+strings.ToLower(name), "/"+strings.ToLower(wanted))
		},
	} {
		if found := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !same(textfile.PlainText(name)) }); len(found) > 0 {
			return found
		}
	}
	return nil
}

func sheetNames(sheets []*workbook.Sheet) (names []string) {
	for _, sheet := range sheets {
		names = append(names, sheet.Name)
	}
	return names
}

// pickSheet returns the sheet that was asked for, or else the only one that could be meant.
func (o Options) pickSheet(s *Source, sheets []*workbook.Sheet) (*workbook.Sheet, error) {
	names := sheetNames(sheets)
	switch named := lists.IndexFold(names, o.Sheet.Name); {
	case o.Sheet.Position > len(sheets):
		return nil, fmt.Errorf("%s is %s, but there is no such sheet; choose from %s", o.Prefix+"sheet", o.Sheet, phrase.Some(lists.Map(names, phrase.Quote)))
	case o.Sheet.Position > 0:
		if other := slices.Index(names, strconv.Itoa(o.Sheet.Position)); other >= 0 && other != o.Sheet.Position-1 {
			return nil, fmt.Errorf("%s is %s, which is the position of one sheet and the name of another; give the name in quotation marks", o.Prefix+"sheet", o.Sheet)
		}
		return sheets[o.Sheet.Position-1], nil
	case o.Sheet.Given() && named < 0:
		return nil, spell.Unknown("sheet", o.Sheet.Name, names)
	case o.Sheet.Given():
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
	names = lists.Map(sheetNames(filled), phrase.Quote)
	return nil, fmt.Errorf("it has %s (%s); say which to read, as in %s = %s", phrase.Count(len(names), "sheet"), phrase.Some(names), o.Prefix+"sheet", names[0])
}
