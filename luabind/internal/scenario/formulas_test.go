package scenario_test

import (
	"math"
	"testing"

	"epish/luabind/internal/luatest"
)

func TestBadFormulasPointAtThePlace(t *testing.T) {
	for rate, want := range map[string]string{
		`"R0 / dasy"`:                      `rate "R0 / dasy": unknown parameter or attribute "dasy"; did you mean "days"?`,
		`"R0 / (days"`:                     `cannot read "R0 / (days": at its end, a ")"`,
		`"R0 * coss(t)"`:                   `at character 6, unknown function "coss"`,
		`"1 - R0"`:                         `rate "1 - R0" is -1`,
		`"1 / t"`:                          `is +Inf`,
		`"1e-9 * (1 - t)"`:                 `it must be a finite number, 0 or more`,
		`"1e-9 / abs(1 - t)"`:              `has no bound before time 1`,
		`function(_, p) return p.wave end`: `"wave", which changes continuously`,
	} {
		luatest.Fails(t, `local model = epi.model { states = { "S", "I" }, params = { R0 = 2, days = 5, wave = "1 + sin(t)" }, rules = {
			{ "S -> I", rate = `+rate+` } } }
			epi.run { model = model, space = epi.graph.ring { n = 5 }, tmax = 9 }`, `test.lua:2: rule "S -> I"`, want)
	}
	for source, want := range map[string]string{
		`epi.curve { times = { 0, 5, 5 }, values = { 1, 2, 3 } }`:                         "the times must rise",
		`epi.curve { times = { 0, 5 }, values = { 1 } }`:                                  "2 times and 1 values",
		`epi.curve { times = { 0 }, values = { "a +" } }`:                                 `value 1: cannot read "a +"`,
		`epi.curve { times = { 0, "2020-03-23" }, values = { 1, 2 } }`:                    "is a date",
		`epi.curve { times = "day", values = "x" }`:                                       "there is no data",
		`epi.curve { data = { { day = 0, x = 1 } }, times = "dya", values = "x" }`:        `did you mean "day"?`,
		`epi.curve { data = { { t = 0, x = 1 }, { t = 1 } }, times = "t", values = "x" }`: "data[2].x is nil",
		`epi.models.sir { beta = "2 * gamma", gamma = "beta" }`:                           "defined by itself",
		`epi.models.sir { beta = "R0 * gamma", gamma = 1, RO = 2 }`:                       `unknown key "RO"`,
		`epi.models.sir { beta = "2 gamma", gamma = 1 }`:                                  `parameter "beta": cannot read`,
		`epi.dist.gamma { shape = 2, mean = "days" }:draw()`:                              "only inside a replicate",
		`epi.graph.configuration { n = 9, degrees = epi.dist.fixed("k") }`:                "whose arguments are numbers",
		`epi.run { space = epi.space.mixed { n = 5 }, model = epi.model { states = { "S", "I" }, params = { days = -1 }, rules = { { "S -> I", after = epi.dist.gamma { shape = 2, mean = "days" } } } } }`: "mean is -1; it must be a finite number above 0",
		`epi.run { space = epi.space.mixed { n = 5 }, model = epi.models.si { beta = epi.curve { times = { 5, "stop" }, values = { 1, 2 } }, stop = 3 } }`:                                                  "time 1 is 5 and its time 2 is 3",
	} {
		failsAt(t, source, 1, want)
	}
}

func TestParametersFollowTheirFormulas(t *testing.T) {
	luatest.Prints(t, `
		local contact = epi.curve { data = { { day = 0, x = 1 }, { day = 10, x = 0.5 } }, times = "day", values = "x" }
		local model = epi.models.sir { beta = "contact * R0 / days", gamma = "1 / days", contact = contact, R0 = 2, days = 4 }
		local sim = epi.start { model = model, space = epi.space.mixed { n = 10 } }
		print(model.params.gamma, sim.params.beta, sim:advance(10).params.beta)
		sim:set_param("days", 2)
		sim:hold { scale = { beta = 0.5 } }
		print(sim.params.beta, sim:unscaled("beta"), (pcall(sim.set_param, sim, "days", 0)), sim.params.gamma)
		sim:set_param("beta", 3)
		print(sim.params.beta, sim:advance(1).time)`,
		"1 / days\t0.5\t0.25\n0.25\t0.5\tfalse\t0.5\n1.5\t11")
}

func TestAKnownNameIsNoExpression(t *testing.T) {
	for name, scenario := range map[string]string{
		"parameter": `params = { ["a-b"] = 1, a = 5, b = 1 }, rules = { { "S -> I", rate = "a-b" } } }, space = g`,
		"attribute": `params = { a = 5, b = 1 }, rules = { { "S -> I", rate = "a-b" } } }, space = g:with_attr("a-b", 1)`,
		"no syntax": `rules = { { "S -> I", rate = "risk (daily)" } } }, space = g:with_attr("risk (daily)", 1)`,
		"t and pi":  `params = { pi = 2 }, rules = { { "S -> I", rate = "t / pi" } } }, space = g:with_attr("t", 2)`,
	} {
		t.Run(name, func(t *testing.T) {
			luatest.Estimates(t, `local g = epi.graph.ring { n = 200 }
				return epi.run { model = epi.model { states = { "S", "I" }, `+scenario+`, tmax = 1, replicates = 200 }.final.I`, 200*-math.Expm1(-1))
		})
	}
}

func TestDistributionsReadNamesWhereverTheyAreDrawn(t *testing.T) {
	const run = `local wait = epi.dist.uniform { min = "days - 1", max = "days + 1" }
		local function run(rule, attrs, policies)
		  local model = epi.model { states = { "S", "I" }, params = { days = 3 }, rules = { rule }, attrs = attrs }
		  return epi.run { model = model, params = { days = 5 }, space = epi.graph.complete { n = 1 }, policies = policies, replicates = 1000 }.end_time
		end
		return `
	for name, call := range map[string]string{
		"after":     `run { "S -> I", after = wait }`,
		"function":  `run { "S -> I", after = function() return wait end }`,
		"attribute": `run({ "S -> I", after = "days" }, { days = wait })`,
		"policy": `run({ "S -> I", rate = 0 }, nil, { at = 0, action = function(sim)
			sim:schedule { after = wait:draw(), action = function(s) s:set_state(1, "I") end } end })`,
	} {
		t.Run(name, func(t *testing.T) { luatest.Estimates(t, run+call, 5) })
	}
}
