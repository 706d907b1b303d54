// Package luatheory declares epi.theory.
package luatheory

import (
	"errors"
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

// Module declares epi.theory.
func Module() api.Module {
	return api.Module{
		Namespaces: []api.Namespace{{Name: "epi.theory", Help: "What equations predict for a scenario, to set beside its simulation."}},
		Functions: []api.Function{
			meanField("mean_field", theory.Homogeneous,
				"Solves the rate equations of a model with constant rates, as if every agent had the mean degree."),
			meanField("degree_mean_field", theory.ByDegree,
				"Solves the rate equations of a model with constant rates, with a class of agents for each degree."),
			ofScenario(api.Function{
				Name: "final_size", Returns: "{ size: number, share: number, r0: number, transmissibility: number }",
				Help: "Returns the size of a major outbreak, first cases included, on a large configuration model with the degrees of the scenario's graph. " +
					"The rates are constant, and contact is the only way out of the first state.",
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
	f.Params = []api.Field{{Name: "scenario", Type: scenario.Type, Required: true, Help: "As for epi.run, without policies."}}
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
	return ofScenario(api.Function{
		Name: name, Returns: "table<string, number>[]",
		Help:    help + " It returns a row for each time up to tmax, with t and each state's count.",
		Example: exampleScenario + "local rows = epi.theory." + name + "(scenario)\nprint(rows[#rows].t, rows[#rows].R)",
	}, func(c api.Call, s *engine.Scenario) (lua.LValue, error) {
		if slices.Contains(s.Model.States, "t") {
			return nil, errors.New(`the state "t" has the name of the column of times; rename it`)
		}
		curves, err := theory.MeanField(c.Host().Context(), s, mixing)
		if err != nil {
			return nil, err
		}
		return api.NewRows(c.L, curves.Times, func(i int, t float64) *lua.LTable {
			row := c.L.CreateTable(0, 1+len(curves.States))
			row.RawSetString("t", lua.LNumber(t))
			for state, name := range curves.States {
				row.RawSetString(name, lua.LNumber(curves.Counts[state][i]))
			}
			return row
		})
	})
}

func finalSize(c api.Call, s *engine.Scenario) (lua.LValue, error) {
	outbreak, err := theory.FinalSize(c.Host().Context(), s)
	table := c.L.NewTable()
	table.RawSetString("size", lua.LNumber(outbreak.Size))
	table.RawSetString("share", lua.LNumber(outbreak.Share))
	table.RawSetString("r0", lua.LNumber(outbreak.R0))
	table.RawSetString("transmissibility", lua.LNumber(outbreak.Transmissibility))
	return api.Strict(table, "epi.theory.final_size", "field"), err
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
