package runlog

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"epish/engine"
	"epish/internal/base/lists"
)

// course is a stratum's infected: their counts, and their entries in each interval.
type course struct {
	counts, entries []int64
	// final is the count at the end, and late the entries after the last sample.
	final, late int64
}

func (c course) stratum(name string) engine.Stratum {
	const initial = 2
	soFar, total := make([]int64, len(c.entries)), int64(0)
	for i, count := range c.entries {
		total += count
		soFar[i] = total
	}
	none := make([]int64, len(c.counts))
	return engine.Stratum{
		Name: name, Counts: [][]int64{none, c.counts}, Entries: [][]int64{none, soFar},
		Outcomes: []engine.StratumOutcome{{}, {Initial: initial, Final: c.final, Peak: 9, Entered: initial + total + c.late}},
	}
}

// split returns a result of some strata, whose own incidence is that of whole.
func split(every float64, whole course, strata ...engine.Stratum) *engine.Result {
	result, all := history{every, make([]int32, len(whole.counts)), 0}.result(), whole.stratum("")
	result.Series.Entries, result.Strata = all.Entries, strata
	result.Outcomes[1].Initial, result.Outcomes[1].Entered = int(all.Outcomes[1].Initial), all.Outcomes[1].Entered
	return result
}

// addStrataRun is addRun with strata and incidence.
func addStrataRun(t failer, log *Log, tmax float64, results ...*engine.Result) *Run {
	t.Helper()
	return addRunOf(t, log, Spec{TMax: tmax, By: "age", Incidence: true, Transitions: []Transition{{"S", "I"}}}, results...)
}

// on returns the counts and the entries at some times, sample by sample.
func (c course) on(times []float64, every float64) (counts, entries []float64) {
	rest := append(slices.Clone(c.entries), c.late)
	for i, t := range times {
		sample := int(math.Round(t / every))
		counts, entries = append(counts, float64(c.final)), append(entries, 0)
		if sample < len(c.counts) {
			counts[i] = float64(c.counts[sample])
		}
		for j := range min(sample+1, len(rest)) {
			entries[i], rest[j] = entries[i]+float64(rest[j]), 0
		}
	}
	return counts, entries
}

func wantCurves(t failer, run *Run, view string, want [][]float64) {
	t.Helper()
	var fast, slow, rows []string
	for replicate, counts := range want {
		for i, time := range run.Times() {
			rows = append(rows, fmt.Sprint([]any{replicate + 1, time, int64(counts[i])}))
		}
	}
	check(t, run.EachSeries(context.Background(), "I", func(replicate int, counts []float64) {
		for i, time := range run.Times() {
			fast = append(fast, fmt.Sprint([]any{replicate, time, int64(counts[i])}))
		}
	}))
	for _, row := range rowsOf(t, run.log, "select replicate, t, count from "+view+" and run = ? and state = 'I' order by 1, 2", run.Number) {
		slow = append(slow, fmt.Sprint(row))
	}
	if !slices.Equal(fast, rows) || !slices.Equal(slow, rows) {
		t.Fatalf("%s gives %v\nEachSeries %v\nwant %v", view, slow, fast, rows)
	}
}

