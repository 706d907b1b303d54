package runs

import (
	"context"
	"errors"
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/spell"
	"epish/internal/jobs/experiment"
	"epish/internal/results/report"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
	"epish/luabind/internal/scenario"
)

// Comparison is the class of what epi.compare returns. Its first run is the baseline.
var Comparison = api.NewClass("Comparison", "a comparison",
	"The runs of a comparison. It prints as a table of the variants and one of their paired differences.",
	api.Behaviour[*Batch]{
		String: func(b *Batch) string { return shown(b.comparison.Text(context.Background())) },
	})

func compareFunction() api.Function {
	return api.Function{
		Name: "epi.compare",
		Params: api.Options(slices.Concat([]api.Field{
			{Name: "name", Type: api.String, Default: lua.LString("comparison"), Help: "Logged as runs.sweep."},
			{Name: "scenario", Type: api.Table, Help: "What the variants have in common."},
			{Name: "variants", Type: api.MapOf(api.Table), Required: true,
				Help: "For each variant's name, the keys of the scenario that it adds or replaces. Its params are merged by name."},
		}, BaselineFields(), commonFields())...),
		Returns: "Comparison",
		Help: "Runs variants of a scenario on the same graphs, first cases and random streams, " +
			"and estimates their differences replicate by replicate.",
		Example: "local scenario = {" + ExampleScenario + `}
local lockdown = { at = 1, action = function(sim) sim:set_param("beta", 0.05) end }
local comparison = epi.compare { scenario = scenario, variants = { none = {}, lockdown = { policies = { lockdown } } } }
print(comparison)
print(comparison.averted.lockdown.mean, comparison.differences.lockdown.peak.I)`,
		ScriptOnly: true,
		Run:        compare,
	}
}

// BaselineFields are the options that go with variants.
func BaselineFields() []api.Field {
	return []api.Field{
		{Name: "baseline", Type: api.String, Help: "The variant that the others are measured against. Without it, the first."},
		{Name: "infection", Type: api.Either(api.String, api.ListOf(api.String)),
			Help: "The state whose entries count as infections, or a list of states whose entries from outside it do. " +
				"Without it, those that contact with a case leads to, or else I."},
	}
}

// Variants says what to make of the option of that name.
type Variants struct {
	// Common has the keys that a variant adds to or replaces.
	Common *lua.LTable
	// Model and Plan are given the two together.
	Model func(*lua.LTable) (engine.Model, error)
	Plan  func(*lua.LTable, engine.Infections) (*experiment.Plan, error)
}

func compare(c api.Call) (lua.LValue, error) {
	return Compare(c, Variants{
		Common: c.Option("scenario").Table(),
		Model: func(table *lua.LTable) (engine.Model, error) {
			checked, err := api.Check(scenario.Type, table, "")
			if err != nil {
				return engine.Model{}, err
			}
			return scenario.Model.Read(checked.Get("model")).Describe(), nil
		},
		Plan: func(table *lua.LTable, infections engine.Infections) (*experiment.Plan, error) {
			return planMember(c, infections, table)
		},
	})
}

// Compare runs the call's variants, and returns the comparison.
func Compare(c api.Call, variants Variants) (lua.LValue, error) {
	plans, infection, err := planVariants(c, variants)
	if err != nil {
		return nil, err
	}
	results, err := perform(c, experiment.Batch{Kind: runlog.Compare, Name: c.Option("name").Text(), Infection: infection, Plans: plans})
	if err != nil {
		return nil, err
	}
	return newComparison(c, results)
}

func newComparison(c api.Call, results []*Logged) (lua.LValue, error) {
	comparison, err := report.Compare(c.Host().Context(), results)
	return Comparison.New(&Batch{Runs: results, comparison: comparison}), err
}

// planVariants returns the baseline's plan and then the others, in the order written,
// and what they count as an infection.
func planVariants(c api.Call, variants Variants) ([]*experiment.Plan, string, error) {
	var (
		names  []string
		tables []*lua.LTable
		models []engine.Model
	)
	for name, variant := range c.Option("variants").Entries() {
		table := overlay(c, variantLayers(c, name, variants.Common, variant.Table())...)
		model, err := variants.Model(table)
		if err != nil {
			return nil, "", &experiment.RunError{Label: "variant " + name, Err: err}
		}
		names, tables, models = append(names, name), append(tables, table), append(models, model)
	}
	if len(names) < 2 {
		return nil, "", errors.New("there is nothing to compare; give at least two variants, as in { none = {}, early = { policies = ... } }")
	}
	infection, counts, err := chooseInfections(c, models)
	if err != nil {
		return nil, "", err
	}
	var plans []*experiment.Plan
	for i, name := range names {
		plan, err := variants.Plan(tables[i], counts[i])
		if err != nil {
			return nil, "", &experiment.RunError{Label: "variant " + name, Err: err}
		}
		plan.Name, plan.Point = name, []runlog.Param{{Name: "variant", Value: text(name), Origin: runlog.FromPoint}}
		plans = append(plans, plan)
	}
	plans, err = pair(c, plans, names)
	return plans, infection, err
}

