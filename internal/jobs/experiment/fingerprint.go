package experiment

import (
	"fmt"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/internal/results/runlog"
)

// fingerprint is equal for runs whose replicates may be pooled. Logs hold it, so the text
// that it is made from only grows, and only for a scenario that uses what is new.
func fingerprint(spec *runlog.Spec, plan *Plan) string {
	scenario, record := &plan.Scenario, plan.Scenario.Record
	text := fmt.Sprintf("{%v %v %v %v %v %v %v %v %v %v %v %v } %v %v %v {%v %v %v %v} %v %v %v",
		spec.Ordinal, spec.Kind, spec.Name, spec.Sweep, spec.Model, spec.Space, spec.States, spec.Infection, spec.Params,
		spec.Seed, spec.Replicates, spec.TMax, lists.Map(scenario.Init, initText), scenario.MaxEvents, scenario.BurnIn,
		record.NoSeries, record.Every, record.Events, record.Moves, scenario.Model.Step, constants(scenario), plan.Captured)
	if scenario.Leap > 0 || record.By != "" || record.Incidence || record.NoStrata {
		text += fmt.Sprintf(" %v %q %v %v", scenario.Leap, record.By, record.Incidence, record.NoStrata)
	}
	if plan.Fit != nil {
		text += fmt.Sprintf(" %v %v %v %v %v", spec.Fit.Ordinal, spec.Fit.Method, spec.Fit.Draws, spec.Fit.DataHash(), plan.Fit.Settings)
	}
	return hashText(text)
}

func initText(init engine.Init) string {
	return fmt.Sprintf("{%v %v %v %v}%s", init.State, init.Names, init.Count, init.Share, init.Group)
}

// constants lists the numbers in a scenario's rules and policies. A script that
// derives them from earlier results would give each shard different ones.
func constants(scenario *engine.Scenario) []string {
	var texts []string
	for _, rule := range scenario.Model.Rules {
		texts = append(texts, fmt.Sprint(rule.From, "->", rule.To, rule.By, rule.Layer))
		quantities := []engine.Quantity{rule.Rate, rule.Prob, rule.After}
		for _, branch := range rule.Branches {
			quantities = append(quantities, branch.Prob)
		}
		for _, quantity := range quantities {
			if _, isFunc := quantity.(engine.Func); !isFunc {
				texts = append(texts, fmt.Sprint(quantity))
			}
		}
	}
	for _, policy := range scenario.Policies {
		threshold, _ := policy.When.(engine.Threshold)
		texts = append(texts, fmt.Sprint(policy.At, policy.Every, policy.Until, threshold))
	}
	return texts
}
