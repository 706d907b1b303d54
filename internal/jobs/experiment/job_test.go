package experiment

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/results/runlog"
	"epish/internal/testkit/stattest"
)

// sweepOf returns three runs that fill every table of results.
func sweepOf(replicates int, before func(replicate int) error) Batch {
	batch, g := Batch{Kind: runlog.Sweep, Name: "betas"}, randomGraph(40)
	for _, beta := range []float64{0.05, 0.1, 0.3} {
		scenario := sir(g, beta, 2)
		scenario.Record.Events = true
		scenario.Finish = func(s *engine.Sim) error { return s.Record("luck", s.Rand().Float64()) }
		plan := planOf(scenario, replicates, before)
		plan.Point = []runlog.Param{{Name: "beta", Value: engine.Value{Kind: engine.NumberKind, Number: beta}, Origin: runlog.FromPoint}}
		batch.Plans = append(batch.Plans, plan)
	}
	return batch
}

func TestResultsDoNotDependOnTheWorkers(t *testing.T) {
	want := must(newJob(t, Options{Workers: 1}).Run(t.Context(), sweepOf(200, nil)))
	wantSame(t, must(newJob(t, Options{Workers: 7}).Run(t.Context(), sweepOf(200, nil))), want)

	other := must(newJob(t, Options{Seed: new(uint64(2))}).Run(t.Context(), sweepOf(200, nil)))
	if must(other[0].FirstDifference(t.Context(), want[0])) == "" {
		t.Error("another seed gives the same results")
	}
}

func TestAnInterruptedJobResumesWithTheMissingReplicatesOnly(t *testing.T) {
	const replicates, stopAt = 50, 70
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var begun atomic.Int64
	count := func(int) error {
		if begun.Add(1) == stopAt {
			interrupt()
		}
		return nil
	}
	var notes strings.Builder
	options := Options{Database: filepath.Join(t.TempDir(), "a.db"), Workers: 3, Notes: &notes}
	first := newJob(t, options)
	runs, err := first.Run(ctx, sweepOf(replicates, count))
	kept, planned := runlog.CountReplicates(runs)
	if !errors.Is(err, context.Canceled) || kept < stopAt-3 || kept > stopAt+3 || runs[2].Status != runlog.Interrupted {
		t.Fatalf("%d were kept, the last run is %s and the error is %v", kept, runs[2].Status, err)
	}
	if want := fmt.Sprintf("kept %d of 150 replicates in runs 1-3; add --resume", kept); !strings.Contains(notes.String(), want) {
		t.Errorf("the note is %q", &notes)
	}
	check(t, first.Close())

	begun.Store(stopAt)
	second := newJob(t, options)
	check(t, second.Resume(t.Context(), "script.lua", []byte(scriptText)))
	runs = must(second.Run(t.Context(), sweepOf(replicates, count)))
	if again := int(begun.Load()) - stopAt; again != planned-kept {
		t.Errorf("%d replicates were run, but %d were missing", again, planned-kept)
	}
	wantSame(t, runs, must(newJob(t, Options{}).Run(t.Context(), sweepOf(replicates, nil))))
}

func TestAFailureKeepsTheFinishedReplicatesAndNamesItsPoint(t *testing.T) {
	job := newJob(t, Options{Workers: 1})
	_, err := job.Run(t.Context(), sweepOf(10, func(replicate int) error {
		if replicate == 4 {
			return errors.New("broken")
		}
		return nil
	}))
	wantError(t, err, "broken (in beta = 0.05)")
	if run := must(job.log.Run(t.Context(), 1)); run.Status != runlog.Failed || run.Completed != 3 || !strings.Contains(run.Error, "broken") {
		t.Errorf("the run is %s with %d replicates and the error %q", run.Status, run.Completed, run.Error)
	}
	_, err = job.Run(t.Context(), sweepOf(10, func(int) error { panic("a bug") }))
	wantError(t, err, "a fault in epish itself")
}

func TestMergedShardsAreTheWholeJob(t *testing.T) {
	for _, c := range []struct{ shards, replicates int }{{1, 5}, {3, 20}, {7, 2}} {
		folder := t.TempDir()
		var files []string
		for index := c.shards; index > 0; index-- {
			shard := Shard{index, c.shards}
			files = append(files, filepath.Join(folder, shard.Database()))
			job := newJob(t, Options{Database: files[len(files)-1], Shard: shard})
			share, all := runlog.CountReplicates(must(job.Run(t.Context(), sweepOf(c.replicates, nil))))
			if even := (all + c.shards - 1) / c.shards; share > even+1 {
				t.Errorf("shard %v has %d of %d replicates", shard, share, all)
			}
			check(t, errors.Join(job.Finish(t.Context()), job.Close()))
		}
		merged := filepath.Join(folder, "all.db")
		merger := must(runlog.Merge(t.Context(), merged, append(files, files[0])))[0]
		if !merger.Whole || len(merger.Missing) > 0 || !slices.Equal(merger.Repeated, []int{c.shards}) {
			t.Errorf("the merger of %d is %+v", c.shards, merger)
		}
		log := must(runlog.Open(t.Context(), merged))
		wantSame(t, must(log.Runs(t.Context())), must(newJob(t, Options{}).Run(t.Context(), sweepOf(c.replicates, nil))))
		check(t, log.Close())
	}
}

