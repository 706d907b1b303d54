package luafit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/spell"
	"epish/internal/fitting/observe"
	"epish/luabind/internal/api"
	"epish/luabind/internal/sims"
)

var observeField = api.Field{Name: "observe", Required: true, Help: "For each column of the data that is used, what it sees of the scenario.",
	Type: api.MapOf(api.Record(
		api.Field{Name: "count", Type: api.String, Help: `A state, or a sum such as "E + I", whose count at the row's time it sees.`},
		api.Field{Name: "new", Type: api.String, Help: "In place of count: a state, or a sum, whose entries since the row before it sees. The first cases are left out."},
		api.Field{Name: "group", Type: api.NodeName, Help: "Narrows either to a group or, among individuals, to a value of the scenario's record.by."},
		api.Field{Name: "noise", Help: "How the data scatter around reporting times the truth. A function returns the log density. Only ABC does without.",
			Type: api.Either(api.OneOf(string(observe.Poisson), string(observe.Binomial), string(observe.NegativeBinomial), string(observe.Normal)),
				api.Func("fun(observed: number, expected: number, p: table, row: table): number"))},
		api.Field{Name: "reporting", Type: sims.Formula, Default: lua.LNumber(1), Help: "The share of the truth that is reported."},
		api.Field{Name: "size", Type: sims.Formula, Help: "Of negative binomial noise, whose variance is mean + mean^2 / size."},
		api.Field{Name: "sd", Type: sims.Formula, Help: "Of normal noise."},
	).Named("Observation"))}

// readObservations returns, beside each, its function of noise or nil.
func readObservations(c api.Call, needsNoise bool) (observations []observe.Observation, densities []*lua.LFunction, err error) {
	for column, v := range c.Option("observe").Entries() {
		o, err := readObservation(column, v, needsNoise)
		if err != nil {
			return nil, nil, api.Located(fmt.Errorf("%s: observe.%s: %w", c.Site().Of("observe."+column), column, err))
		}
		observations, densities = append(observations, o), append(densities, v.Get("noise").Function())
	}
	if observations == nil {
		err = errors.New(`observe is empty; name a column of the data, as in { cases = { new = "I", noise = "poisson" } }`)
	}
	return observations, densities, err
}

func readObservation(column string, v api.Value, needsNoise bool) (observe.Observation, error) {
	o := observe.Observation{
		Column: column, New: v.Get("new").Given(), Group: v.Get("group").Name(), Noise: observe.Noise(v.Get("noise").Text()),
		Reporting: sims.FormulaOf(v.Get("reporting").Lua), Spread: engine.Number(0),
	}
	if v.Get("noise").Is(api.Callback) {
		o.Noise = observe.Function
	}
	switch {
	case o.New == v.Get("count").Given():
		return o, errors.New(`give one of count = "I", for those who are in a state, and new = "I", for those who have entered it`)
	case o.Noise == observe.None && needsNoise:
		return o, errors.New(`it has no noise; give one, such as noise = "poisson", or "binomial" for counts that are exact`)
	case o.Noise == observe.Function && !needsNoise:
		return o, errors.New("ABC simulates the noise, which it cannot do from a log density; name a noise, or leave it out")
	}
	for state := range strings.SplitSeq(cmp.Or(v.Get("count").Text(), v.Get("new").Text()), "+") {
		o.States = append(o.States, strings.TrimSpace(state))
	}
	for _, spread := range []struct {
		key   string
		noise observe.Noise
	}{{"size", observe.NegativeBinomial}, {"sd", observe.Normal}} {
		switch given := v.Get(spread.key); {
		case given.Given() && o.Noise != spread.noise:
			return o, fmt.Errorf("%s is for %s noise; leave it out", spread.key, spread.noise)
		case given.Given():
			o.Spread = sims.FormulaOf(given.Lua)
		case o.Noise == spread.noise:
			return o, fmt.Errorf("%s noise needs %s; give a number, or the name of a prior", o.Noise, spread.key)
		}
	}
	return o, nil
}

// checkStates refuses a sum that would count someone twice.
func checkStates(o observe.Observation, model *engine.Model) error {
	for i, state := range o.States {
		if !slices.Contains(model.States, state) {
			return spell.Unknown("state", state, model.States)
		}
		if slices.Contains(o.States[:i], state) {
			return fmt.Errorf("it has %s twice; name it once", state)
		}
	}
	for _, rule := range model.Rules {
		for _, branch := range append([]engine.Branch{{To: rule.To}}, rule.Branches...) {
			if o.New && rule.From != branch.To && slices.Contains(o.States, rule.From) && slices.Contains(o.States, branch.To) {
				return fmt.Errorf("those who go from %s to %s would be new twice; name only one of the two", rule.From, branch.To)
			}
		}
	}
	return nil
}
