package luafit

import (
	"cmp"
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/fitting/filter"
	"epish/luabind/internal/api"
	"epish/luabind/internal/scenario"
	"epish/luabind/internal/sims"
)

var seedField = api.Field{Name: "seed", Type: api.Count, Help: "Replaces the scenario's own."}

func likelihoodFunction() api.Function {
	return api.Function{
		Name: "epi.likelihood", ScriptOnly: true,
		Params: api.Options(
			api.Field{Name: "scenario", Type: scenario.Type, Required: true, Help: "Its replicates and record are not used, and it runs only as far as the data."},
			dataField, observeField,
			api.Field{Name: "particles", Type: scenario.ReplicatesType, Default: lua.LNumber(1000), Help: "Four times as many halve the standard error."},
			seedField,
		),
		Returns: "{ loglik: number, se: number, steps: { t: number, date: string?, loglik: number, ess: number }[] }",
		Help: "Estimates the log-likelihood of a scenario with one particle filter, on every core, and logs nothing. " +
			"Its steps have each row's share of that, and the effective number of particles there. At a row that no particle explains they end, with -math.huge.",
		Example: "local found = epi.likelihood {" + exampleData + "}\nprint(found.loglik, found.se, found.steps[2].ess)",
		Run:     likelihood,
	}
}

// chooseSeed prefers the call's to the scenario's.
func (p *prepared) chooseSeed() {
	if seed := p.caller.Option("seed"); seed.Given() {
		p.plan.Scenario.Seed, p.plan.Seeded = uint64(seed.Number()), true
	}
}

func likelihood(call api.Call) (lua.LValue, error) {
	c, host := &caller{Call: call}, call.Host()
	s, err := readSetting(call, api.Value{Lua: lua.LNil}, true)
	if err == nil {
		err = s.tracePriors(c, true)
	}
	if err != nil {
		return nil, err
	}
	p, err := s.prepare(c, nil)
	if err != nil {
		return nil, err
	}
	p.chooseSeed()
	interpreters := sims.NewInterpreters(host.Context(), host.Job.Workers())
	defer interpreters.Close()
	f, particles := filter.New(p.modelOn(interpreters), host.Job.NewPool()), call.Option("particles").Int()
	outcome, err := f.Run(host.Context(), nil, particles, host.Job.RunSeed(p.plan.Scenario.Seed, p.plan.Seeded))
	if err != nil {
		return nil, err
	}
	tell(call, s.doubt(f, outcome, particles))
	return s.outcomeTable(call, outcome), nil
}

// doubt says why an outcome cannot be trusted, or returns "".
func (s *setting) doubt(f *filter.Filter, outcome filter.Outcome, particles int) string {
	const fewestEffective, largestSE = 5, 1
	worst := slices.MinFunc(outcome.Rows, func(a, b filter.Row) int { return cmp.Compare(a.ESS, b.ESS) })
	switch row := slices.Index(outcome.Rows, worst); {
	case outcome.Failed():
		return fmt.Sprintf("none of the %d particles explains %s: %s; check that row, try other parameters or more particles, or allow for more noise",
			particles, s.model.Data.RowName(row), f.Mismatch(row))
	case worst.ESS < fewestEffective || outcome.SE > largestSE:
		return fmt.Sprintf("only %.1f of the %d particles in effect explain %s, so loglik is likely too low, and may be off by more than its se; "+
			"use more particles, or allow for more noise", worst.ESS, particles, s.model.Data.RowName(row))
	}
	return ""
}

// tell keeps a loop over many values from burying its output.
func tell(c api.Call, note string) {
	const mostNotes = 10
	if note == "" {
		return
	}
	switch earlier := c.Host().Count("likelihood at " + c.Where()); {
	case earlier < mostNotes:
		c.Host().Notef("%s: %s", c.Where(), note)
	case earlier == mostNotes:
		c.Host().Notef("%s: there are more notes like these, which are left out", c.Where())
	}
}

func (s *setting) outcomeTable(c api.Call, outcome filter.Outcome) *lua.LTable {
	table, steps := c.L.NewTable(), c.L.NewTable()
	for i, row := range outcome.Rows {
		step := c.L.NewTable()
		if step.RawSetString("t", lua.LNumber(s.model.Data.Times[i])); s.model.Data.Dates != nil {
			step.RawSetString("date", lua.LString(s.model.Data.Dates[i]))
		}
		step.RawSetString("loglik", lua.LNumber(row.Loglik))
		step.RawSetString("ess", lua.LNumber(row.ESS))
		steps.Append(step)
	}
	table.RawSetString("loglik", lua.LNumber(outcome.Loglik))
	table.RawSetString("se", lua.LNumber(outcome.SE))
	table.RawSetString("steps", steps)
	api.Strict(table, "likelihood", "field").Metatable.(*lua.LTable).RawSetString("__tostring", c.L.NewFunction(func(L *lua.LState) int {
		text := fmt.Sprintf("log-likelihood %.3f, with a standard error of %.2g", outcome.Loglik, outcome.SE)
		if outcome.Failed() {
			text = "log-likelihood -inf: no particle explains " + s.model.Data.RowName(len(outcome.Rows)-1)
		}
		L.Push(lua.LString(text))
		return 1
	}))
	return table
}