func TestStrataAndIncidenceLieOnTheRunsGrid(t *testing.T) {
	log, count := newLog(t), rapid.SampledFrom([]int64{0, 0, 1, 1, 8e9})
	rapid.Check(t, func(rt *rapid.T) {
		var (
			base          = rapid.SampledFrom([]float64{1, 0.1, 1.0 / 3}).Draw(rt, "interval")
			wholes, parts []course
			results       []*engine.Result
		)
		for replicate := range rapid.IntRange(1, 4).Draw(rt, "replicates") {
			n := rapid.IntRange(1, 12).Draw(rt, "samples")
			draw := func() course {
				list := rapid.SliceOfN(count, n, n)
				return course{list.Draw(rt, "counts"), list.Draw(rt, "entries"), count.Draw(rt, "final"), count.Draw(rt, "late")}
			}
			whole, part, strata := draw(), course{}, []engine.Stratum{draw().stratum("other")}
			if replicate == 0 || rapid.Bool().Draw(rt, "present") {
				part = draw()
				strata = slices.Insert(strata, rapid.IntRange(0, 1).Draw(rt, "position"), part.stratum("3"))
			}
			wholes, parts = append(wholes, whole), append(parts, part)
			results = append(results, split(math.Ldexp(base, rapid.IntRange(0, 3).Draw(rt, "doublings")), whole, strata...))
		}
		run := addStrataRun(rt, log, 0, results...)
		var counts, entries, allEntries [][]float64
		for i, result := range results {
			own, entered := parts[i].on(run.Times(), result.Series.Every)
			_, all := wholes[i].on(run.Times(), result.Series.Every)
			counts, entries, allEntries = append(counts, own), append(entries, entered), append(allEntries, all)
		}
		incidence, err := run.Entries()
		check(rt, err)
		wantCurves(rt, run.Within("3"), "stratum_series where stratum = 3", counts)
		wantCurves(rt, incidence.Within("3"), "stratum_incidence where stratum = 3", entries)
		wantCurves(rt, incidence, "incidence where true", allEntries)
		lost := rowsOf(rt, log, `select replicate from outcomes o where run = ?1 and entered - initial !=
			(select sum(count) from incidence i where i.run = ?1 and (i.replicate, i.state) = (o.replicate, o.state))`, run.Number)
		if lost != nil {
			rt.Fatalf("the incidence of the replicates %v does not add up", lost)
		}
	})
}

func TestEntriesPastTheGridHaveARowAtTMax(t *testing.T) {
	log, c := newLog(t), course{counts: []int64{0, 0, 0}, entries: []int64{0, 1, 2}, late: 4}
	entries, err := addStrataRun(t, log, 2.75, split(1, c)).Entries()
	check(t, err)
	wantCurves(t, entries, "incidence where true", [][]float64{{0, 1, 2, 4}})
	addStrataRun(t, log, 2.75, split(1, course{counts: c.counts[:2], entries: c.entries[:2], late: 4}))
	wantRows(t, log, "select t, count from incidence where state = 'I' and run = 1", "[[0 0] [1 1] [2 2] [2.75 4]]")
	wantRows(t, log, "select t, count from incidence where state = 'I' and run = 2", "[[0 0] [1 1] [2 4]]")
}

func steady(count int64) course {
	return course{counts: []int64{count}, entries: []int64{0}, final: count}
}

func strataOf(count int64, names ...string) *engine.Result {
	return split(1, steady(0), lists.Map(names, steady(count).stratum)...)
}

func TestAStratumThatAReplicateLacksCountsAsZero(t *testing.T) {
	log := newLog(t)
	baseline := addStrataRun(t, log, 1, strataOf(6e9, "a", "b"), strataOf(5, "b"), strataOf(3e9, "a"))
	variant := addStrataRun(t, log, 1, strataOf(1, "b"), strataOf(3, "a"), strataOf(3e9, "a"))
	wantRows(t, log, "select stratum, sum(final), count(*), sum(peak), sum(entered) from stratum_outcomes where run = 1 and state = 'I' group by 1",
		"[[a 9000000000 3 18 4] [b 6000000005 3 18 4]]")
	part := baseline.Within("a")
	summary, err := part.Summary(t.Context())
	check(t, err)
	values, err := part.Values(t.Context(), Quantity{"final", "I"})
	check(t, err)
	band, err := part.QuantileSeries(t.Context(), "I", 0, 1)
	check(t, err)
	differences, err := variant.Within("a").Differences(t.Context(), part)
	check(t, err)
	got := fmt.Sprintf("%.0f %.0f %.0f %.0f", summary.Of("final", "I").Mean, values, band, differences.Of("final", "I").Mean)
	if want := "3000000000 [6000000000 0 3000000000] [[0 0] [6000000000 6000000000]] -1999999999"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	_, err = part.Values(t.Context(), Quantity{"peak_time", "I"})
	wantError(t, err, "a stratum has no peak_time")
}

