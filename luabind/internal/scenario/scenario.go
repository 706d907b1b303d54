// Package scenario declares models, spaces and distributions, and turns a
// scenario's table into a plan that workers can run.
package scenario

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
	"epish/luabind/internal/sims"
)

// Type is a scenario's table.
var Type = api.Record(
	api.Field{Name: "name", Type: api.String, Help: "Logged as runs.name."},
	api.Field{Name: "model", Type: Model.Type, Required: true, Help: "The states and rules."},
	api.Field{Name: "params", Type: paramsType, Help: "Other values for some of the model's parameters."},
	api.Field{Name: "space", Type: spaceType, Required: true, Help: "Who can meet whom. A function is called for a fresh space in each replicate."},
	api.Field{Name: "init", Type: initType,
		Help: `For some states a count, a share such as "1%", a list of names or counts by group; or a function that returns an agent's state. The rest start in the first.`},
	api.Field{Name: "policies", Type: Policies, Help: "Actions at a time, at intervals, on a condition or on a change."},
	api.Field{Name: "tmax", Type: api.Positive, Help: "The time at which a replicate ends, if it has not before."},
	api.Field{Name: "max_events", Type: api.Natural, Help: "The number of changes of state at which it ends."},
	api.Field{Name: "stop", Type: sims.ConditionType, Help: "It ends as soon as this holds."},
	api.Field{Name: "burn_in", Type: api.NotNegative, Help: "Time averages leave out the time before this."},
	api.Field{Name: "finish", Type: api.Func("fun(sim: Sim)"), Help: "Runs when a replicate has ended, to record measures."},
	api.Field{Name: "leap", Type: api.Positive,
		Help: "On groups: approximates the rates by binomial leaps of this length, whose cost does not grow with the population."},
	api.Field{Name: "replicates", Type: ReplicatesType, Default: lua.LNumber(1), Help: "How many times it is run."},
	api.Field{Name: "seed", Type: api.Count, Help: "Without it, one comes from the script's seed."},
	api.Field{Name: "record", Type: RecordType, Help: "What is logged beside outcomes and measures: false for nothing."},
).Named("Scenario").Called("a scenario, which is a table with a model and a space")

var (
	// ReplicatesType is a number of them.
	ReplicatesType = api.NumberWhere("integer", "a whole number from 1 to 2147483647", func(x float64) bool {
		return api.Natural.Accepts(lua.LNumber(x)) && x <= math.MaxInt32
	})
	// RecordType is what a scenario logs.
	RecordType = api.Either(api.Boolean, recordType)
	recordType = api.Record(
		api.Field{Name: "every", Type: api.Positive, Help: "The interval of the series. Without it, one is chosen."},
		api.Field{Name: "series", Type: api.Boolean, Default: lua.LTrue, Help: "False leaves the series out."},
		api.Field{Name: "events", Type: api.Boolean, Help: "Logs each change of state, with its source and place."},
		api.Field{Name: "moves", Type: api.Boolean, Help: "Logs each move as well as each change of state."},
		api.Field{Name: "incidence", Type: api.Boolean, Help: "Counts the entries into each state between the series' times, without logging events."},
		api.Field{Name: "by", Type: api.Either(api.String, api.False).Called("the name of an attribute, or false"),
			Help: "An attribute whose values split the results into strata. Without it groups are split by group, and false leaves them whole."},
	)
)

// spec is a scenario that has been read, and whose functions are not yet bound.
type spec struct {
	plain    engine.Scenario
	model    Definition
	space    lua.LValue
	initEach *lua.LFunction
	policies []sims.Policy
	stop     sims.Condition
	finish   []*lua.LFunction
	// forecast is nil unless it is one.
	forecast *postponed
}

func readSpec(c api.Call, v api.Value) (*spec, error) {
	s := &spec{
		plain: engine.Scenario{
			TMax: v.Get("tmax").Number(), MaxEvents: int64(v.Get("max_events").Number()), BurnIn: v.Get("burn_in").Number(),
			Seed: uint64(v.Get("seed").Number()), Leap: v.Get("leap").Number(),
		},
		model: *Model.Read(v.Get("model")), space: v.Get("space").Lua,
	}
	s.model.params, s.model.hooks = maps.Clone(s.model.params), slices.Clone(s.model.hooks)
	for _, part := range []struct {
		key  string
		read func(api.Value) error
	}{{"params", s.readParams}, {"init", s.readInit}, {"stop", s.readStop}, {"record", s.readRecord}} {
		if err := part.read(v.Get(part.key)); err != nil {
			return nil, locate(c.Site().Of(part.key).String(), part.key, err)
		}
	}
	err := s.readPolicies(c, v.Get("policies"), "policies")
	if finish := v.Get("finish"); finish.Given() {
		s.finish = append(s.finish, finish.Function())
	}
	return s, err
}

func (s *spec) readParams(v api.Value) error {
	for name, value := range v.Entries() {
		if _, err := s.model.param(name); err != nil {
			if name == "move_rate" {
				err = fmt.Errorf(`%w; to vary it here, add it to the model's params and give the space move_rate = "move_rate"`, err)
			}
			return err
		}
		s.model.params[name] = value.Lua
	}
	return nil
}

func (s *spec) readStop(v api.Value) (err error) {
	s.stop, err = sims.ReadCondition(v)
	return err
}

func (s *spec) readRecord(v api.Value) error {
	if !v.Is(api.Table) {
		s.plain.Record.NoSeries = v.Given() && !v.Bool()
		return nil
	}
	s.plain.Record = engine.Record{
		NoSeries: !v.Get("series").Bool(), Every: v.Get("every").Number(),
		Events: v.Get("events").Bool() || v.Get("moves").Bool(), Moves: v.Get("moves").Bool(),
		Incidence: v.Get("incidence").Bool(), By: v.Get("by").Text(), NoStrata: v.Get("by").Is(api.False),
	}
	if s.plain.Record.NoSeries && v.Get("every").Given() {
		return errors.New("every is the interval of the series, and series is false; leave one of them out")
	}
	return nil
}

func (s *spec) bind(b *sims.Binder) engine.Scenario {
	bound := s.plain
	bound.Model, bound.Space = s.model.bind(b), bindSpace(b, s.space)
	bound.Stop, bound.Finish = s.stop.Bind(b), b.Finish(s.finish)
	if s.initEach != nil {
		bound.InitEach = b.FirstState(s.initEach)
	}
	for _, p := range s.policies {
		bound.Policies = append(bound.Policies, p.Bind(b))
	}
	if s.forecast != nil {
		s.forecast.bind(b, &bound)
	}
	return bound
}

var blamedKey = regexp.MustCompile(`^(init|stop|record|leap|attrs\.\w+|moves\[\d+\])[: ]`)

// blame gives an error of the engine the line of the key that it is about.
func blame(c api.Call, err error) error {
	if err != nil {
		if key := blamedKey.FindString(err.Error()); key != "" {
			return api.Located(fmt.Errorf("%s: %w", c.Site().Of(key[:len(key)-1]), err))
		}
	}
	return sims.Locate(err)
}
