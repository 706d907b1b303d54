package calendar

import (
	"fmt"
	"strings"
	"testing"

	"epish/internal/base/lists"
)

// readAll gives the days of some cells, which " | " separates, or the error.
func readAll(s Style, texts string) string {
	var cells []Cell
	for i, text := range strings.Split(texts, " | ") {
		cells = append(cells, Cell{text, i + 1})
	}
	column, err := s.Read(cells)
	if err != nil {
		return err.Error()
	}
	return strings.Join(lists.Map(column.Days, Day.String), " | ")
}

func TestSpellings(t *testing.T) {
	for want, texts := range map[string][]string{
		"2021-03-14": {
			"2021-03-14", "2021/3/14", "2021.03.14", "2021. 3. 14.", "20210314", "14/03/2021", "3/14/2021", "3-14-21", "14.03.21", "X3.14.21",
			"14 Mar 2021", "14-MAR-21", "14MAR2021", "March 14th, 2021", "Mar. 14, 2021", "Sunday, 14 March 2021", "2021-Mar-14",
			"14. März 2021", "14 mars 2021", "14 de marzo de 2021", "2021年3月14日", "２０２１-０３-１４", "2021-03-14 [p]",
			"2021-03-14T23:30:00-05:00", "2021/03/14 00:00:00+00", "3/14/2021 12:00:00 AM", "2021-03-14T00:00:00.000Z", "2021-03-14 08:00 CET",
			"8 Mar 2021 - 14 Mar 2021", "8 to 14 March 2021", "2021-W10", "2021w10", "2021-W10-7", "Week 10, 2021", "KW 10/2021",
		},
		"2020-02-29": {"2020-02", "2/2020", "February 2020", "2020 Feb", "2020M02", "févr. 2020"},
	} {
		for _, text := range texts {
			if got := readAll(Style{}, text); got != want {
				t.Errorf("%s gives %s, want %s", text, got, want)
			}
		}
	}
	for _, text := range []string{"", "March", "5-9", "2021", "2021.05", "12:30", "1.234.567", "Cases to 14 March 2021", "2021-001", "14 jui 2021"} {
		if IsDate(text) {
			t.Errorf("%q is taken for a date", text)
		}
	}
}

func TestOneCellSettlesAnother(t *testing.T) {
	for texts, want := range map[string]string{
		"03/04/2021 | 13/04/2021": "2021-04-03 | 2021-04-13",
		"03/04/2021 | 03/14/2021": "2021-03-04 | 2021-03-14",
		"03.04.2021 | 04.04.2021": "2021-04-03 | 2021-04-04",
		"03/03/2021":              "2021-03-03",
		"2021-12 | 2021-13":       "2021-03-28 | 2021-04-04",
		"03/04/2021 | 04/04/2021": `1: in "03/04/2021" either the day or the month may come first`,
		"13/04/2021 | 04/14/2021": `2: "04/14/2021" has the month first, but "13/04/2021" on line 1 has the day first`,
		"21-03-04 | 21-03-05":     `1: in "21-03-04" the year may come first or last`,
		"2021-02-28 | 2021-02-29": `2: "2021-02-29" is no day of the calendar`,
		"2021-03-14 | 2021-W11":   `2: "2021-W11" is a week, but "2021-03-14" is a day`,
		"2021-W54":                `1: "2021-W54" is no week of 2021`,
		"14-Mar":                  `1: "14-Mar" lacks its year`,
	} {
		if got := readAll(Style{}, texts); !strings.HasPrefix(got, want) {
			t.Errorf("%s gives %s, want %s", texts, got, want)
		}
	}
}

// An MMWR week belongs to the year of its Wednesday.
func TestWeeksAgreeWithPackageTime(t *testing.T) {
	for sunday := dayOf(1995, 1, 1); sunday < dayOf(2025, 1, 1); sunday += 7 {
		year, week := sunday.time().ISOWeek()
		if got := readAll(Style{}, fmt.Sprintf("%d-W%02d", year, week)); got != sunday.String() {
			t.Fatalf("ISO week %d of %d ends on %s, want %s", week, year, got, sunday)
		}
		wednesday := (sunday + 3).time()
		text := fmt.Sprintf("%d-W%02d", wednesday.Year(), (wednesday.YearDay()+6)/7)
		if got := readAll(Style{Weeks: MMWR}, text); got != (sunday + 6).String() {
			t.Fatalf("the MMWR week %s ends on %s, want %s", text, got, sunday+6)
		}
	}
}

func TestLandmarks(t *testing.T) {
	if got := fmt.Sprint(First, Last, FromSerial(25_569)); got != "1000-01-01 9999-12-31 1970-01-01" {
		t.Error(got)
	}
}