func TestStrataKeepTheirNamesAndOrder(t *testing.T) {
	log := newLog(t)
	wantNames := func(run *Run, want ...string) {
		t.Helper()
		if got, err := run.Strata(t.Context()); err != nil || !slices.Equal(got, want) {
			t.Errorf("the strata are %q (%v), want %q", got, err, want)
		}
	}
	groups := []string{"z", "007", "7", "0.5", "0.50", "", "-0", "-Inf", "1e5", "it's \"é\""}
	wantNames(addRunOf(t, log, Spec{}, strataOf(1, groups...), strataOf(1, groups...)), groups...)
	wantRows(t, log, "select distinct stratum from stratum_outcomes where typeof(stratum) != 'text'", "[[0.5] [7]]")
	wantNames(addStrataRun(t, log, 0, strataOf(1, "10", engine.NoValue), strataOf(1, "2", "10", "a"), strataOf(1, "2.5")),
		"2", "2.5", "10", "a", engine.NoValue)
}

func TestDeletingARunTakesItsStrata(t *testing.T) {
	log := newLog(t)
	addStrataRun(t, log, 0, strataOf(1, "a"))
	addStrataRun(t, log, 0, strataOf(1, "a"))
	_, err := log.Delete(t.Context(), Span{1, 1})
	check(t, err)
	wantRows(t, log, "select run from run_settings union select run from run_strata union select run from stratum_records", "[[2]]")
}

func TestAReplayComparesStrata(t *testing.T) {
	log := newLog(t)
	run := addStrataRun(t, log, 0, strataOf(1, "a"))
	for count, differs := range map[int64]bool{1: false, 2: true} {
		difference, err := run.FirstDifference(t.Context(), addStrataRun(t, log, 0, strataOf(count, "a")))
		if err != nil || (difference != "") != differs {
			t.Errorf("with %d in place of 1, the difference is %q (%v)", count, difference, err)
		}
	}
}

func TestCountsAreWrittenInDecimal(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		counts := rapid.SliceOf(rapid.OneOf(rapid.Int64(), rapid.Int64Range(0, 2e9), rapid.SampledFrom([]int64{999, 1e3, 1e6, 1e9}))).Draw(rt, "counts")
		want := "kept "
		for _, count := range counts {
			want += strconv.FormatInt(count, 10) + ","
		}
		if got := string(appendCounts([]byte("kept "), counts)); got != want {
			rt.Fatalf("got %s, want %s", got, want)
		}
	})
}

// BenchmarkStrata logs counts that wander to the end, in loads of the scheduler's size.
func BenchmarkStrata(b *testing.B) {
	for _, c := range []struct {
		strata, states, times, load int
		size, step                  int64
	}{{1600, 3, 293, 1, 100, 1}, {18, 4, 366, 16, 4e6, 1000}} {
		b.Run(fmt.Sprint(c.strata), func(b *testing.B) {
			result := &engine.Result{EndTime: float64(c.times - 1), EndedBy: engine.Absorbed, Infections: -1, Outcomes: make([]engine.Outcome, c.states),
				Series: &engine.Series{Every: 1, Counts: slices.Repeat([][]int32{make([]int32, c.times)}, c.states)}}
			for i := range c.strata {
				s := engine.Stratum{Name: strconv.Itoa(i + 1), Outcomes: make([]engine.StratumOutcome, c.states)}
				for state := range s.Outcomes {
					count := &s.Outcomes[state].Final
					*count = c.size
					s.Counts = append(s.Counts, lists.Map(make([]int, c.times), func(int) int64 {
						*count += rand.Int64N(2*c.step+1) - c.step
						return *count
					}))
				}
				result.Strata = append(result.Strata, s)
			}
			log, job := newLog(b), &Job{}
			runs, err := log.Begin(b.Context(), job, []Spec{{Ordinal: 1, States: []string{"S", "E", "I", "R"}[:c.states]}})
			check(b, err)
			b.ReportAllocs()
			for b.Loop() {
				load := Progress{Run: runs[0]}
				for range c.load {
					result.Replicate++
					load.Results = append(load.Results, new(*result))
				}
				check(b, log.Append(b.Context(), job, []Progress{load}))
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(result.Replicate), "ms/replicate")
		})
	}
}
