package scenario

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/jobs/experiment"
	"epish/luabind/internal/api"
	"epish/luabind/internal/sims"
)

// Module declares epi.model, epi.curve, epi.space and epi.start.
func Module() api.Module {
	return api.Module{
		Namespaces: []api.Namespace{{Name: "epi.space", Help: "Populations as counts, and spaces in which agents move. Any graph is a space too, with an agent on each node."}},
		Functions:  slices.Concat(modelFunctions(), []api.Function{curveFunction()}, groupFunctions(), spaceFunctions(), []api.Function{startFunction()}),
		Properties: append(modelProperties(), namesProperty()),
	}
}

// AnnotationTypes are the types that the standard library's annotations may name.
func AnnotationTypes() []*api.Type {
	return []*api.Type{
		spaceClass.Type, api.NotNegative.Named("Rate"), Quantity.Named("Quantity"), sims.Formula.Named("Formula"), api.Curve.Type,
		Policies.Named("Policy"),
		sims.ConditionType.Named("Condition"), sims.Amount.Named("Amount"),
		api.NotNegative.Named("Time"), api.Positive.Named("Positive"), api.Probability.Named("Probability"),
		api.Count.Named("Count"), api.Natural.Named("Natural"),
	}
}

// Plan checks a scenario's table, and freezes it with all that its functions capture.
func Plan(c api.Call, table *lua.LTable) (*experiment.Plan, error) {
	return PlanCounting(c, table, engine.Infections{})
}

// PlanCounting is Plan for replicates that count their infections.
func PlanCounting(c api.Call, table *lua.LTable, infections engine.Infections) (*experiment.Plan, error) {
	plan, _, err := freeze(c, table, func(s *spec) error {
		s.plain.Infections = infections
		return nil
	})
	if err != nil {
		return nil, err
	}
	runner, err := Inspect(c, plan)
	if err != nil {
		return nil, err
	}
	return plan, blame(c, runner.Check())
}

// Inspect checks a plan as far as it can without running it, and tells of whatever suggests a mistake.
func Inspect(c api.Call, plan *experiment.Plan) (*engine.Runner, error) {
	runner, err := engine.NewRunner(&plan.Scenario)
	if err == nil {
		noteOnce(c, runner.Doubts()...)
	}
	return runner, blame(c, err)
}

// noteOnce does not repeat itself, since a sweep makes its scenario again and again.
func noteOnce(c api.Call, notes ...string) {
	for _, text := range notes {
		if c.Host().Count(text) == 0 {
			c.Host().Notef("%s: %s", c.Where(), text)
		}
	}
}

// Local returns a scenario, with its seed, whose callbacks the caller may run
// until it calls release.
func Local(c api.Call, table *lua.LTable) (scenario *engine.Scenario, release func(), err error) {
	plan, script, err := freeze(c, table, nil)
	if err != nil {
		return nil, nil, err
	}
	scenario, release = script.Open(c.Host().Context(), c.Host().Job.RunSeed(plan.Scenario.Seed, plan.Seeded))
	return scenario, release, nil
}

// freeze lets adjust, unless it is nil, change the scenario that it has read.
func freeze(c api.Call, table *lua.LTable, adjust func(*spec) error) (*experiment.Plan, *sims.Script, error) {
	v, err := api.Check(Type, table, "")
	if err != nil {
		return nil, nil, err
	}
	s, err := readSpec(c, v)
	if err == nil && adjust != nil {
		err = adjust(s)
	}
	if err != nil {
		return nil, nil, err
	}
	script, err := sims.Freeze(c.Host(), s.bind)
	if err != nil {
		return nil, nil, err
	}
	return &experiment.Plan{
		Name: v.Get("name").Text(), Scenario: script.Scenario, Seeded: v.Get("seed").Given(),
		Space: describeSpace(s.space), Replicates: v.Get("replicates").Int(), Captured: script.Checksum(), NewWorker: script.NewWorker,
	}, script, nil
}

func startFunction() api.Function {
	return api.Function{
		Name: "epi.start", Returns: "Sim", ScriptOnly: true,
		Params: []api.Field{
			{Name: "scenario", Type: Type, Required: true},
			{Name: "replicate", Type: ReplicatesType, Default: lua.LNumber(1), Help: "With the seed of a run, it repeats that replicate of it."},
		},
		Help: "Returns a live simulation, paused at time 0, to advance, inspect, change and fork.",
		Example: `local sim = epi.start {
  model = epi.models.sir { beta = 0.3, gamma = 1 },
  space = epi.graph.erdos_renyi { n = 1000, mean_degree = 10 }, init = { I = 10 },
}
print(sim:advance(2))
sim:set_state(sim:sample { state = "S", count = "50%" }, "R")
print(sim:advance())`,
		Run: func(c api.Call) (lua.LValue, error) { return Start(c, c.Arg(0).Table(), c.Arg(1).Int()) },
	}
}

// Start returns a replicate of a scenario as a live simulation.
func Start(c api.Call, table *lua.LTable, replicate int) (lua.LValue, error) {
	plan, script, err := freeze(c, table, nil)
	if err != nil {
		return nil, err
	}
	plan.Scenario.Seed = c.Host().Job.RunSeed(plan.Scenario.Seed, plan.Seeded)
	sim, err := script.Start(c, plan, replicate)
	return sim, blame(c, err)
}
