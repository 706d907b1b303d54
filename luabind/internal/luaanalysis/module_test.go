package luaanalysis_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"epish/internal/testkit/stattest"
	"epish/luabind/internal/luatest"
)

// numbers runs Lua and returns the numbers that it prints.
func numbers(t *testing.T, source string) []float64 {
	t.Helper()
	var values []float64
	for _, word := range strings.Fields(luatest.Run(t, source)) {
		var x float64
		if _, err := fmt.Sscan(word, &x); err != nil {
			t.Fatalf("%q is no number", word)
		}
		values = append(values, x)
	}
	return values
}

// tree is an outbreak without chance: a infects b and c at time 1.5, b infects d at 3, and d ends at 5.
const tree = `
local model = epi.model { states = { "S", "E", "I", "R" }, rules = {
  { "S -> E", by = "I", after = 1 }, { "E -> I", after = 0.5 }, { "I -> R", after = 1.5 },
} }
local scenario = {
  model = model, space = epi.graph.from_edges { { "a", "b" }, { "a", "c" }, { "b", "d" } },
  init = { E = { "a" } }, replicates = 3, record = { events = true },
}
local function show(rows, ...)
  for _, row in ipairs(rows) do
    local cells = {}
    for i, column in ipairs { ... } do cells[i] = row[column] end
    io.write(table.concat(cells, ":"), " ")
  end
end
`

func TestAnalysesOfAKnownTree(t *testing.T) {
	const run = tree + "local result = epi.run(scenario)\n"
	for source, want := range map[string]string{
		`show(result:final_sizes(), "size", "share", "replicates")`:                 "4:1:3",
		`show(result:incidence(), "t", "mean")`:                                     "1:0 2:2 3:1 4:0 5:0",
		`show(result:incidence { states = "I", every = 2 }, "t", "mean")`:           "2:3 4:1 6:0",
		`show(result:reproduction_number(), "t", "mean", "cases", "unfinished")`:    "0:2:3:0 2:0.5:6:0 3:0:3:0",
		`local g = result:generation_intervals() print(#g.values, g.interval.mean)`: "9\t1.5",
		`local e = result:extinction() print(e.time.mean, e.median, e.censored)`:    "5\t5\t0",
		`print(result:major_outbreaks { threshold = "100%" }.chance.mean)`:          "1",
		`print(result:major_outbreaks { threshold = 5 }.chance.mean)`:               "0",
	} {
		luatest.Prints(t, run+source, want)
	}
}

func TestARunCutOffSaysWhatItCannotKnow(t *testing.T) {
	const run = tree + "scenario.tmax = 2.5 local result = epi.run(scenario)\n"
	for source, want := range map[string]string{
		`show(result:incidence(), "t", "mean")`:                                  "1:0 2:2",
		`show(result:reproduction_number(), "t", "unfinished")`:                  "0:0 2:6",
		`local e = result:extinction() print(e.time.mean, e.median, e.censored)`: "2.5\tnil\t3",
		`print(result:major_outbreaks { threshold = 4 }.undecided)`:              "3",
	} {
		luatest.Prints(t, run+source, want)
	}
}

func TestAReinfectionIsANewCase(t *testing.T) {
	luatest.Prints(t, `
		local model = epi.model { states = { "S", "I" }, step = 1, rules = { { "S -> I", by = "I", prob = 1 }, { "I -> S", prob = 1 } } }
		local result = epi.run { model = model, space = epi.graph.complete { n = 2 }, init = { I = 1 }, tmax = 4, record = { events = true } }
		print(table.concat(result:generation_intervals().values, " "))
		for _, row in ipairs(result:reproduction_number()) do io.write(row.mean, " ") end`, "1 1 1 1\n1 1 1 1 0")
}

func TestFinalSizesOfATriangle(t *testing.T) {
	got := numbers(t, `
		local result = epi.run { model = epi.models.sir { beta = 1, gamma = 1 }, space = epi.graph.complete { n = 3 },
			init = { I = 1 }, replicates = 6000, record = false }
		for _, row in ipairs(result:final_sizes()) do print(row.replicates) end`)
	stattest.Frequencies(t, "sizes", []int{int(got[0]), int(got[1]), int(got[2])}, []float64{1. / 3, 1. / 6, 1. / 2})
}

func TestChanceOfAMajorOutbreakIsThatOfABranchingProcess(t *testing.T) {
	got := numbers(t, `
		local major = epi.run { model = epi.models.sir { beta = 4 / 999, gamma = 1 }, space = epi.graph.complete { n = 1000 },
			init = { I = 1 }, replicates = 8000, record = false, max_events = 400 }:major_outbreaks()
		print(major.chance.mean, major.chance.se)`)
	stattest.Reference(t, "the chance", got[0], got[1], 0.75, 0)
}

const loneCase = `{ model = epi.models.sis { beta = 0, gamma = 1 }, space = epi.graph.complete { n = 2 }, init = { I = 1 }, tmax = 1.5, `

