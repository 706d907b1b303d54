// Package experiment schedules replicates on workers and hands them to the run
// log, for a whole script, a shard of one, its resumption or its replay.
package experiment

import (
	"context"
	"fmt"

	"epish/engine"
	"epish/internal/results/runlog"
)

// Plan is a run that is ready to start.
type Plan struct {
	// Name may be empty.
	Name string
	// Scenario describes the run for the log. None of its functions is called.
	Scenario engine.Scenario
	// Seeded says that the script chose Scenario.Seed.
	Seeded bool
	// Space describes the space in a few words, the same on every machine.
	Space      string
	Replicates int
	// Captured is a checksum of the data that the scenario's functions capture.
	Captured uint64
	// Point is the run's place in its sweep.
	Point []runlog.Param
	// NewWorker may be called from several goroutines at once. Its seed replaces
	// Scenario.Seed.
	NewWorker func(seed uint64) (Worker, error)
}

// ModelParams returns the model's parameters by name, with expressions and curves as text.
func (p *Plan) ModelParams() map[string]runlog.Param {
	params := map[string]runlog.Param{}
	for name, x := range p.Scenario.Model.Params {
		params[name] = runlog.Param{Name: name, Value: engine.Value{Kind: engine.NumberKind, Number: x}, Origin: runlog.FromModel}
	}
	for name, formula := range p.Scenario.Model.Formulas {
		params[name] = runlog.Param{Name: name, Value: engine.Value{Kind: engine.TextKind, Text: fmt.Sprint(formula)}, Origin: runlog.FromModel}
	}
	return params
}

// Worker runs replicates of one Plan, one at a time and in any order.
type Worker interface {
	// Run returns a Result that shares no memory with later ones.
	Run(ctx context.Context, replicate int) (*engine.Result, error)
	// Time returns how far the running replicate has got. Any goroutine may call it.
	Time() float64
	Close()
}
