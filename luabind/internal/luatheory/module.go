// Package luatheory declares epi.theory.
package luatheory

import (
	"fmt"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/results/theory"
	"epish/luabind/internal/api"
	"epish/luabind/internal/scenario"
)

const exampleScenario = `local scenario = {
  model = epi.models.sir { beta = 0.3, gamma = 1 },
  space = epi.graph.barabasi_albert { n = 1000, m = 4 },
  init = { I = "1%" }, tmax = 10,
}
`

const exampleGroups = `local scenario = {
  model = epi.models.sir { beta = 0.04, gamma = 0.2 },
  space = epi.space.groups { names = { "child", "adult" }, sizes = { 2e4, 6e4 }, contacts = { { 8, 6 }, { 2, 7 } } },
}
`

var (
	wholeScenario = api.Field{Name: "scenario", Type: scenario.Type, Required: true, Help: "As for epi.run, without policies."}
	earlyScenario = api.Field{Name: "scenario", Type: scenario.Type, Required: true, Help: "As for epi.run. It needs no init or tmax."}
)

// Module declares epi.theory.
func Module() api.Module {
	return api.Module{
		Namespaces: []api.Namespace{{Name: "epi.theory", Help: "What equations predict for a scenario, to set beside its simulation."}},
		Functions: []api.Function{
			ofScenario(api.Function{
				Name: "r0", Returns: "number", Params: []api.Field{earlyScenario},
				Help: "Returns the basic reproduction number, from the next-generation matrix, on groups or a complete graph. " +
					"The first cases count as susceptible, and those who start in other states stay there. " +
					"Rates are taken at time 0, and policies and dated moves are ignored.",
				Example: exampleGroups + "print(epi.theory.r0(scenario))",
			}, func(c api.Call, s *engine.Scenario) (lua.LValue, error) {
				r0, err := theory.R0(c.Host().Context(), s)
				return lua.LNumber(r0), err
			}),
			ofScenario(api.Function{
				Name: "param_for_r0", Returns: "number",
				Params: []api.Field{
					earlyScenario,
					{Name: "name", Type: api.String, Required: true, Help: "A parameter that is a number, and with which R0 only rises or only falls."},
					{Name: "r0", Type: api.Positive, Required: true, Help: "The R0 to reach."},
				},
				Help: "Returns the value of a parameter at which epi.theory.r0 gives this R0. The scenario is not changed.",
				Example: exampleGroups + `scenario.params = { beta = epi.theory.param_for_r0(scenario, "beta", 2.5) }
print(scenario.params.beta, epi.theory.r0(scenario))`,
			}, func(c api.Call, s *engine.Scenario) (lua.LValue, error) {
				x, err := theory.ParamForR0(c.Host().Context(), s, c.Arg(1).Text(), c.Arg(2).Number())
				return lua.LNumber(x), err
			}),
			meanField("mean_field", theory.Homogeneous,
				"Solves the rate equations of a model, on groups or as if every agent of a graph had the mean degree."),
			meanField("degree_mean_field", theory.ByDegree,
				"Solves the rate equations of a model, with a class of agents for each degree."),
			ofScenario(api.Function{
				Name: "final_size", Returns: "{ size: number, share: number, r0: number, transmissibility: number?, strata: table<string|integer, { size: number, share: number }>? }",
				Help: "Returns the size of a major outbreak, first cases included, on large groups or on a large configuration model with the degrees of the scenario's graph. " +
					"The rates are constant, and contact is the only way out of the first state. A graph gives transmissibility, and groups give strata.",
				Example: exampleScenario + "print(epi.theory.final_size(scenario).size)",
			}, finalSize),
			ofScenario(api.Function{
				Name: "stationary", Returns: "{ mean: number, sd: number, distribution: { count: integer, probability: number }[] }",
				Help: "Returns the exact distribution, in the long run, of the count in the second state of a two-state model on a complete graph. " +
					"The rates may be functions of the counts.",
				Example: `local model = epi.model { states = { "S", "I" }, rules = {
  { "S -> I", rate = function(a) return 0.5 * 1.1 ^ a.total.I end },
  { "I -> S", rate = 1 },
} }
print(epi.theory.stationary { model = model, space = epi.graph.complete { n = 20 } }.mean)`,
			}, stationary),
			threshold("degree_threshold", "Returns <k>/<k²>, the ratio of the contact rate to the recovery rate above which SIS lasts in the degree-based mean field.",
				func(c api.Call) (float64, error) { return theory.DegreeThreshold(api.Graph.Read(c.Arg(0))) }),
			threshold("spectral_threshold", "Returns 1 over the spectral radius, the ratio of the contact rate to the recovery rate below which SIS is sure to die out quickly.",
				func(c api.Call) (float64, error) {
					return theory.SpectralThreshold(c.Host().Context(), api.Graph.Read(c.Arg(0)))
				}),
		},
	}
}

