package casefile

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"epish/internal/testkit/testenv"
)

func TestWorkbook(t *testing.T) {
	book := excelize.NewFile()
	day := func(n int) time.Time { return time.Date(2021, 3, n, 0, 0, 0, 0, time.UTC) }
	_, err := book.NewSheet("Table 1")
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	must(err)
	must(book.SetSheetName("Sheet1", "Notes"))
	must(book.SetCellValue("Notes", "A1", "Figures are provisional."))
	for corner, cells := range map[string][]any{
		"B1": {"Table 1: deaths by day, 2021"}, "B2": {"Updated", day(30)},
		"B4": {"Date", "Deaths\n(all ages)", "Rate"}, "B5": {day(14), 1234, 1.234}, "B6": {day(13), "1,100", "[x]"}, "B7": {"Total", 2334},
		"B9": {"1. Rates are for each 100,000 people."},
	} {
		must(book.SetSheetRow("Table 1", corner, &cells))
	}
	path := filepath.Join(t.TempDir(), "deaths.xlsx")
	must(book.SaveAs(path))

	s, err := Load(t.Context(), path, Options{})
	must(err)
	const want = "Deaths (all ages) Rate | 1 2021-03-13 1100 nil | 2 2021-03-14 1234 1.234"
	got, notes := show(s, "Deaths (all ages)", "Rate"), strings.Join(s.Notes, "\n")
	if got != want || !strings.Contains(notes, `deaths.xlsx[Table 1]: skipped line 7, "Total 2334", as a total`) {
		t.Errorf("read %s with the notes\n%s\nwant %s", got, notes, want)
	}
}

func TestPublicOutbreaks(t *testing.T) {
	for _, outbreak := range []struct {
		file, column string
		options      Options
		days         int
		total        float64
		// row is one that the series must have.
		row string
	}{
		{"influenza_england_1978_school.csv", "in_bed", Options{Start: "1978-01-21"}, 14, 1559, "| 6 1978-01-27 298 |"},
		{"ebola_kikwit_1995.csv", "onset", Options{}, 192, 292, "| 1 1995-01-06 1 |"},
		{"ebola_kikwit_1995.csv", "death", Options{}, 192, 236, "| 1 1995-01-06 0 |"},
		{"measles_hagelloch_1861.csv", "count", Options{Count: called("date_of_prodrome")}, 87, 188, "| 33 1861-12-01 20 |"},
	} {
		s, err := Load(t.Context(), testenv.Shared(t, "cases", outbreak.file), outbreak.options)
		if err != nil {
			t.Fatal(err)
		}
		total := 0.0
		for _, r := range s.Rows {
			total += r.Values[slices.Index(s.Columns, outbreak.column)].Number
		}
		if got := show(s, outbreak.column); len(s.Rows) != outbreak.days || total != outbreak.total || !strings.Contains(got, outbreak.row) || s.Notes != nil {
			t.Errorf("%s has %d days and %g in all, with the notes %q: %s", outbreak.file, len(s.Rows), total, s.Notes, got)
		}
	}
}