func TestCensoredExtinctionOfALoneCaseIsExponential(t *testing.T) {
	for _, record := range []string{"false", "{ events = true, series = false }"} {
		got := numbers(t, `local e = epi.run `+loneCase+`replicates = 10000, record = `+record+` }:extinction()
			print(e.time.mean, e.time.se, e.censored, e.median, e.survival[#e.survival].mean)`)
		stattest.Reference(t, "the restricted mean", got[0], got[1], 1-math.Exp(-1.5), 0)
		stattest.Proportion(t, "the censored", int(got[2]), 10000, math.Exp(-1.5))
		stattest.Estimate(t, "the median", got[3], 0.01, math.Ln2, 0)
		stattest.Estimate(t, "the last survival", got[4], 0, got[2]/10000, 0)
	}
}

func TestGenerationIntervalAndOffspringOfAPair(t *testing.T) {
	got := numbers(t, `
		local result = epi.run { model = epi.models.sir { beta = 3, gamma = 1 }, space = epi.graph.complete { n = 2 },
			init = { I = 1 }, replicates = 4000, record = { events = true, series = false } }
		local first, incidence, generations = result:reproduction_number()[1], result:incidence { every = 0.25 }[1], result:generation_intervals()
		print(first.mean, first.se, incidence.mean, incidence.se, generations.interval.mean, generations.interval.se)
		for _, x in ipairs(generations.values) do print(x) end`)
	stattest.Estimate(t, "the offspring", got[0], got[1], 0.75, 0)
	stattest.Estimate(t, "the incidence", got[2], got[3], 0.75*(1-math.Exp(-1)), 0)
	stattest.Estimate(t, "the mean interval", got[4], got[5], 0.25, 0)
	stattest.Distribution(t, "the intervals", got[6:], func(x float64) float64 { return 1 - math.Exp(-4*x) })
}

// The cases of one outbreak are alike, so intervals that took them to be independent would be too narrow.
func TestIntervalsCoverExactValues(t *testing.T) {
	const runs = 300
	got := numbers(t, fmt.Sprintf(`
		local model = epi.model { states = { "S", "I", "R" }, params = { delay = 1 },
			rules = { { "S -> I", by = "I", after = "delay" } }, attrs = { delay = epi.dist.uniform { min = 0, max = 2 } } }
		local covered = { 0, 0, 0 }
		local function count(i, e, exact) if e.low <= exact and exact <= e.high then covered[i] = covered[i] + 1 end end
		for seed = 1, %d do
			local star = epi.run { model = model, space = epi.graph.from_edges { { 1, 2 }, { 1, 3 }, { 1, 4 }, { 1, 5 } },
				init = { I = { 1 } }, replicates = 30, seed = seed, record = { events = true, series = false } }
			count(1, star:generation_intervals().interval, 1)
			local pair = epi.run { model = epi.models.sir { beta = 1, gamma = 1 }, space = epi.graph.complete { n = 2 },
				init = { I = 1 }, replicates = 60, seed = seed, record = false }
			count(2, pair:major_outbreaks { threshold = 2 }.chance, 0.5)
			count(3, epi.run `+loneCase+`replicates = 60, seed = seed, record = false }:extinction().time, 1 - math.exp(-1.5))
		end
		print(unpack(covered))`, runs))
	for i, what := range []string{"the generation interval", "the chance", "the extinction time"} {
		stattest.Proportion(t, "intervals that cover "+what, int(got[i]), runs, 0.95)
	}
}

func TestBandHasTheQuantilesOfABinomial(t *testing.T) {
	// Of 4 cases, each left with chance 1/2, the quantiles at 0.2, 0.5 and 0.8 are 1, 2 and 3.
	luatest.Prints(t, `
		local row = epi.run { model = epi.models.sir { beta = 0, gamma = math.log(2) }, space = epi.graph.complete { n = 4 },
			init = { I = 4 }, replicates = 1000, tmax = 1, record = { every = 1 } }:band("I", 0.6)[2]
		print(row.t, row.low, row.median, row.high)`, "1\t1\t2\t3")
}

func TestEstimate(t *testing.T) {
	luatest.Prints(t, `local e = epi.estimate { 1, 2, 3, 0 / 0 } print(e.mean, e.sd, e.n, ("%.3f"):format(e.high))`, "2\t1\t3\t4.484")
}

func TestAnalysesRefuseWhatTheLogCannotTell(t *testing.T) {
	const sirs = `local result = epi.run { model = epi.models.sirs { beta = 0.1, gamma = 1, omega = 1 },
		space = epi.graph.complete { n = 5 }, init = { I = 2 }, max_events = 1e6, record = false }
	`
	luatest.Fails(t, sirs+"result:extinction()", "test.lua:3", "may have gone on after its last case", "events = true")
	luatest.Fails(t, sirs+"result:incidence()", "record = { events = true }")
	luatest.Fails(t, sirs+`result:band("I")`, "no series")
	luatest.Fails(t, sirs+`result:final_sizes { state = "i" }`, `unknown state "i"`)
	luatest.Fails(t, sirs+`result:major_outbreaks { threshold = "ten" }`, `threshold is "ten"`)
	luatest.Fails(t, tree+`epi.run(scenario):reproduction_number { states = "E" }`, "list every infected state")
	luatest.Fails(t, tree+`scenario.model = model:extend { states = { "A" } } epi.run(scenario):incidence()`, `whether state "A" is infected`)
	luatest.Fails(t, `
		local model = epi.model { states = { "S", "I" }, rules = { { "S -> I", rate = function(a) return a.near.I end } } }
		epi.run { model = model, space = epi.graph.complete { n = 3 }, init = { I = 1 }, record = { events = true } }:generation_intervals()`,
		"only rules with by")
}
