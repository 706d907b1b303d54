package runs_test

import (
	"fmt"
	"strings"
	"testing"

	"epish/internal/testkit/stattest"
	"epish/luabind/internal/luatest"
)

func TestASweepRunsEachPointOfItsGrid(t *testing.T) {
	luatest.Prints(t, chain+`
local sweep = epi.sweep {
  name = "waits", over = { wait = { 0.1 * 3, 3 }, first = { "a", "b" } }, replicates = 2, show = { "final.R", "end_time" },
  scenario = function(p) return chain { params = { wait = p.wait }, init = { I = { p.first } } } end,
}
print(sweep)
print(#sweep, sweep:at { wait = 0.3, first = "b" }.run, sweep.results[3].point.wait, #epi.result(2).batch)
rows("select run, sweep, replicates, p.name, value from runs join params p using (run) where run = 4 order by position")`, `
Sweep waits: 4 points, 2 replicates each, seed 1

run  wait  first  final.R  end_time
1    0.3   a            4       3.4
2    0.3   b            4       3.1
3    3     a            1       2.5
4    3     b            1       2.5

Means ± half their 95% intervals.
4	2	3	4
4 waits 2 wait 3
4 waits 2 first b`)
}

func TestASweepOverAListOfPoints(t *testing.T) {
	luatest.Prints(t, chain+`
local sweep = epi.sweep {
  points = { { label = "plain" }, { label = "slow", wait = 2 } },
  over = { policy = { { name = "none" }, function() end } },
  scenario = function(p) return chain { params = { wait = p.wait } } end,
}
for _, r in ipairs(sweep.results) do print(r.point.label, r.point.policy, r.end_time.mean) end`, `
plain	none	5.5
plain	#2	5.5
slow	none	8.5
slow	#2	8.5`)
}

func TestASweepSaysWhenTheModelIgnoresAPoint(t *testing.T) {
	for rates, want := range map[string]string{
		"beta = p.beta, gamma = 1":     "",
		"beta = p.beta / 2, gamma = 3": "",
		"beta = 0.3, gamma = p.gamma":  "the sweep varies beta, but the model has beta = 0.3 at every point; to vary that, give the model the point's beta\n",
	} {
		_, notes, err := luatest.Try(t, `epi.sweep { over = { beta = { 1, 2 }, gamma = { 1 }, n = { 5, 6 } }, seed = 1, scenario = function(p)
  return { model = epi.models.sir { `+rates+` }, space = epi.graph.ring { n = p.n }, init = { I = 1 } }
end }`)
		if err != nil || notes != want {
			t.Errorf("with %s it said %q (%v), want %q", rates, notes, err, want)
		}
	}
}

func TestASweepsPointIsTheSameRunAsAlone(t *testing.T) {
	luatest.Prints(t, `
local function scenario(p)
  return { model = epi.models.sir { beta = p.beta, gamma = 1 }, space = epi.graph.ring { n = 30 }, init = { I = 1 }, replicates = 20, seed = 5 }
end
local swept = epi.sweep { over = { beta = { 1, 2 } }, scenario = scenario }:at { beta = 2 }
local alone = epi.run(scenario { beta = 2 })
print(table.concat(swept:values("end_time"), " ") == table.concat(alone:values("end_time"), " "), alone.end_time.sd > 0)`, "true	true")
}

func TestAComparisonPrintsPairedDifferences(t *testing.T) {
	luatest.Prints(t, chain+`
local function shield(sim) sim:set_state(7, "R") sim:record("cost", 10) end
local comparison = epi.compare {
  name = "shielding", scenario = chain(), baseline = "none",
  variants = {
    shield = { policies = { { at = 1.5, action = shield } } },
    none = { finish = function(sim) sim:record("cost", 0) end },
  },
}
print(comparison)
print(comparison.averted.shield.mean, comparison.differences.shield.measures.cost.mean, comparison.results.none.run)
print(tostring(epi.result(2).batch) == tostring(comparison))`, `
Comparison shielding: 2 variants, 3 replicates each, seed 1

run  variant  final.S  final.R  peak.I  end_time  cost
1    none           0        4       3       5.5     0
2    shield         1        3       2       3.5    10

Differences from none, paired by replicate:

variant  infections averted  final.S  final.R  peak.I  end_time  cost
shield                    2        1       -1      -1        -2    10

Means ± half their 95% intervals. An infection is an entry into I.
2	10	1
true`)
}

func TestVariantsShareGraphsFirstCasesAndStreams(t *testing.T) {
	luatest.Prints(t, chain+`
epi.compare {
  scenario = {
    model = epi.models.seir { beta = 0.5, sigma = 1, gamma = 1 }, init = { I = 3 }, replicates = 20, record = { events = true },
    space = function() return epi.graph.erdos_renyi { n = 100, mean_degree = 8 } end,
  },
  variants = { none = {}, late = { policies = { { at = 3, action = function(sim) sim:set_param("beta", 0) end } } } },
}
local differing = [[select count(*) > 0 from (
  select replicate, t, agent, source from events where run = 1 and t < ?1 except
  select replicate, t, agent, source from events where run = 2)]]
rows(differing, 3)
rows(differing, 4)
rows("select distinct infection from run_records")`, "0\n1\nE")
}

