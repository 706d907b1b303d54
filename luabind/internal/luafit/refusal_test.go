package luafit_test

import (
	"testing"

	"epish/luabind/internal/luatest"
)

func TestBadDataAndObservationsAreRefused(t *testing.T) {
	t.Parallel()
	for changes, want := range map[string]string{
		`data = {}`:                                                                     "data has no rows",
		`data = { { day = 1, y = 2 } }`:                                                 "data[1].t is nil",
		`data = { { t = -1, y = 2 } }`:                                                  "data[1].t is -1",
		`data = { { t = 2, y = 2 }, { t = 2 } }`:                                        "data[2].t is 2, and the row before has 2",
		`data = rows { 2, -1 }`:                                                         "y is -1 in row 2 (t = 2) of the data; poisson noise cannot give less than 0",
		`data = rows { 2.5 }`:                                                           "only whole numbers",
		`data = rows { "<5" }`:                                                          `y is "<5" in row 1`,
		`data = { { t = 1, cases = 2 } }`:                                               `observe.y has no value in any row of the data: unknown column "y"`,
		`observe = {}`:                                                                  "observe is empty",
		`observe = { y = { noise = "poisson" } }`:                                       "give one of count",
		`observe = { y = { count = "I" } }`:                                             "it has no noise",
		`observe = see { count = "J" }`:                                                 `observe.y: unknown state "J"`,
		`observe = see { count = "I + I" }`:                                             "it has I twice",
		`observe = see { size = 3 }`:                                                    "size is for negative_binomial noise",
		`observe = see { noise = "normal" }`:                                            "normal noise needs sd",
		`observe = see { reporting = "rho" }`:                                           `"rho"`,
		`observe = see { reporting = -1 }`:                                              "reporting is -1",
		`observe = see { group = "old" }`:                                               `"old"`,
		`scenario = vary { tmax = 5 }`:                                                  "tmax is 5, which is before row 6",
		`scenario = vary { leap = 0.3 }`:                                                "row 1 (t = 1) of the data falls within a leap of 0.3",
		`scenario = vary { max_events = 9 }`:                                            "max_events cut a particle off",
		`particles = 2e9`:                                                               "a filter of 2000000000 particles",
		`observe = see { noise = function() end }`:                                      "observe.y: noise returned nil; it must return a number",
		`observe = see { noise = "binomial", reporting = 1.2 }`:                         "with binomial noise it is a chance",
		`observe = see { count = false, new = "I + R" }`:                                "those who go from I to R would be new twice",
		`observe = see { count = false, new = "I" }, data = { { t = 0, y = 2 } }`:       "new counts the entries since time 0",
		`observe = see { group = "old" }, scenario = stored(5, 1, 1, 1)`:                `record = { by = "age_band" }`,
		`scenario = vary { policies = { at = 1, action = function() error "oh" end } }`: "oh",
		`scenario = vary { policies = { at = 1, action = function() kept = kept or coroutine.wrap(print) end } }`: "holds a coroutine",
	} {
		luatest.Fails(t, small+`
			local function see(changes) return { y = with(small.observe.y, changes) } end
			local function vary(changes) return with(small.scenario, changes) end
			epi.likelihood(with(small, { `+changes+" }))", "test.lua:", want)
	}
}

func TestBadFitsAreRefused(t *testing.T) {
	t.Parallel()
	for changes, want := range map[string]string{
		`priors = {}`:                                                         "nothing to fit",
		`priors = { betta = uniform(0, 1) }`:                                  `priors.betta would change nothing: unknown parameter "betta"; did you mean "beta"?`,
		`priors = { beta = epi.dist.fixed(2) }`:                               "a prior needs a range of values",
		`priors = { beta = uniform(0, "gamma") }`:                             "given as numbers",
		`priors = { beta = uniform(-3, 1) }`:                                  "(with beta = -1 from the priors)",
		`draws = 10`:                                                          "10 draws are too few for 2 chains",
		`method = "mle"`:                                                      `method "mle" has no use for draws`,
		`tolerance = 1`:                                                       "no use for tolerance",
		`scenario = function() end`:                                           "scenario returned nil",
		`scenario = function(p) return p.gamma end`:                           `unknown parameter "gamma"`,
		`method = "abc", distance = function() return -1 end`:                 "distance returned -1",
		`method = "abc", distance = function() return math.huge end`:          "hardly ever finite",
		`method = "abc", distance = function() epi.run(small.scenario) end`:   "a function of a fit cannot start a run",
		`method = "abc", observe = { y = { count = "I", noise = math.log } }`: "ABC simulates the noise",
		`data = rows { 2, 41 }, observe = { y = { count = "I", noise = "binomial" } }, particles = 30`: "no values from the priors explain row 2 (t = 2), even with 30 particles",
	} {
		luatest.Fails(t, small+"epi.fit(with(quick_fit, { "+changes+" }))", "test.lua:", want)
	}
}

func TestBadForecastsAreRefused(t *testing.T) {
	t.Parallel()
	for call, want := range map[string]string{
		`fit:forecast { tmax = 2 }`:                                                  "to look 2 ahead give 5",
		`fit:forecast { tmax = 1e9 }`:                                                "intervals ahead",
		`fit:forecast { tmax = 9, baseline = "a" }`:                                  "baseline goes with variants",
		`fit:forecast { tmax = 9, params = { b = 1 } }`:                              `unknown parameter "b"`,
		`fit:forecast { tmax = 9, scale = { b = 2 } }`:                               `scale: unknown parameter "b"`,
		`fit:forecast { tmax = 9, policies = { at = 2, action = print } }`:           "the policy has the time 2, and the forecast begins at 3",
		`fit:forecast { tmax = 9, variants = { a = {}, b = { init = { I = 3 } } } }`: `"init"`,
		`fit:forecast { tmax = 9, finish = function(sim) sim:record("y", 1) end }`:   `records a measure "y"`,
		`epi.result(fit.run):forecast { tmax = 9 }`:                                  "with reuse = 1",
		`epi.fit(with(quick_fit, { reuse = 1 }))`:                                    "run 1 was fitted with another scenario, observe, priors or options",
		`epi.fit(with(quick_fit, { reuse = 1, data = rows { 2, 5, 8 } }))`:           "fitted with other data",
		`epi.fit(with(quick_fit, { reuse = 1, scenario = sir(40, 1, 0.5, 2) }))`:     "fitted with another gamma",
		`epi.fit(with(quick_fit, { reuse = epi.run(small.scenario).run }))`:          "run 2 is no fit",
	} {
		luatest.Fails(t, small+"local fit = epi.fit(with(quick_fit, { particles = 3 }))\n"+call, "test.lua:", want)
	}
}
