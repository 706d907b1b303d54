package render

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	_ "epish/internal/testkit/testenv/fixedseed"
)

func curve(group string, f func(float64) float64) Series {
	s := Series{Group: group}
	for x := 0.0; x <= 10; x += 0.25 {
		s.add(x, f(x))
		s.Low, s.High = append(s.Low, f(x)*0.9), append(s.High, f(x)*1.1)
	}
	return s
}

func outbreak() Panel {
	return Panel{X: Axis{Label: "time"}, Y: Axis{Label: "agents"}, Series: []Series{
		curve("S", func(x float64) float64 { return 100 / (1 + math.Exp(x-4)) }),
		curve("I", func(x float64) float64 { return 40 * math.Exp(-(x-4)*(x-4)/4) }),
	}}
}

func saved(t *testing.T, f Figure, name string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "new folder", name)
	if err := f.Save(path); err != nil {
		t.Fatal(err)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// extent returns the rectangle around the pixels of one colour.
func extent(picture image.Image, colour Colour) (found image.Rectangle) {
	wantR, wantG, wantB, _ := colour.RGBA()
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if r, g, b, _ := picture.At(x, y).RGBA(); r == wantR && g == wantG && b == wantB {
				found = found.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return found
}

func TestPNGHasTheSizeAskedForAndTheStatesColours(t *testing.T) {
	picture, err := png.Decode(bytes.NewReader(saved(t, Figure{Panels: []Panel{outbreak()}, Width: 4, Height: 3}, "a.png")))
	if err != nil {
		t.Fatal(err)
	}
	if got := picture.Bounds().Size(); got != image.Pt(4*dotsPerInch, 3*dotsPerInch) {
		t.Errorf("size = %v", got)
	}
	s, i := extent(picture, usualStates["S"]), extent(picture, usualStates["I"])
	if ratio := float64(i.Dy()) / float64(s.Dy()); s.Empty() || ratio < 0.35 || ratio > 0.7 {
		t.Errorf("S covers %v and I %v, which should be about half as high", s, i)
	}
}

func TestUsersTextStaysTextInSVG(t *testing.T) {
	const hostile = `</text><script>"β" & $x$`
	panel := outbreak()
	panel.Title, panel.X.Label, panel.Series[0].Group = hostile, "bell\a\xff", hostile
	decoder := xml.NewDecoder(bytes.NewReader(saved(t, Figure{Panels: []Panel{panel}}, "a.svg")))
	found := 0
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && string(text) == hostile {
			found++
		}
	}
	if found != 2 {
		t.Errorf("the text appears whole %d times, want 2", found)
	}
}

func TestPDFTakesGreek(t *testing.T) {
	panel := outbreak()
	panel.Title = "β = 0.5"
	if pdf := saved(t, Figure{Panels: []Panel{panel}}, "a.PDF"); !bytes.HasPrefix(pdf, []byte("%PDF-")) {
		t.Errorf("the file starts with %q", pdf[:8])
	}
}

func TestFiguresThatCannotBeDrawnSayWhy(t *testing.T) {
	one := func(p Panel) Figure { return Figure{Panels: []Panel{p}} }
	line := []Series{{X: []float64{1, 2}, Y: []float64{0, -1}}}
	for want, figure := range map[string]Figure{
		"nothing to plot":            {},
		"no finite numbers":          one(Panel{Series: []Series{{X: []float64{1}, Y: []float64{math.NaN()}}}}),
		"only values above 0":        one(Panel{Series: line, Y: Axis{Log: true}}),
		"2 values of x but 1 of y":   one(Panel{Series: []Series{{X: []float64{1, 2}, Y: []float64{1}}}}),
		"xmin must be below xmax":    one(Panel{Series: line, X: Axis{Min: new(5.0)}}),
		"in inches":                  {Panels: []Panel{outbreak()}, Width: 800},
		"no room for the data":       {Panels: []Panel{{Series: []Series{curve(strings.Repeat("long", 30), math.Sin)}}}, Width: 3},
		"end its name in .png, .svg": one(outbreak()),
	} {
		path := filepath.Join(t.TempDir(), "a.svg")
		if strings.Contains(want, ".png") {
			path += ".jpg"
		}
		if err := figure.Save(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if _, err := os.Stat(path); err == nil {
			t.Errorf("%s: a file was left", want)
		}
	}
}

func TestAnyNumbersDrawOrFailCleanly(t *testing.T) {
	number := rapid.OneOf(rapid.Float64(), rapid.Float64Range(-3, 3), rapid.SampledFrom([]float64{0, 1, math.NaN(), math.Inf(1)}))
	path := filepath.Join(t.TempDir(), "a.svg")
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(t, "n")
		column := rapid.SliceOfN(number, n, n)
		figure := Figure{Panels: []Panel{{
			X: Axis{Log: rapid.Bool().Draw(t, "logx")}, Y: Axis{Log: rapid.Bool().Draw(t, "logy")},
			Series: []Series{{
				Style: Style(rapid.IntRange(0, int(Bars)).Draw(t, "style")),
				X:     column.Draw(t, "x"), Y: column.Draw(t, "y"), Low: column.Draw(t, "low"), High: column.Draw(t, "high"),
			}},
		}}}
		if figure.Print(io.Discard, Terminal{Columns: 80, Rows: 24}) != nil || figure.Save(path) != nil {
			return
		}
		if svg, _ := os.ReadFile(path); bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
			t.Fatalf("the SVG holds a number that is not finite:\n%s", svg)
		}
	})
}

