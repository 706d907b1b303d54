// Package experiment schedules replicates on workers and hands them to the run
// log, for a whole script, a shard of one, its resumption or its replay.
package experiment

import (
	"context"
	"fmt"

	"epish/engine"
	"epish/internal/fitting/fit"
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
	// Fit is nil unless it is a fit or a forecast.
	Fit *FitPlan
}

// FitPlan is what a fit or a forecast adds to a Plan.
type FitPlan struct {
	// Ordinal is filled in for a fit.
	runlog.FitSpec
	Chains int
	// Settings words whatever else the results rest on.
	Settings string
	// RunChain takes the place of NewWorker in a fit, whose Replicates are its Chains.
	RunChain func(context.Context, *fit.Task) error
}

// ChainOf returns the chain that a replicate of a forecast goes on from. The shard that has the one runs the other.
func (f *FitPlan) ChainOf(replicate int) int { return (replicate-1)%f.Chains + 1 }

// ModelParams returns the model's parameters by name, with expressions, curves and priors as text.
func (p *Plan) ModelParams() map[string]runlog.Param {
	params := map[string]runlog.Param{}
	for name, x := range p.Scenario.Model.Params {
		params[name] = runlog.Param{Name: name, Value: engine.Value{Kind: engine.NumberKind, Number: x}, Origin: runlog.FromModel}
	}
	for name, formula := range p.Scenario.Model.Formulas {
		params[name] = runlog.Param{Name: name, Value: engine.Value{Kind: engine.TextKind, Text: fmt.Sprint(formula)}, Origin: runlog.FromModel}
	}
	if p.Fit != nil {
		for _, prior := range p.Fit.Priors {
			params[prior.Name] = runlog.Param{Name: prior.Name, Value: engine.Value{Kind: engine.TextKind, Text: prior.Text}, Origin: runlog.FromModel}
		}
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
