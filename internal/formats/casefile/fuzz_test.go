package casefile

import (
	"math"
	"strings"
	"testing"
	"time"

	"epish/internal/formats/calendar"
	"epish/internal/formats/source"
)

// fuzzedOptions are tried in turn, so that the fuzzer reaches what they switch on.
var fuzzedOptions = []Options{
	{}, running, lineList, {Where: where("region", "N"), Start: "2021-03-12"},
	{Time: source.Pick{Position: 1}, Dates: Serial, FillGaps: new(true)}, {Weeks: calendar.MMWR, Unit: calendar.OneWeek, Decimal: ','},
	{Count: source.Pick{Position: 1}, Start: "2020-12-01", Missing: []string{""}, Separator: ' '},
}

// FuzzSeries checks that any text gives a sound series, or an error that names the file.
func FuzzSeries(f *testing.F) {
	for _, examples := range []map[string]example{layoutExamples, timeExamples, valueExamples} {
		for _, e := range examples {
			for choice := range fuzzedOptions {
				f.Add(e.file(), uint8(choice))
			}
		}
	}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		s, err := readText(text, fuzzedOptions[int(choice)%len(fuzzedOptions)])
		if err != nil {
			if !strings.HasPrefix(err.Error(), "f:") {
				t.Errorf("the error is %v", err)
			}
			return
		}
		sound, before := len(s.Rows) > 0 && len(distinct(append(s.Columns, "t", "date"))) == len(s.Columns)+2, math.Inf(-1)
		for _, r := range s.Rows {
			_, err := time.Parse(time.DateOnly, r.Date)
			sound, before = sound && r.T > before && r.T <= math.MaxFloat64 && len(r.Values) == len(s.Columns) && (r.Date == "" || err == nil), r.T
		}
		if !sound {
			t.Errorf("read %.500s", show(s))
		}
	})
}
