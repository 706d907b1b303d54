package workbook

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/nfp"
)

// excelize tells a date from a number only by formatting it, which rounds both. So
// each format is replaced: by none, or by one that marks a count of days.
const (
	noFormat, daysFormat = 1_000_000, 1_000_001
	daysMark             = "\ue000"
	daysCode             = `"` + daysMark + `"0.0000000000`
)

// builtInDates lists the ranges of ids that ECMA-376 gives to dates and times.
var builtInDates = [][2]int{{14, 22}, {27, 36}, {45, 47}, {50, 58}, {71, 81}}

func (b *Book) showValues() {
	styles := b.file.Styles
	if styles == nil || styles.CellXfs == nil {
		return
	}
	isDate := map[int]bool{}
	for _, ids := range builtInDates {
		for id := ids[0]; id <= ids[1]; id++ {
			isDate[id] = true
		}
	}
	formats := made(&styles.NumFmts)
	for _, format := range formats.NumFmt {
		isDate[format.NumFmtID] = showsDate(format.FormatCode)
	}
	formats.NumFmt = append(formats.NumFmt[:0], nil)
	days := made(&formats.NumFmt[0])
	days.NumFmtID, days.FormatCode = daysFormat, daysCode
	for i, style := range styles.CellXfs.Xf {
		id := noFormat
		if style.NumFmtID != nil && isDate[*style.NumFmtID] {
			id = daysFormat
		}
		styles.CellXfs.Xf[i].NumFmtID = &id
	}
}

// made fills a nil pointer, whose type excelize does not export.
func made[T any](pointer **T) *T {
	if *pointer == nil {
		*pointer = new(T)
	}
	return *pointer
}

func showsDate(code string) bool {
	const longest = 255 // Excel's own limit
	parser := nfp.NumberFormatParser()
	sections := parser.Parse(code[:min(len(code), longest)])
	return len(sections) > 0 && slices.ContainsFunc(sections[0].Items, func(token nfp.Token) bool {
		return token.TType == nfp.TokenTypeDateTimes || token.TType == nfp.TokenTypeElapsedDateTimes
	})
}

// dateText writes a marked count of days as a date or, below one, as a time of day.
func (b *Book) dateText(cell string) string {
	const lastDay, millisecondsEach = 2_958_465, 86_400_000
	marked, isDate := strings.CutPrefix(cell, daysMark)
	days, err := strconv.ParseFloat(marked, 64)
	if !isDate || err != nil || !(days >= 0 && days <= lastDay) {
		return strings.Replace(cell, daysMark, "", 1)
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if settings := b.file.WorkBook.WorkbookPr; settings != nil && settings.Date1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	moment := time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*millisecondsEach))).UTC()
	switch {
	case days < 1:
		return moment.Format("15:04:05.999")
	case days == math.Trunc(days):
		return moment.Format(time.DateOnly)
	}
	return moment.Format("2006-01-02 15:04:05.999")
}
