package ticks_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"epish/internal/base/ticks"
	_ "epish/internal/testkit/testenv/fixedseed"
)

func TestTicksAreTheirDecimals(t *testing.T) {
	tenth := 0.1
	for _, c := range []struct{ got, want float64 }{
		{ticks.New(0, 0.1).At(3), 0.3},
		{ticks.New(0.7, 0.1).At(1), 0.8},
		{ticks.New(0, 1.0/3).At(3), 1},
		{ticks.Snap(tenth + 2*tenth), 0.3},
		{ticks.Snap(0.3000001), 0.3000001},
		{ticks.Snap(math.Pi), math.Pi},
		{ticks.Snap(math.Inf(1)), math.Inf(1)},
		{ticks.Snap(1e300), 1e300},
		{ticks.Snap(1e-300), 1e-300},
		{ticks.Sum(1247652139.3, -1247652139), 0.3},
		{ticks.Sum(-0.3, 3*tenth), 0},
		{ticks.Sum(1e-300, 1e-300), 2e-300},
		{ticks.Round(0.075), 0.1},
		{ticks.Round(0.05), 0.05},
		{ticks.Round(1.01), 2},
		{ticks.Round(600), 1000},
	} {
		if c.got != c.want {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
}

func TestDecimalsAddUpExactlyInAnyUnit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := float64(rapid.IntRange(1, 1e9).Draw(t, "a")), float64(rapid.IntRange(1, 1e9).Draw(t, "b"))
		unit := math.Pow10(rapid.IntRange(0, 15).Draw(t, "places"))
		if got := ticks.Snap(a/unit + b/unit); got != (a+b)/unit {
			t.Errorf("the sum is %v", got)
		}
		if got := ticks.Sum(a/unit, -b/unit); got != (a-b)/unit {
			t.Errorf("the difference is %v", got)
		}
		if ticks.Digits(a/unit) != ticks.Digits(a) {
			t.Error("the digits differ")
		}
	})
}

func TestFractionsDoNotDrift(t *testing.T) {
	for _, parts := range []float64{3, 7, 10, 24, 365, 1440} {
		now := 0.0
		for range int(1000 * parts) {
			now = ticks.Snap(now + 1/parts)
		}
		if now != 1000 {
			t.Errorf("steps of 1/%g reach %v", parts, now)
		}
	}
}
