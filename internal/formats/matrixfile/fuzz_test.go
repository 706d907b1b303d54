package matrixfile

import (
	"math"
	"strings"
	"testing"

	"epish/internal/base/lists"
	"epish/internal/formats/source"
)

// fuzzedOptions are tried in turn, so that the fuzzer reaches what they switch on.
var fuzzedOptions = []Options{
	{}, {Format: Long}, {Format: Wide, Fill: new(0.0)}, where("setting", "home"),
	{Header: new(true), RowLabels: new(true)}, {Header: new(false), Skip: 1, Decimal: ','},
	{From: source.Pick{Position: 2}, Value: source.Pick{Name: "rate"}},
}

// FuzzMatrix checks that any text gives a sound matrix, or an error that names the file.
func FuzzMatrix(f *testing.F) {
	for _, examples := range []map[string]example{wideExamples, longExamples} {
		for _, e := range examples {
			for choice := range fuzzedOptions {
				f.Add(e.file(), uint8(choice))
			}
		}
	}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		m, err := readText(text, fuzzedOptions[int(choice)%len(fuzzedOptions)])
		if err != nil {
			if !strings.HasPrefix(err.Error(), "m:") {
				t.Errorf("the error is %v", err)
			}
			return
		}
		sound := func(row []float64) bool {
			return len(row) == len(m.Rows) && lists.All(row, func(x float64) bool { return x >= 0 && x <= math.MaxFloat64 })
		}
		if len(m.Rows) == 0 || !lists.All(m.Rows, sound) || m.Names != nil && (len(m.Names) != len(m.Rows) || !distinct(m.Names)) {
			t.Errorf("read %s", show(m))
		}
	})
}
