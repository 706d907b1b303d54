package runs_test

import (
	"fmt"
	"strings"
	"testing"

	"epish/luabind/internal/luatest"
)

// comparison compares a = 0 with a = 0.5 in a model of some states and rules.
func comparison(states, rules, more string) string {
	return fmt.Sprintf(`local c = epi.compare { scenario = {
		model = epi.model { states = { %s }, params = { a = 0 }, rules = { %s } },
		space = epi.graph.complete { n = 4 }, init = { [%q] = 1 }, tmax = 1000, replicates = 200, record = false,
	}, variants = { none = {}, half = { params = { a = 0.5 } } }, %s }
	`, `"`+strings.Join(strings.Fields(states), `", "`)+`"`, rules, strings.Fields(states)[1], more)
}

func TestEveryInfectionCountsOnceWhicheverStateItLeadsTo(t *testing.T) {
	const recoveries = `{ "I -> R", rate = 1 }, { "A -> R", rate = 1 }, `
	for _, c := range []struct{ states, rules, entries, note string }{
		{"S I A R", recoveries + `{ "S -> I", by = { "I", "A" }, rate = 1, branches = { A = "a" } }`, "I or A", ""},
		{"S I A R", recoveries + `{ "S -> I", by = { "I", "A" }, rate = 1, branches = { A = "a" } }, { "A -> I", rate = 2 }`, "I or A", ""},
		{"S I A R", recoveries + `{ "S -> I", by = "I", rate = 1, branches = { A = "a" } }`, "I or A", "goes on to infect"},
		{"S I A R", recoveries + `{ "S -> I", by = "I", rate = 1, branches = { R = "a" } }`, "I or R", "goes on to infect"},
		{"S I death R", `{ "S -> I", by = "I", rate = 1, branches = { death = "a" } }, { "I -> R", rate = 1 }`, "I or death", "goes on to infect"},
		{"S I R", `{ "S -> I", by = "I", rate = 1, death = "a" }, { "I -> R", rate = 1 }`, "I or death", ""},
		{"S I A R", recoveries + `{ "S -> I", by = { "I", "A" }, rate = 1 }, { "S -> A", by = { "I", "A" }, rate = "a" }`, "I or A", ""},
		{"S I A R", recoveries + `{ "S -> I", rate = function(a) return a.near.I end, branches = { A = "a" } }`, "I or A", "goes on to infect"},
		{"S I A E R", recoveries + `{ "S -> E", by = { "I", "A" }, rate = 1 }, { "E -> I", rate = 1, branches = { A = "a" } }`, "E", ""},
		{"S I A R", recoveries + `{ "S -> I", by = "I", rate = 1 }, { "S -> A", by = "A", rate = 3 }, { "I -> A", rate = "a" }`, "I or A", ""},
		{"S I A R", recoveries + `{ "S -> I", by = { "I", "A" }, rate = 1 }, { "I -> A", rate = "a" }, { "A -> I", rate = 1 }`, "I", ""},
		{"S I E F R", `{ "S -> E", by = "I", rate = 1, branches = { F = "a" } }, { "E -> I", rate = 1 }, { "F -> I", rate = 3 }, { "I -> R", rate = 1 }`, "E or F", ""},
		{"S X Y R", `{ "S -> X", by = { "X", "Y" }, rate = 1, branches = { Y = "a" } }, { "X -> R", rate = 1 }, { "Y -> R", rate = 3 }`, "X or Y", ""},
	} {
		source := comparison(c.states, c.rules, "") + `
			print(math.abs(c.averted.half.mean - c.differences.half.final.S.mean) < 1e-12, tostring(epi.result(2).batch):match("entry into ([%a ]+)"))`
		luatest.Prints(t, source, "true\t"+c.entries)
		if c.note != "" {
			luatest.Notes(t, source, c.note)
		} else {
			luatest.Notes(t, source)
		}
	}
}

func TestInfectionsAreCountedAmongWalkersThatAFunctionMakes(t *testing.T) {
	source := comparison("S I A R", `{ "S -> I", by = { "I", "A" }, rate = 1, branches = { A = "a" } }, { "I -> R", rate = 1 }, { "A -> R", rate = 9 }`, "")
	source = strings.Replace(source, "epi.graph.complete { n = 4 }",
		"function() return epi.space.places { graph = epi.graph.complete { n = 2 }, agents = 8, move_rate = 1 } end", 1)
	luatest.Prints(t, source+"print(c.averted.half.mean > 0, math.abs(c.averted.half.mean - c.differences.half.final.S.mean) < 1e-12)", "true\ttrue")
}

func TestAChangeOfBranchAvertsNothing(t *testing.T) {
	luatest.Prints(t, comparison("S I A R", `{ "S -> I", by = { "I", "A" }, after = 1, branches = { A = "a" } }`, "")+
		"print(c.averted.half)", "0")
}

