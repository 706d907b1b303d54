package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// scope gives each name a formula.
type scope map[string]*Formula

func (s scope) Lookup(name string) (float64, *Formula, bool) { return 1, s[name], s[name] != nil }

func parsed(texts ...string) (all []*Formula) {
	for _, text := range texts {
		f, err := Parse(text)
		if err != nil {
			panic(fmt.Sprint(text, ": ", err))
		}
		all = append(all, f)
	}
	return all
}

func curveOf(times, values string, lines bool) *Formula {
	f, err := NewCurve(parsed(strings.Fields(times)...), parsed(strings.Fields(values)...), lines)
	if err != nil {
		panic(err)
	}
	return f
}

var names = scope{
	"a": Number(2), "β_1": Number(0.5), "exp": Number(7),
	"steps": curveOf("1 a 0.1*30", "5 a -1", false), "lines": curveOf("-1 1 3", "0 4 a*t", true),
}

func TestValues(t *testing.T) {
	for _, c := range []struct {
		text     string
		at, want float64
	}{
		{"1 + 2 * 3 - 4 / 8", 0, 6.5}, {"8 / 4 / 2 - 3 - 1", 0, -3}, {"-2^2", 0, -4}, {"2^3^2", 0, 512}, {"2^-1", 0, 0.5}, {"2 * -a", 0, -4},
		{"(1 + a) * β_1", 0, 1.5}, {"1e-1 + .5 + 2. + 1E+1", 0, 12.6}, {"min(3, a, 4) + max(t, 1)", 5, 7}, {"exp * exp(0)", 0, 7},
		{"sqrt(abs(-9)) + log(exp(a))", 0, 5}, {"cos(2 * pi * t) + sin(pi / 2)", 0.5, 0},
		{"steps", 0, 5}, {"steps", 1.99, 5}, {"steps", 2, 2}, {"steps", 3, -1}, {"steps", 100, -1},
		{"lines", 0, 2}, {"lines", 1, 4}, {"lines", 1.5, 3.75}, {"lines", 4, 8},
	} {
		if got := parsed(c.text)[0].At(c.at, names); !(math.Abs(got-c.want) < 1e-12) {
			t.Errorf("%s at %g is %g, want %g", c.text, c.at, got, c.want)
		}
	}
	if got := parsed("pi * t")[0].At(5, scope{"pi": Number(3), "t": Number(2)}); got != 6 {
		t.Errorf("with names of its own for pi and t, pi * t is %g, want 6", got)
	}
}

func TestErrorsPointAtThePlace(t *testing.T) {
	for text, want := range map[string]string{
		"":                        `at its end, a name, a number or "(" is missing`,
		"β *":                     `at its end, a name`,
		"β * * 2":                 `at character 5, a name`,
		"2 beta":                  `at character 3, "beta" cannot follow`,
		"2(a + 1)":                `at character 2, "(" cannot follow`,
		"0,5":                     `at character 2, "," cannot follow`,
		"(a + 1":                  `at its end, a ")"`,
		"a + 1)":                  `at character 6, this ")" closes nothing`,
		"1 + coss(t)":             `at character 5, unknown function "coss"; did you mean "cos"?`,
		"exp(1, 2)":               "exp takes one argument",
		"min(1)":                  "min takes two arguments or more",
		"a ** 2":                  "at character 3, write a power with ^",
		"math.exp(t)":             "exp for math.exp",
		"1e999":                   "too large",
		"t < 30":                  "at character 3, an expression has no conditions",
		strings.Repeat("(", 1e5):  "terms",
		strings.Repeat("a+", 1e5): "terms",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q gave %v, want %q", text, err, want)
		}
	}
}

func randomText(r *rand.Rand, depth int) string {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	if depth == 0 {
		return pick("t", "t", "t", "a", "steps", "lines", "0", "1", "3", "0.5", "-2", "-1", "pi")
	}
	a, b := randomText(r, depth-1), randomText(r, r.IntN(depth))
	switch r.IntN(4) {
	case 0:
		return pick("exp", "log", "sqrt", "abs", "sin", "cos") + "(" + a + ")"
	case 1:
		return pick("min", "max") + "(" + a + ", " + b + ")"
	}
	return "((" + a + ")" + pick("+", "-", "*", "/", "^") + "(" + b + "))"
}

// Thinning is exact only if this holds.
func TestBoundsHoldEveryValue(t *testing.T) {
	r, bounded := rand.New(rand.NewPCG(1, 2)), 0
	for range 30_000 {
		text, from := randomText(r, 1+r.IntN(3)), float64(r.IntN(20))/4
		f, times := parsed(text)[0], Interval{from, from + math.Exp2(3-8*r.Float64())}
		bounds := f.Over(times, names)
		if !(bounds.High-bounds.Low < math.MaxFloat64) {
			continue // which the engine refuses
		}
		bounded++
		for i := range 20 {
			at := from + (times.High-from)*float64(i)/20
			if x := f.At(at, names); math.Abs(x) < math.MaxFloat64 && max(bounds.Low-x, x-bounds.High) > 1e-9*(1+math.Abs(x)) {
				t.Fatalf("%s is %g at %g, outside %v for the times %v", text, x, at, bounds, times)
			}
		}
	}
	if bounded < 20_000 {
		t.Errorf("only %d had bounds", bounded)
	}
}

func TestBoundsLeaveOutAJumpAtTheEnd(t *testing.T) {
	if got := names["steps"].Over(Interval{0, 2}, names); got != point(5) {
		t.Errorf("got %v, want 5 alone", got)
	}
}

func TestReads(t *testing.T) {
	reads, err := parsed("steps * x")[0].Reads(names)
	if err != nil || !slices.Equal(reads.Names, []string{"steps", "a", "x"}) || !slices.Equal(reads.TimeNames, []string{"a"}) || reads.Continuous || !reads.Varies() {
		t.Errorf("got %+v, %v", reads, err)
	}
	doubling := scope{}
	for i := range 60 {
		doubling[fmt.Sprint("x", i)] = parsed(fmt.Sprintf("x%d + x%[1]d", i+1))[0]
	}
	for want, s := range map[string]scope{
		"(x0, then y, then x0)":   {"x0": Name("y"), "y": parsed("2 * x0")[0]},
		"too many terms":          doubling,
		"times cannot themselves": {"x0": curveOf("0 t", "1 2", false)},
	} {
		if _, err := Name("x0").Reads(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("a * (1 + 0.2 * cos(2 * pi * t / 365)) ^ -min(steps, lines, 1e3)")
	f.Fuzz(func(t *testing.T, text string) {
		formula, err := Parse(text)
		if err != nil {
			return
		}
		reads, _ := formula.Reads(scope{})
		for _, name := range reads.Names {
			if !slices.Contains(Names(text), name) {
				t.Errorf("Names lacks %q", name)
			}
		}
		formula.Over(Interval{0, 1}, names)
	})
}
