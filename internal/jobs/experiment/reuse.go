package experiment

import (
	"context"
	"fmt"
	"slices"

	"epish/internal/results/runlog"
)

// ReuseFit returns a logged fit in place of running a plan, if that is the same but for its name and seed.
func (j *Job) ReuseFit(ctx context.Context, number int, plan *Plan) (*runlog.Run, error) {
	log, err := j.Log(ctx)
	if err != nil {
		return nil, err
	}
	run, err := log.Run(ctx, number)
	switch {
	case err != nil:
		return nil, err
	case run.Kind != runlog.Fit:
		return nil, fmt.Errorf("run %d is no fit; `epish runs` lists them", number)
	case run.Status != runlog.Done:
		return nil, fmt.Errorf("the fit of run %d is unfinished (%s); run its script with --resume", number, run.Status)
	case run.Version != j.record.Version:
		return nil, fmt.Errorf("run %d was fitted by epish %s and this is %s, which may draw differently; use that version, or fit again", number, run.Version, j.record.Version)
	}
	if differs := differenceFrom(run, plan); differs != "" {
		return nil, fmt.Errorf("run %d was fitted with %s; give what `epish show %[1]d --script` has, or fit again", number, differs)
	}
	run.Fit.Reused = number
	return run, nil
}

func differenceFrom(run *runlog.Run, plan *Plan) string {
	stored := run.Spec
	stored.Fit = &runlog.FitSpec{Spec: plan.Fit.Spec, Ordinal: run.Ordinal}
	for _, param := range plan.ModelParams() {
		if !slices.Contains(run.Params, param) {
			return "another " + param.Name
		}
	}
	switch {
	case stored.Fit.DataHash() != run.Fit.DataHash():
		return "other data"
	case plan.Space != run.Space:
		return "another space, " + run.Space
	case plan.Replicates != run.Replicates || fingerprint(&stored, plan) != run.Fingerprint:
		return "another scenario, observe, priors or options"
	}
	return ""
}