func TestContactsThatDoNotInfectAreNotCounted(t *testing.T) {
	const sir = `{ "S -> I", by = "I", rate = 1 }, { "I -> R", rate = 1 }, `
	const same = `print(math.abs(c.averted.half.mean + c.differences.half.entered.I.mean) < 1e-12)`
	for _, rules := range []string{
		sir + `{ "S -> V", by = "R", rate = "a" }`,
		`{ "S -> I", by = "I", rate = 1, branches = { V = "a" } }, { "I -> R", rate = 1 }`,
		`{ "S -> I", rate = function(a) return a.near.I end, branches = { V = "a" } }, { "I -> R", rate = 1 }`,
		sir + `{ "S -> V", rate = "a" }, { "V -> I", by = "I", rate = 1, branches = { V = 0.5 } }`,
		`{ "S -> I", rate = function(a) return a.near.I end }, { "I -> R", rate = 1 }, { "S -> V", by = "R", rate = "a" }`,
	} {
		luatest.Prints(t, comparison("S I R V", rules, "")+same, "true")
	}
	unclear := sir + `{ "S -> V", by = "I", rate = "a" }`
	luatest.Notes(t, comparison("S I R V", unclear, ""), "also leads to V", `infection = { "I", "V" }`)
	luatest.Notes(t, comparison("S I R V", sir+`{ "S -> V", by = "V", rate = "a" }`, ""), "also leads to V")
	luatest.Notes(t, comparison("S I R V", unclear, `infection = "I"`))
	luatest.Fails(t, comparison("S I R V", unclear, `infection = { "I", "W" }`), `unknown state "W"`)
}

func TestVariantsWithOtherModelsCountAlike(t *testing.T) {
	luatest.Prints(t, `
		local c = epi.compare { scenario = { space = epi.graph.complete { n = 5 }, init = { I = 1 }, replicates = 100 }, variants = {
			sir = { model = epi.models.sir { beta = 1, gamma = 1 } }, seir = { model = epi.models.seir { beta = 0.5, sigma = 1, gamma = 1 } } } }
		print(math.abs(c.averted.seir.mean - c.differences.seir.final.S.mean) < 1e-12)`, "true")
}

func TestSweepsAndComparisonsSayWhenTheyWereCutOff(t *testing.T) {
	const scenario = `local function scenario(key, limit)
		return { model = epi.models.si { beta = 1 }, space = epi.graph.path { n = 50 }, init = { I = 1 }, replicates = 4, [key] = limit }
	end
	local function compare(...) return epi.compare { scenario = scenario(...), variants = { a = {}, b = { params = { beta = 0.5 } } } } end
	`
	luatest.Notes(t, scenario+`local c = compare("tmax", 1) local _ = c.averted.b, c.averted.b`, "averted of runs 1, 2: 8 of 8", "may pass for averted")
	luatest.Notes(t, scenario+`local _ = compare("stop", "I >= 3").differences`, "differences of runs 1, 2: 8 of 8 replicates were cut off by stop")
	luatest.Notes(t, scenario+`io.stderr:write(tostring(compare("max_events", 2)))`, "as they stood then", "may pass for averted")
	luatest.Notes(t, scenario+`io.stderr:write(tostring(epi.sweep { over = { x = { 1, 2 } }, show = { "final.I", "time_average.I" },
		scenario = function(p) return scenario("tmax", p.x == 1 and 1 or 999) end }))`, "4 of 8 replicates were cut off by tmax", "4 of 8 ended before tmax")
}

func TestNamesCannotSteerTheTerminal(t *testing.T) {
	stdout, stderr, err := luatest.Try(t, `
		local x = "x\27[2J\7\194\155"
		local scenario = {
			name = x, model = epi.model { name = x, states = { "S", x }, params = { [x] = 1 }, rules = { { "S -> " .. x, by = x, rate = x } } },
			space = epi.graph.path { n = 9 }, init = { [x] = 1 }, max_events = 2, tmax = 99, replicates = 3,
			finish = function(sim) if sim.replicate == 1 then sim:record(x, 1) end end,
		}
		local result = epi.run(scenario)
		local sweep = epi.sweep { name = x, over = { [x] = { x, x .. x } }, scenario = function() return scenario end }
		local comparison = epi.compare { name = x, scenario = scenario, variants = { [x] = {}, [x .. x] = {} } }
		print(result, sweep, sweep.results[1], comparison, scenario.model, scenario.model.params)
		result:series(x) result:plot { title = x } sweep:plot() comparison:plot()`)
	if printed := stdout + stderr; err != nil || strings.ContainsAny(printed, "\x1b\a\u009b") || !strings.Contains(printed, `x\x1b[2J`) {
		t.Errorf("it printed %q (%v)", printed, err)
	}
}