func threshold(name, help string, find func(api.Call) (float64, error)) api.Function {
	return api.Function{
		Name: "epi.theory." + name, Params: []api.Field{{Name: "graph", Type: api.Graph.Type, Required: true}}, Returns: "number", Help: help,
		Example: "print(epi.theory." + name + "(epi.graph.barabasi_albert { n = 1000, m = 4 }))",
		Run: func(c api.Call) (lua.LValue, error) {
			x, err := find(c)
			return lua.LNumber(x), err
		},
	}
}

// ofScenario completes the declaration of a function of one scenario.
func ofScenario(f api.Function, solve func(api.Call, *engine.Scenario) (lua.LValue, error)) api.Function {
	f.Name, f.ScriptOnly = "epi.theory."+f.Name, true
	if f.Params == nil {
		f.Params = []api.Field{wholeScenario}
	}
	f.Run = func(c api.Call) (lua.LValue, error) {
		s, release, err := scenario.Local(c, c.Arg(0).Table())
		if err != nil {
			return nil, err
		}
		defer release()
		return solve(c, s)
	}
	return f
}

func meanField(name string, mixing theory.Mixing, help string) api.Function {
	f := api.Function{
		Name: name, Returns: "table<string, number>[]",
		Help:    help + " It returns a row for each time up to tmax, with t and each state's count.",
		Example: exampleScenario + "local rows = epi.theory." + name + "(scenario)\nprint(rows[#rows].t, rows[#rows].R)",
	}
	if mixing == theory.Homogeneous {
		f.Params = []api.Field{wholeScenario, {Name: "options", Type: api.Record(
			api.Field{Name: "strata", Type: api.Boolean, Help: "Gives rows for each group in turn, with its name in the column stratum."},
		)}}
	}
	return ofScenario(f, func(c api.Call, s *engine.Scenario) (_ lua.LValue, err error) {
		byGroup := mixing == theory.Homogeneous && c.Arg(1).Get("strata").Bool()
		for _, state := range s.Model.States {
			if state == "t" || byGroup && state == "stratum" {
				return nil, fmt.Errorf("the state %q has the name of the column of times or of strata; rename it", state)
			}
		}
		all := make([]*theory.Curves, 1)
		if byGroup {
			all, err = theory.MeanFieldByGroup(c.Host().Context(), s)
		} else {
			all[0], err = theory.MeanField(c.Host().Context(), s, mixing)
		}
		if err != nil {
			return nil, err
		}
		times := all[0].Times
		return api.NewRows(c.L, slices.Repeat(times, len(all)), func(i int, t float64) *lua.LTable {
			curves := all[i/len(times)]
			row := c.L.CreateTable(0, 2+len(curves.States))
			row.RawSetString("t", lua.LNumber(t))
			if byGroup {
				row.RawSetString("stratum", api.Name(curves.Group))
			}
			for state, name := range curves.States {
				row.RawSetString(name, lua.LNumber(curves.Counts[state][i%len(times)]))
			}
			return row
		})
	})
}

func finalSize(c api.Call, s *engine.Scenario) (lua.LValue, error) {
	outbreak, err := theory.FinalSize(c.Host().Context(), s)
	sized := func(size, share float64) *lua.LTable {
		table := c.L.NewTable()
		table.RawSetString("size", lua.LNumber(size))
		table.RawSetString("share", lua.LNumber(share))
		return api.Strict(table, "epi.theory.final_size", "field")
	}
	table := sized(outbreak.Size, outbreak.Share)
	table.RawSetString("r0", lua.LNumber(outbreak.R0))
	if outbreak.Groups == nil {
		table.RawSetString("transmissibility", lua.LNumber(outbreak.Transmissibility))
		return table, err
	}
	strata := c.L.NewTable()
	for _, group := range outbreak.Groups {
		strata.RawSet(api.Name(group.Name), sized(group.Size, group.Share))
	}
	table.RawSetString("strata", api.Strict(strata, "epi.theory.final_size", "group"))
	return table, err
}

func stationary(c api.Call, s *engine.Scenario) (lua.LValue, error) {
	chances, err := theory.Stationary(c.Host().Context(), s)
	if err != nil {
		return nil, err
	}
	var mean, variance float64
	var likely []int // a large population has few counts that are likely enough to show
	for count, chance := range chances {
		if mean += float64(count) * chance; chance > 0 {
			likely = append(likely, count)
		}
	}
	rows, err := api.NewRows(c.L, likely, func(_, count int) *lua.LTable {
		row := c.L.CreateTable(0, 2)
		row.RawSetString("count", api.Int(count))
		row.RawSetString("probability", lua.LNumber(chances[count]))
		return row
	})
	if err != nil {
		return nil, err
	}
	for count, chance := range chances {
		variance += (float64(count) - mean) * (float64(count) - mean) * chance
	}
	table := c.L.NewTable()
	table.RawSetString("mean", lua.LNumber(mean))
	table.RawSetString("sd", lua.LNumber(math.Sqrt(variance)))
	table.RawSetString("distribution", rows)
	return api.Strict(table, "epi.theory.stationary", "field"), nil
}
