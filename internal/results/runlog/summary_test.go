package runlog

import (
	"fmt"
	"math"
	"testing"

	"epish/engine"
)

func TestAnEstimateIsStudentsInterval(t *testing.T) {
	var m Moments
	for _, x := range []float64{1, 2, math.NaN(), 3, 4, 5} {
		m.Add(1e9 + x) // a sum of squares would lose every digit
	}
	// With four degrees of freedom, the tables give t = 2.7764.
	e := m.Estimate()
	if e.N != 5 || e.Mean != 1e9+3 || math.Abs(e.SD-math.Sqrt(2.5)) > 1e-9 || math.Abs((e.High-e.Mean)/math.Sqrt(0.5)-2.7764) > 1e-4 {
		t.Errorf("got %+v", e)
	}
}

func cost(value float64) engine.Measure { return engine.Measure{Name: "cost", Value: value} }

func TestASummaryTakesEachMeasuresLastValue(t *testing.T) {
	run := addRun(t, newLog(t), 0, ending(10, cost(100), cost(1)), ending(20), ending(60, cost(5)))
	summary, err := run.Summary(t.Context())
	check(t, err)
	values, err := run.Values(t.Context(), Quantity{Measures, "cost"})
	check(t, err)
	spent := summary.Of(Measures, "cost")
	if got := fmt.Sprint(summary.Of("final", "I").Mean, spent.Mean, spent.N, values, summary.EndedBy); got != "30 3 2 [1 NaN 5] map[absorbed:3]" {
		t.Errorf("got %s", got)
	}
	_, err = run.Values(t.Context(), Quantity{Measures, "csot"})
	wantError(t, err, `did you mean "cost"?`)
}

func TestDifferencesArePairedByReplicate(t *testing.T) {
	log := newLog(t)
	baseline := addRun(t, log, 0, ending(10, cost(1)), ending(50), ending(90, cost(3)))
	variant := addRun(t, log, 0, ending(7, cost(2)), ending(47, cost(9)), ending(87, cost(4)))
	differences, err := variant.Differences(t.Context(), baseline)
	check(t, err)
	final, spent := differences.Of("final", "I"), differences.Of(Measures, "cost")
	if got := fmt.Sprint(final.Mean, final.SD, spent.Mean, spent.N); got != "-3 0 1 2" {
		t.Errorf("got %s", got)
	}
}
