package luafit_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"epish/internal/jobs/experiment"
	"epish/internal/testkit/stattest"
	"epish/luabind/internal/luatest"
)

// exactFit sees the truth itself, so every filtered particle must have it. A run from time 0 would not.
const exactFit = `
local function exact(scenario)
  return epi.fit(with(quick_fit, { scenario = scenario, data = rows { 4, 7, 6 }, observe = { y = { count = "I", noise = "binomial" } } }))
end
`

func TestAForecastGoesOnFromTheFilteredStates(t *testing.T) {
	t.Parallel()
	lines := numbers(t, exactFit+`
		for _, scenario in ipairs { sir(12, 1, 0.4, 2), stored(12, 1, 0.4, 2) } do
		  local ahead = exact(scenario):forecast { tmax = 5, replicates = 600, params = { beta = 0 }, scale = { gamma = 2 } }
		  local series = ahead:series("I")
		  for t, count in ipairs { 4, 7, 6 } do assert(series[t + 1].t == t and series[t + 1].mean == count and series[t + 1].sd == 0) end
		  assert(ahead.measures.y.mean == ahead.final.I.mean)
		  print(series[5].mean, series[5].se, ahead.final.I.mean, ahead.final.I.se)
		end`)
	for _, line := range lines {
		stattest.Estimate(t, "I a day later", line[0], line[1], 6*math.Exp(-0.8), 0)
		stattest.Estimate(t, "I two days later", line[2], line[3], 6*math.Exp(-1.6), 0)
	}
}

func TestVariantsShareTheirDrawsAndTheirPast(t *testing.T) {
	t.Parallel()
	luatest.Prints(t, small+exactFit+`
		local infections = 0
		local count = { on = "S -> I", action = function() infections = infections + 1 end, finish = function(sim) sim:record("later", infections) end }
		local fit = exact(stored(12, 1, 0.4, 2))
		local ahead = fit:forecast { tmax = 9, replicates = 60, record = { events = true }, finish = function(sim) sim:record("beta", sim.params.beta) end, variants = {
		  none = {}, counted = { policies = count }, closed = { policies = epi.lockdown.policy { at = 4, scale = { beta = 0 } } },
		} }
		local function one(query) return epi.sql(query)[1].x end
		print(ahead.averted.counted.sd, ahead.averted.closed.low > 0, ahead.differences.counted.measures.beta.sd, ahead.results.none.measures.beta.sd > 0)
		print(one "select count(*) as x from (select 1 from events where t <= 4 group by replicate, seq, t, agent having count(*) != 3)")
		print(one "select count(*) as x from events where run = 4 and t > 4 and to_state = 'I'")
		print(one "select count(*) as x from events where run = 3 and t > 3 and to_state = 'I'" == one "select sum(value) as x from measures where name = 'later'")`,
		"0\ttrue\t0\ttrue\n0\n0\ntrue")
}

func TestAParticleThatHasDiedOutWaitsForTheForecastsPolicies(t *testing.T) {
	luatest.Prints(t, small+`
		local fit = epi.fit(with(quick_fit, { scenario = sir(5, 1, 3, 1), data = rows { 0, 0 }, observe = { y = { count = "I", noise = "binomial" } } }))
		local times = {}
		local ahead = fit:forecast { tmax = 4, replicates = 20, finish = function(sim) sim:record("turns", #times); sim:record("first", times[1]) end,
		  policies = { { at = 0, action = function(sim) times[#times + 1] = sim.time end }, { every = 0.75, action = function(sim) times[#times + 1] = sim.time end } } }
		print(ahead.measures.turns.mean, ahead.measures.first.mean, epi.sql("select group_concat(t) as x from measures where replicate = 1 and name = 'y'")[1].x)`, "3\t2\t3.0,4.0")
}