func TestSeeds(t *testing.T) {
	const none = 0
	seedsOf := func(options Options, own ...uint64) (seeds []uint64) {
		job := NewJob(options)
		for _, seed := range own {
			seeds = append(seeds, job.RunSeed(seed, seed != none))
		}
		return seeds
	}
	nine := new(uint64(9))
	if s := seedsOf(Options{DefaultSeed: nine}, 5, none, none, 5); s[0] != 5 || s[1] != 9 || s[2] == 9 || s[3] != 5 {
		t.Errorf("with a default seed: %v", s)
	}
	if s := seedsOf(Options{Seed: nine}, 5, 6, 5, none); s[0] != 9 || s[2] != 9 || s[1] == 9 || s[1] == 6 || s[3] == 9 || s[3] == s[1] {
		t.Errorf("with --seed: %v", s)
	}
	var notes strings.Builder
	drawn := seedsOf(Options{Notes: &notes}, none, none)
	if notes.String() != fmt.Sprintf("seed %d (drawn; repeat it with --seed)\n", drawn[0]) ||
		!slices.Equal(drawn, seedsOf(Options{Seed: &drawn[0]}, none, none)) {
		t.Errorf("the drawn seeds %v do not repeat from the note %q", drawn, &notes)
	}
}

func TestAResumedJobRefusesAnInputThatChangesUnderIt(t *testing.T) {
	input := filepath.Join(t.TempDir(), "contacts.txt")
	options := Options{Database: filepath.Join(t.TempDir(), "a.db"), Workers: 1}
	attempt := func(content string, failAt int) error {
		check(t, os.WriteFile(input, []byte(content), 0o666))
		job := newJob(t, options)
		defer job.Close()
		check(t, job.Resume(t.Context(), "script.lua", []byte(scriptText)))
		_, err := job.Run(t.Context(), sweepOf(5, func(replicate int) error {
			if job.NoteInput(input); replicate == failAt {
				return errors.New("stop here")
			}
			return nil
		}))
		return err
	}
	wantError(t, attempt("1 2", 3), "stop here")
	wantError(t, attempt("1 3", 0), "contacts.txt has changed")
	log := must(runlog.Open(t.Context(), options.Database))
	defer log.Close()
	if kept, _ := runlog.CountReplicates(must(log.Runs(t.Context()))); kept != 2 {
		t.Errorf("the log has %d replicates, want only the 2 from the first input", kept)
	}
}

// meanFinalSizeOfThree is exact for SIR among three agents in contact, one infected.
func meanFinalSizeOfThree(beta float64) float64 {
	none, spared := 1/(2*beta+1), 1/(beta+1)
	two := (1 - none) * spared * spared
	return none + 2*two + 3*(1-none-two)
}

func TestIntervalsCoverExactValues95TimesIn100(t *testing.T) {
	const trials, replicates = 1000, 100
	job, triangle := newJob(t, Options{}), must(graph.Complete(3))
	var batch Batch
	for trial := range trials {
		for _, beta := range []float64{1, 0.4} {
			scenario := sir(triangle, beta, 1)
			scenario.Seed, scenario.Record.NoSeries = uint64(trial), true
			plan := planOf(scenario, replicates, nil)
			plan.Seeded = true
			batch.Plans = append(batch.Plans, plan)
		}
	}
	runs := must(job.Run(t.Context(), batch))
	covers := func(e runlog.Estimate, exact float64) int {
		if e.Low <= exact && exact <= e.High {
			return 1
		}
		return 0
	}
	var means, differences int
	for pair := range slices.Chunk(runs, 2) {
		means += covers(must(pair[0].Summary(t.Context())).Of("final", "R"), meanFinalSizeOfThree(1))
		differences += covers(must(pair[1].Differences(t.Context(), pair[0])).Of("final", "R"), meanFinalSizeOfThree(0.4)-meanFinalSizeOfThree(1))
	}
	t.Logf("%d means and %d paired differences of %d are covered", means, differences, trials)
	stattest.Proportion(t, "intervals that cover the mean", means, trials, 0.95)
	stattest.Proportion(t, "intervals that cover the difference", differences, trials, 0.95)
}

func TestShardsThatRecordOrApproximateDifferentlyAreNotPooled(t *testing.T) {
	seen := map[string]string{}
	for name, change := range map[string]func(*engine.Scenario){
		"nothing":   func(*engine.Scenario) {},
		"leap":      func(s *engine.Scenario) { s.Leap = 0.5 },
		"by":        func(s *engine.Scenario) { s.Record.By = "age" },
		"incidence": func(s *engine.Scenario) { s.Record.Incidence = true },
		"no strata": func(s *engine.Scenario) { s.Record.NoStrata = true },
		"group":     func(s *engine.Scenario) { s.Init = []engine.Init{{Group: "a"}} },
		"no group":  func(s *engine.Scenario) { s.Init = []engine.Init{{}} },
		"formula":   func(s *engine.Scenario) { s.Model.Formulas = map[string]engine.Quantity{"x": engine.Name("1 / 2")} },
		"another":   func(s *engine.Scenario) { s.Model.Formulas = map[string]engine.Quantity{"x": engine.Name("1 / 3")} },
	} {
		var plan Plan
		change(&plan.Scenario)
		fingerprint := new(Job).spec(Batch{}, &plan, 1).Fingerprint
		if other, taken := seen[fingerprint]; taken {
			t.Errorf("%s and %s have one fingerprint", name, other)
		}
		seen[fingerprint] = name
	}
}