func TestTicksAreRound(t *testing.T) {
	for want, s := range map[string]scale{
		"0 0.2 0.4 0.6 0.8 1.0": {low: 0, high: 1},
		"0 1 2":                 {low: 0, high: 2, whole: true},
		"0 5e7 1e8":             {low: 0, high: 1.2e8},
		"0.01 0.1 1 10":         {Axis: Axis{Log: true}, low: 0.01, high: 30},
		"1e-9 1e-6 1e-3 1e0":    {Axis: Axis{Log: true}, low: 1e-11, high: 1},
	} {
		var labels []string
		for _, tick := range s.ticks(5) {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(strings.Fields(strings.Join(labels, " ")), " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAStateKeepsItsColourAndSharesItWithNoOther(t *testing.T) {
	states := []string{"S", "Ia", "Is", "H", "ICU", "R", "V", "D"}
	colours := StateColours(states)
	if distinct := slices.Compact(slices.Sorted(slices.Values(colours))); len(distinct) != len(states) {
		t.Errorf("%d states have %d colours", len(states), len(distinct))
	}
	if other := StateColours([]string{"R", "Ia"}); other[0] != colours[5] || other[1] != colours[1] {
		t.Errorf("R and Ia are %06x in one model and %06x, %06x in another", other, colours[5], colours[1])
	}
}

func TestTerminalDrawsTheDataWhereTheyBelong(t *testing.T) {
	var out strings.Builder
	figure := Figure{Panels: []Panel{{X: Axis{Label: "day"}, Y: Axis{Label: "cases"}, Series: []Series{
		{Label: "I", Style: Points, X: []float64{0, 5, 10}, Y: []float64{0, 10, 0}},
		{Label: "limit", X: []float64{0, 10}, Y: []float64{5, 5}},
	}}}}
	if err := figure.Print(&out, Terminal{Columns: 40, Rows: 16}); err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(out.String(), "\n")
	if lines[0] != "cases" || lines[1] != "10 ┤"+strings.Repeat(" ", 17)+"I" || strings.Count(lines[8], "I") != 2 ||
		!strings.Contains(lines[4], "*") || !strings.Contains(out.String(), "* limit") || strings.Contains(out.String(), "\x1b") {
		t.Errorf("got\n%s", out.String())
	}
	out.Reset()
	if err := figure.Print(&out, Terminal{Columns: 40, Rows: 16, Colour: true}); err != nil || !strings.Contains(out.String(), escapeCode(usualStates["I"])) {
		t.Errorf("no colour in\n%s", out.String())
	}
}

func TestHistogramCountsEveryValueOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64Range(1e-3, 1e3), 1, 50).Draw(t, "values")
		edges, err := BinEdges(values, rapid.IntRange(0, 20).Draw(t, "bins"), rapid.Bool().Draw(t, "log"))
		if err != nil {
			t.Fatal(err)
		}
		total := 0.0
		for _, count := range Histogram(values, edges, false).Y {
			total += count
		}
		if total != float64(len(values)) {
			t.Fatalf("counted %g of %d in %v", total, len(values), edges)
		}
	})
}

func TestBinsDoNotDependOnTheUnit(t *testing.T) {
	for _, bins := range []int{0, 29} {
		var first []float64
		for _, unit := range []float64{0.1, 1, 0.01, 10} {
			var values []float64
			for i := range 30 {
				values = append(values, slices.Repeat([]float64{float64(i+3) * unit}, i+1)...)
			}
			edges, err := BinEdges(values, bins, false)
			if err != nil {
				t.Fatal(err)
			}
			counts := Histogram(values, edges, false).Y
			if first == nil {
				first = counts
			}
			if !slices.Equal(counts, first) {
				t.Errorf("in units of %g the counts are %v, want %v", unit, counts, first)
			}
		}
	}
}

func TestALongPathKeepsItsEndsAndItsSpikes(t *testing.T) {
	path := make([]point, 100_000)
	for i := range path {
		path[i] = point{float64(i) / 1e5, 0.5}
	}
	path[123].y, path[124].y = 1, 0
	kept := thinned(path)
	for _, i := range []int{0, 123, 124, len(path) - 1} {
		if !slices.Contains(kept, path[i]) || len(kept) > 8000 {
			t.Errorf("%d points are kept, which should be few and include point %d", len(kept), i)
		}
	}
}

func TestIntegersGetBinsOfTheirOwn(t *testing.T) {
	values := []float64{1, 2, 2, 4}
	edges, _ := BinEdges(values, 0, false)
	if s := Histogram(values, edges, true); !slices.Equal(s.X, []float64{1, 2, 3, 4}) || !slices.Equal(s.Y, []float64{0.25, 0.5, 0, 0.25}) {
		t.Errorf("got %v at %v", s.Y, s.X)
	}
}

func TestCCDFIsTheShareAbove(t *testing.T) {
	if s := CCDF([]float64{3, 1, 1, 2}); !slices.Equal(s.X, []float64{1, 1, 2, 3}) || !slices.Equal(s.Y, []float64{1, 0.5, 0.25, 0}) {
		t.Errorf("got %v at %v", s.Y, s.X)
	}
}

func TestTreeHangsEachCaseFromItsSourcesLatestInfection(t *testing.T) {
	panel := Tree([]Infection{{1, "b", "a"}, {2, "a", "b"}, {3, "c", "a"}, {4, "d", ""}})
	links, cases, firsts := panel.Series[0], panel.Series[1], panel.Series[2]
	if !slices.Equal(firsts.X, []float64{0, 4}) || !slices.Equal(cases.X, []float64{1, 2, 3}) || !slices.Equal(cases.Y, []float64{-1, -2, -3}) {
		t.Errorf("first cases at %v, others at %v in rows %v", firsts.X, cases.X, cases.Y)
	}
	if i := slices.Index(links.X, 3); links.Y[i] != -2 {
		t.Errorf("c hangs from row %g, not from a's second infection", links.Y[i])
	}
}
