package runs

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/results/report"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
)

// part is what a Stratum object holds: a stratum of a run, less the same of any baseline.
type part struct {
	name            string
	whole, baseline *Logged

	lock    sync.Mutex
	summary *runlog.Summary
}

var stratumClass = api.NewClass("Stratum", "a stratum",
	"The part of a result for one group, or for the agents with one value of an attribute. A replicate that has none of them counts as zero.",
	api.Behaviour[*part]{String: func(p *part) string { return shown(p.text()) }})

// StratumOption is the key by which a method of results is narrowed to one stratum.
var StratumOption = api.Field{Name: "stratum", Type: StratumName, Help: "A group, or a value of the attribute in record.by. Without it, all agents."}

// StratumName is the type of a stratum's name; Value.Name reads it.
var StratumName = api.Either(api.String, api.Number).Called("a stratum's name")

// Narrowed returns the run of a method's result, within the stratum that its options name, if any.
func Narrowed(c api.Call, options api.Value) (*runlog.Run, error) {
	result, stratum := Result.Self(c), options.Get(StratumOption.Name)
	if !stratum.Given() {
		return result.Run, nil
	}
	names, err := result.Strata(c.Host().Context())
	if err == nil {
		err = result.CheckStratum(stratum.Name(), names)
	}
	return result.Within(stratum.Name()), err
}

func (p *part) summarise(ctx context.Context) (_ *runlog.Summary, err error) {
	p.lock.Lock()
	defer p.lock.Unlock()
	switch run := p.whole.Within(p.name); {
	case p.summary != nil:
	case p.baseline == nil:
		p.summary, err = run.Summary(ctx)
	default:
		p.summary, err = run.Differences(ctx, p.baseline.Within(p.name))
	}
	return p.summary, err
}

func (p *part) text() (string, error) {
	summary, err := p.summarise(context.Background())
	if err != nil {
		return "", err
	}
	title := fmt.Sprintf("Stratum %s of run %d", p.name, p.whole.Number)
	if p.baseline != nil {
		title += fmt.Sprintf(" minus that of run %d", p.baseline.Number)
	}
	return report.StratumText(title, p.whole.States, summary), nil
}

func strataProperties() []api.Property {
	properties := []api.Property{{
		Of: Result.Class, Name: "strata", Type: "table<string|number, Stratum>", Get: strataOfResult,
		Help: "The result for each group, or each value of the attribute in record.by, as in result.strata.child.final.R.mean.",
	}, {
		Of: Result.Class, Name: "stratum_names", Type: "(string|integer)[]",
		Help: "The names of the strata: groups in their order, and an attribute's values sorted.",
		Get: func(c api.Call) (lua.LValue, error) {
			names, err := Result.Self(c).Strata(c.Host().Context())
			return api.NewList(c.L, names, api.Name), err
		},
	}, {
		Of: stratumClass.Class, Name: "name", Type: "string|integer", Help: `The group's name or the attribute's value, or "(none)" for the agents that lack it.`,
		Get: func(c api.Call) (lua.LValue, error) { return api.Name(stratumClass.Self(c).name), nil },
	}}
	for _, kind := range runlog.StratumKinds {
		properties = append(properties, api.Property{
			Of: stratumClass.Class, Name: kind, Type: "table<string, " + estimateType + ">", Help: quantityHelp[kind],
			Get: func(c api.Call) (lua.LValue, error) {
				p := stratumClass.Self(c)
				summary, err := p.summarise(c.Host().Context())
				if err != nil {
					return nil, err
				}
				return estimates(c, p.whole, summary, kind), tellOfQuantity(c, p.whole.Run, runlog.Quantity{Kind: kind})
			},
		})
	}
	return properties
}

// strataOfResult keeps the table with its object, or a loop that reads result.strata for
// each of thousands would build it as often. Replicates share objects, so they keep nothing.
func strataOfResult(c api.Call) (_ lua.LValue, err error) {
	object := c.L.Get(1).(*lua.LUserData)
	if c.Host().InReplicate {
		return strataTable(c, Result.Self(c), nil)
	}
	if object.Env == nil {
		object.Env, err = strataTable(c, Result.Self(c), nil)
	}
	return object.Env, err
}

// strataTable returns the strata of a result by name or, with a baseline, their differences from its.
func strataTable(c api.Call, result, baseline *Logged) (*lua.LTable, error) {
	names, refusal, err := sharedStrata(c.Host().Context(), result, baseline)
	if err != nil {
		return nil, err
	}
	table, metatable := c.L.NewTable(), c.L.NewTable()
	for _, name := range names {
		table.RawSet(stratumKey(name), stratumClass.New(&part{name: name, whole: result, baseline: baseline}))
	}
	metatable.RawSetString("__index", &lua.LFunction{IsG: true, GFunction: func(L *lua.LState) int {
		name := api.Value{Lua: L.Get(2)}.Name()
		found := L.CheckTable(1).RawGet(stratumKey(name))
		if found == lua.LNil {
			if err := cmp.Or(refusal, result.CheckStratum(name, names)); err != nil {
				L.RaiseError("strata: %s", err)
			}
			found = stratumClass.New(&part{name: name, whole: result, baseline: baseline})
		}
		L.Push(found)
		return 1
	}})
	table.Metatable = metatable
	return table, nil
}

// sharedStrata lists those of either run, or says why the two cannot be set against each other.
func sharedStrata(ctx context.Context, result, baseline *Logged) (names []string, refusal, err error) {
	if names, err = result.Strata(ctx); err != nil || baseline == nil {
		return names, nil, err
	}
	theirs, err := baseline.Strata(ctx)
	switch {
	case slices.Equal(names, theirs) && result.By == baseline.By:
		return names, nil, err
	case result.By != baseline.By || result.Stratified != baseline.Stratified:
		return nil, fmt.Errorf("the variants %s and %s are not split alike; set record once, in scenario", baseline.Name, result.Name), err
	}
	names = slices.Clone(names)
	for _, name := range theirs {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names, nil, err
}

// stratumKey is a number for a name such as "3". A large one stays text, since a
// table would take room for all the numbers below it.
func stratumKey(name string) lua.LValue {
	if number, ok := api.Name(name).(lua.LNumber); ok && number < 1e6 {
		return number
	}
	return lua.LString(name)
}