// pair puts the baseline first, and checks that the replicates of all can be paired.
func pair(c api.Call, plans []*experiment.Plan, names []string) ([]*experiment.Plan, error) {
	if baseline := c.Option("baseline"); baseline.Given() {
		i := slices.Index(names, baseline.Text())
		if i < 0 {
			return nil, fmt.Errorf("in baseline: %w", spell.Unknown("variant", baseline.Text(), names))
		}
		plans = slices.Concat(plans[i:i+1], plans[:i], plans[i+1:])
	}
	first := plans[0]
	for _, plan := range plans[1:] {
		if plan.Replicates != first.Replicates || plan.Seeded != first.Seeded || plan.Seeded && plan.Scenario.Seed != first.Scenario.Seed {
			return nil, fmt.Errorf("the variants %s and %s differ in seed or replicates, so they cannot be paired; set those once, in scenario",
				first.Name, plan.Name)
		}
	}
	return plans, nil
}

// variantLayers returns the tables that make up a variant's scenario.
func variantLayers(c api.Call, name string, common, variant *lua.LTable) []*lua.LTable {
	layers := []*lua.LTable{common, variant}
	inBoth := func(key string) (shared, own *lua.LTable, ok bool) {
		shared, _ = overlay(c, common).RawGetString(key).(*lua.LTable)
		own, _ = variant.RawGetString(key).(*lua.LTable)
		return shared, own, shared != nil && own != nil
	}
	for _, key := range []string{"params", "scale"} { // the second is a forecast's
		if shared, own, ok := inBoth(key); ok {
			merged := c.L.NewTable()
			merged.RawSetString(key, overlay(c, shared, own))
			layers = append(layers, merged)
		}
	}
	if shared, own, ok := inBoth("policies"); ok && shared.Len() > 0 && own.Len() > 0 && own.RawGetInt(1) != shared {
		c.Host().Notef("the policies of variant %s replace the scenario's; to keep those, write policies = { scenario.policies, ... }", name)
	}
	return layers
}

func comparisonProperties() []api.Property {
	byVariant := func(name, luaType, help string, get func(c api.Call, b *Batch, i int) (lua.LValue, error),
		note func(*report.Comparison, context.Context) (string, error)) api.Property {
		return api.Property{Of: Comparison.Class, Name: name, Type: "table<string, " + luaType + ">", Help: help,
			Get: func(c api.Call) (lua.LValue, error) {
				batch, table := Comparison.Self(c), c.L.NewTable()
				if subject := fmt.Sprintf("%s of %s", name, runlog.NameRuns(batch.comparison.Runs())); note != nil && c.Host().Count(subject) == 0 {
					if text, err := note(batch.comparison, c.Host().Context()); err != nil {
						return nil, err
					} else if text != "" {
						c.Host().Notef("%s: %s", subject, text)
					}
				}
				for i, result := range batch.Runs {
					value, err := get(c, batch, i)
					if err != nil {
						return nil, err
					}
					table.RawSetString(result.Name, value)
				}
				return api.Strict(table, "comparison."+name, "variant"), nil
			}}
	}
	return []api.Property{
		byVariant("results", "Result", "Each variant's result.",
			func(_ api.Call, b *Batch, i int) (lua.LValue, error) { return Result.New(b.Runs[i]), nil }, nil),
		byVariant("differences", "table",
			"Each variant minus the baseline, paired by replicate, with the estimates that a result has: final.R, peak.I, measures.cost, strata.child.final.R.",
			differences, (*report.Comparison).DifferencesNote),
		byVariant("averted", estimateType, "How many fewer infections each variant has than the baseline.", averted, (*report.Comparison).AvertedNote),
	}
}

func differences(c api.Call, b *Batch, i int) (lua.LValue, error) {
	table := c.L.NewTable()
	for _, kind := range quantityKinds() {
		table.RawSetString(kind, estimates(c, b.Runs[i], b.comparison.Differences[i], kind))
	}
	strata, err := strataTable(c, b.Runs[i], b.Runs[0])
	if err != nil {
		return nil, err
	}
	table.RawSetString("strata", strata)
	return api.Strict(table, "comparison.differences", "quantity"), nil
}

func averted(c api.Call, b *Batch, i int) (lua.LValue, error) {
	if b.comparison.Infection == "" {
		return nil, errors.New(`comparison.averted: the model has no one state of infection; name it to epi.compare, as in infection = "E"`)
	}
	return Estimate(c, b.comparison.Averted[i]), nil
}