// Of two agents in contact, the second is infected with the chance beta/(beta+1).
func TestInfectionsAvertedMatchTheExactValue(t *testing.T) {
	var averted, stdErr float64
	_, err := fmt.Sscan(luatest.Run(t, `
local averted = epi.compare {
  scenario = { model = epi.models.sir { beta = 3, gamma = 1 }, space = epi.graph.complete { n = 2 }, init = { I = 1 }, record = false },
  variants = { none = {}, masks = { params = { beta = 0.5 } } }, replicates = 30000,
}.averted.masks
print(averted.mean, averted.se)`), &averted, &stdErr)
	if err != nil {
		t.Fatal(err)
	}
	stattest.Reference(t, "infections averted", averted, stdErr, 3/4.0-1/3.0, 0)
}

func TestAMeasureThatSomeReplicatesLackIsFlagged(t *testing.T) {
	luatest.Prints(t, chain+`
local function rarely(sim) if sim.replicate == 2 then sim:record("rare", 1) end end
local sweep = epi.sweep { over = { x = { 1 } }, scenario = function() return chain { finish = rarely } end }
print(tostring(sweep):match("Replicates with.*"))`, "Replicates with no value are left out of rare.")
}

func TestMistakesInSweepsAndComparisons(t *testing.T) {
	const sweep = `epi.sweep { over = { wait = { 1, 2 } }, scenario = `
	for source, want := range map[string]string{
		`epi.sweep { scenario = chain }`:                                                         "there is nothing to vary",
		`epi.sweep { over = { wait = {} }, scenario = chain }`:                                   "over.wait is empty",
		`epi.sweep { over = { wait = 1 }, scenario = chain }`:                                    "it must be a list",
		`epi.sweep { over = { a = { 1 } }, points = { { a = 2 } }, scenario = chain }`:           "a is in both",
		sweep + `function() end }`:                                                               "scenario returned nil for wait = 1",
		sweep + `function(p) return p.wiat end }`:                                                `did you mean "wait"?`,
		sweep + `function(p) return chain { tmax = 2 - p.wait } end }`:                           "(in wait = 2)",
		sweep + `function(p) return chain { finish = function() assert(p.wait == 1) end } end }`: "(in wait = 2)",
		sweep + `function() return chain() end, show = { "final.X" } }`:                          `unknown state "X"`,
		sweep + `function() return chain() end }:at { wait = 3 }`:                                "0 points have wait = 3",
		`epi.compare { scenario = chain(), variants = { only = {} } }`:                           "at least two variants",
		`epi.compare { scenario = chain(), variants = { a = {}, b = { seed = 2 } } }`:            "cannot be paired",
		`epi.compare { scenario = chain(), variants = { a = {}, b = { tmxa = 2 } } }`:            `did you mean "tmax"? (in variant b)`,
		`epi.compare { scenario = chain(), variants = { a = {}, b = {} }, baseline = "c" }`:      `unknown variant "c"`,
	} {
		luatest.Fails(t, chain+source, afterChain, want)
	}
}

func TestAVariantKeepsTheScenariosOtherParameters(t *testing.T) {
	stdout, notes, err := luatest.Try(t, `
local idle = { at = 1, action = function() end }
local scenario = { model = epi.models.sir { beta = 1, gamma = 1 }, space = epi.graph.ring { n = 5 }, params = { gamma = 5 }, policies = { idle } }
local results = epi.compare { scenario = scenario, variants = {
  masks = { params = { beta = 0.5 } }, other = { policies = { idle } }, more = { policies = { scenario.policies, idle } },
} }.results
print(results.masks.params.beta, results.masks.params.gamma, results.other.params.beta)`)
	if err != nil || stdout != "0.5\t5\t1\n" || strings.Count(notes, "replace") != 1 || !strings.Contains(notes, "variant other replace") {
		t.Errorf("it printed %q and %q (%v)", stdout, notes, err)
	}
}

func TestExpressionsAndCurvesAreLoggedAsText(t *testing.T) {
	const sweep = `local function sweep(over, params) return epi.sweep { over = over, scenario = function(p) return {
		model = epi.model { states = { "I", "R" }, params = params(p), rules = { { "I -> R", rate = "gamma" } } },
		space = epi.space.mixed { n = 5 }, tmax = 1 } end } end
	`
	luatest.Prints(t, sweep+`local result = sweep({ days = { 4 } }, function(p)
			return { days = p.days, gamma = "care / days", care = epi.curve { times = { 0, 2 }, values = { 1, 3 } } } end).results[1]
		print(result.params.days, result.params.gamma, result.params.care:find("1, 3") ~= nil)`, "4\tcare / days\ttrue")
	luatest.Notes(t, sweep+`sweep({ gamma = { 1, 2 } }, function() return { gamma = "1 / 4" } end)`, "the model has gamma = 1 / 4 at every point")
	luatest.Notes(t, sweep+`sweep({ gamma = { "1 / 4", 2 } }, function(p) return { gamma = p.gamma } end)`)
}
