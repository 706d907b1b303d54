package experiment

import (
	"context"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/results/runlog"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("the error is %v, want one with %q", err, part)
	}
}

func randomGraph(n int) *graph.Graph {
	return must(graph.ErdosRenyi(n, 10/float64(n-1), rand.New(rand.NewPCG(1, 2))))
}

func sir(g *graph.Graph, beta float64, cases int) engine.Scenario {
	return engine.Scenario{
		Model: engine.Model{
			States: []string{"S", "I", "R"},
			Params: map[string]float64{"beta": beta},
			Rules: []engine.Rule{
				{From: "S", To: "I", By: []string{"I"}, Rate: engine.Name("beta")},
				{From: "I", To: "R", Rate: engine.Number(1)},
			},
		},
		Space: engine.Network{Graph: g},
		Init:  []engine.Init{{State: "I", Count: cases}},
	}
}

// testWorker calls before, if it has one, at the start of each replicate.
type testWorker struct {
	runner *engine.Runner
	before func(replicate int) error
}

func (w testWorker) Run(ctx context.Context, replicate int) (*engine.Result, error) {
	if w.before != nil {
		if err := w.before(replicate); err != nil {
			return nil, err
		}
	}
	return w.runner.Run(ctx, replicate)
}

func (testWorker) Time() float64 { return 0 }

func (testWorker) Close() {}

func planOf(scenario engine.Scenario, replicates int, before func(replicate int) error) *Plan {
	return &Plan{Scenario: scenario, Replicates: replicates, NewWorker: func(seed uint64) (Worker, error) {
		own := scenario
		own.Seed = seed
		runner, err := engine.NewRunner(&own)
		return testWorker{runner, before}, err
	}}
}

func single(plan *Plan) Batch { return Batch{Kind: runlog.Single, Plans: []*Plan{plan}} }

const scriptText = "-- a script"

// newJob returns a job with the seed 1, unless options have one, and a log of
// its own, unless they name one.
func newJob(t testing.TB, options Options) *Job {
	if options.Database == "" {
		options.Database = filepath.Join(t.TempDir(), "epish.db")
	}
	if options.Seed == nil && options.DefaultSeed == nil {
		options.DefaultSeed = new(uint64(1))
	}
	job := NewJob(options)
	job.NoteScript("script.lua", []byte(scriptText))
	t.Cleanup(func() { check(t, job.Close()) })
	return job
}

// wantSame fails unless runs are done and have the same results as those of want.
func wantSame(t *testing.T, runs, want []*runlog.Run) {
	t.Helper()
	if len(runs) != len(want) {
		t.Fatalf("there are %d runs, want %d", len(runs), len(want))
	}
	for i, run := range runs {
		difference := must(run.FirstDifference(t.Context(), want[i]))
		if difference != "" || run.Status != runlog.Done || run.Number != want[i].Number || len(run.Times()) != len(want[i].Times()) {
			t.Errorf("run %d is %s, has %d times and differs in %q", run.Number, run.Status, len(run.Times()), difference)
		}
	}
}