// Every particle is retraced under other recording and with more policies, and must come out as it was filtered.
func TestEveryKindOfScenarioCanBeForecast(t *testing.T) {
	for name, scenario := range map[string]string{
		"delays":     `{ model = delayed, space = ring }`,
		"waits":      `{ model = delayed, space = epi.space.mixed { n = 40 } }`,
		"leaps":      `{ space = epi.space.groups { sizes = { 20, 20 }, travel = { { 0, 0.1 }, { 0.1, 0 } } }, leap = 0.25 }`,
		"seasons":    `{ model = model { rate = "beta * (1 + sin(t) / 2)" } }`,
		"steps":      `{ model = model({ prob = "beta / 8" }, 0.5), space = ring }`,
		"births":     `{ model = model { rate = "beta" }:extend { rules = { { "-> S", rate = 2 }, { "I ->", rate = 0.1 } } } }`,
		"walkers":    `{ space = epi.space.places { graph = ring, agents = 40, move_rate = 1 } }`,
		"grid":       `{ space = epi.space.grid { width = 6, height = 6, agents = 30 } }`,
		"fresh":      `{ space = function() return epi.graph.erdos_renyi { n = 30, mean_degree = 3 } end }`,
		"isolation":  `{ space = ring, policies = epi.isolation.policy { delay = 1, duration = 2, tracing = 0.5 } }`,
		"early ends": `{ stop = "R >= 3" }`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			luatest.Prints(t, small+`
				local function model(contact, step)
				  return epi.model { states = { "S", "I", "R" }, params = { beta = 1 }, step = step, rules = { with({ "S -> I", by = "I" }, contact), { "I -> R", rate = 0.4 } } }
				end
				local ring = epi.graph.ring { n = 30 }
				local delayed = epi.model { states = { "S", "I", "R" }, params = { beta = 1 },
				  rules = { { "S -> I", by = "I", rate = "beta" }, { "I -> R", after = epi.dist.gamma { shape = 3, mean = 2 } } } }
				local scenario = with(small.scenario, `+scenario+`)
				local fit = epi.fit(with(quick_fit, { scenario = scenario, chains = 1, draws = 20, particles = 6, data = rows { 2, 4, 3 } }))
				local individuals = pcall(epi.start, with(scenario, { record = { events = true } }))
				local policies = { { when = "I >= 1", action = function() end }, individuals and { on = "* -> *", action = function() math.random() end } or nil }
				print(fit:forecast { tmax = 6, replicates = 20, record = { events = individuals, incidence = true, every = 0.5 }, policies = policies }.replicates)`, "20")
		})
	}
}

func TestAForecastRefusesAScenarioThatHasChanged(t *testing.T) {
	luatest.Fails(t, small+`
		local factor = 1
		local slow = { at = 0.5, action = function(sim) sim:set_param("gamma", 0.4 * factor) end }
		local fit = epi.fit(with(quick_fit, { scenario = with(small.scenario, { policies = slow }), particles = 5 }))
		factor = 2
		fit:forecast { tmax = 5 }`, "the scenario is not what was fitted")
}

func TestAnotherScriptCanReuseAFit(t *testing.T) {
	database := filepath.Join(t.TempDir(), "epish.db")
	var printed []string
	for _, first := range []string{"local fit = epi.fit(quick_fit)", "epi.run(small.scenario) local fit = epi.fit(with(quick_fit, { reuse = 1 }))"} {
		stdout, _, err := luatest.Try(t, small+first+`
			local ahead = fit:forecast { tmax = 6, replicates = 30 }
			print(fit.run, ahead.final.R.mean, ahead.measures.y.mean, tostring(ahead):match("fit of run %d+"))`,
			func(o *experiment.Options) { o.Database = database })
		if printed = append(printed, stdout); err != nil {
			t.Fatal(err)
		}
	}
	if printed[0] != printed[1] || !strings.Contains(printed[1], "fit of run 1") {
		t.Errorf("the two scripts print %q", printed)
	}
}

func TestScaleActsOverCurvesAndLockdowns(t *testing.T) {
	luatest.Prints(t, small+`
		local model = small.scenario.model:extend { params = { gamma = epi.curve { times = { 0, 6 }, values = { 0.4, 1 } } } }
		local scenario = with(small.scenario, { model = model, policies = epi.lockdown.policy { at = 1, duration = 4, scale = { gamma = 0.5 } } })
		local note = { every = 1.25, action = function(sim) sim:record("gamma", sim.params.gamma) end }
		epi.fit(with(quick_fit, { scenario = scenario, particles = 3 })):forecast { tmax = 7, replicates = 1, scale = { gamma = 3 }, policies = note }
		print(epi.sql("select group_concat(round(value, 9)) as x from measures where name = 'gamma'")[1].x)`, "0.6,1.2,3.0")
}

func TestAForecastRefusesAParameterThatHasBeenEdited(t *testing.T) {
	luatest.Fails(t, small+`
		local scenario = with(small.scenario, { model = small.scenario.model:extend { params = { rho = 1 } }, params = { rho = 0.8 } })
		local fit = epi.fit(with(quick_fit, { scenario = scenario, observe = { y = with(small.observe.y, { reporting = "rho" }) }, particles = 3 }))
		scenario.params.rho = 0.4
		fit:forecast { tmax = 5 }`, "parameter rho has changed since the fit")
}
