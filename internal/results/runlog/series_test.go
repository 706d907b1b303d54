package runlog

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"epish/engine"
)

// history is a count of the infected that changes at each multiple of every.
type history struct {
	every  float64
	counts []int32
	final  int
}

func (h history) result() *engine.Result {
	result := ending(h.final)
	result.EndTime = h.every * (float64(len(h.counts)) - 0.5)
	result.Series = &engine.Series{Every: h.every, Counts: [][]int32{h.counts, h.counts}}
	return result
}

func (h history) at(t float64) float64 {
	if i := int(math.Round(t / h.every)); i < len(h.counts) {
		return float64(h.counts[i])
	}
	return float64(h.final)
}

func TestReplicatesShareOneGridAndCarryTheirLastCounts(t *testing.T) {
	log := newLog(t)
	rapid.Check(t, func(rt *rapid.T) {
		base := rapid.SampledFrom([]float64{1, 0.1, 0.25, 1.0 / 3, 3600, 1.0 / (1 << 20)}).Draw(rt, "interval")
		var (
			histories         []history
			results           []*engine.Result
			coarsest, lastEnd float64
		)
		for range rapid.IntRange(1, 4).Draw(rt, "replicates") {
			h := history{
				every:  math.Ldexp(base, rapid.IntRange(0, 4).Draw(rt, "doublings")),
				counts: rapid.SliceOfN(rapid.Int32Range(0, 2), 1, 20).Draw(rt, "counts"),
				final:  rapid.IntRange(0, 2).Draw(rt, "final"),
			}
			histories, results = append(histories, h), append(results, h.result())
			coarsest, lastEnd = max(coarsest, h.every), max(lastEnd, h.result().EndTime)
		}
		run := addRun(rt, log, 0, results...)
		times := run.Times()
		if last := times[len(times)-1]; times[0] != 0 || math.Abs(times[1]/coarsest-1) > 1e-14 || last < lastEnd || last-coarsest > lastEnd {
			rt.Fatalf("the grid is %v, for the interval %v and the end %v", times, coarsest, lastEnd)
		}
		var want, fast []string
		for i, h := range histories {
			for _, t := range times {
				want = append(want, fmt.Sprint([]any{i + 1, t, h.at(t)}))
			}
		}
		check(rt, run.EachSeries(t.Context(), "I", func(replicate int, counts []float64) {
			for i, count := range counts {
				fast = append(fast, fmt.Sprint([]any{replicate, times[i], count}))
			}
		}))
		view := rowsOf(rt, log, "select replicate, t, count from series where run = ? and state = 'I' order by 1, 2", run.Number)
		if !slices.Equal(fast, want) || fmt.Sprint(view) != fmt.Sprint(want) {
			rt.Fatalf("the view gives %v\nEachSeries %v\nwant %v", view, fast, want)
		}
	})
}

func TestTheGridHasDecimalTimesUpToTMax(t *testing.T) {
	log := newLog(t)
	addRun(t, log, 0.7, history{0.1, []int32{1, 2}, 3}.result())
	wantRows(t, log, "select t, count from series where state = 'I' and t in (0.1, 0.3, 0.7, 0.8)", "[[0.1 2] [0.3 3] [0.7 3]]")
	if run := addRun(t, log, 2.5, history{1, []int32{1}, 1}.result()); !slices.Equal(run.Times(), []float64{0, 1, 2}) {
		t.Errorf("the grid within 2.5 is %v", run.Times())
	}
	if run := addRun(t, log, 1e300, history{1, []int32{1, 2, 3}, 0}.result()); !slices.Equal(run.Times(), []float64{0, 1, 2, 3}) {
		t.Errorf("the grid under a tmax that is never near is %v", run.Times())
	}
}

func TestMeansAndQuantilesOfSeries(t *testing.T) {
	run := addRun(t, newLog(t), 1, history{1, []int32{1, 2}, 2}.result(), history{1, []int32{1}, 0}.result(), history{1, []int32{4, 10}, 10}.result())
	means, err := run.MeanSeries(t.Context(), "I")
	check(t, err)
	bands, err := run.QuantileSeries(t.Context(), "I", 0.5, 0.75)
	check(t, err)
	if got := fmt.Sprint(means[0].Mean, means[1].Mean, bands); got != "2 4 [[1 2] [2.5 6]]" {
		t.Errorf("got %s", got)
	}
	_, err = run.MeanSeries(t.Context(), "i")
	wantError(t, err, `unknown state "i"`)
	_, err = addRun(t, run.log, 0, ending(1)).MeanSeries(t.Context(), "I")
	wantError(t, err, "has no series")
}
