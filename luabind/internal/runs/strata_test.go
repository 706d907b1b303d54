package runs_test

import (
	"strings"
	"testing"

	"epish/internal/jobs/experiment"
	"epish/luabind/internal/luatest"
)

// In towns, all of the first fall ill, and nobody in the others.
const towns = `
	local scenario = {
		model = epi.models.sir { beta = 0, gamma = 1 }, replicates = 3, record = { every = 1 },
		space = epi.space.groups { names = { "z", "007", "7" }, sizes = { 5, 8e9, 30 } }, init = { I = { z = 5 } },
	}
`

func TestStrataAreReadByNameAndInOrder(t *testing.T) {
	luatest.Prints(t, towns+`local result = epi.run(scenario)
		local strata = result.strata
		print(strata.z.final.R, strata["007"].peak.S, strata[7].initial.S, strata["7"].name, strata.z.entered.I.n)
		print(unpack(result.stratum_names))
		print(result:series("S", { stratum = "007" })[2].mean, result:band("S", 0.5, { stratum = "007" })[2].low, result:band("S")[2].high)
		print(unpack(result:values("final", "S", { stratum = 7 })))
		print(epi.sql("select sum(final) as n from stratum_outcomes where stratum = 7")[1].n, result.strata == strata)`,
		"5\t8000000000\t30\t7\t3\nz\t007\t7\n8000000000\t8000000000\t8000000030\n30\t30\t30\n90\ttrue")
}

func TestAPrintedResultHasItsStrataAndItsLeap(t *testing.T) {
	for script, wants := range map[string][]string{
		`print(epi.run(scenario))`:                     {"\ngroup ", "\n007    8000000000"},
		`print(epi.run(scenario).strata.z)`:            {"Stratum z of run 1"},
		`scenario.leap = 0.5 print(epi.run(scenario))`: {"\nApproximate: simulated in leaps of 0.5.\n"},
		`print(epi.compare { scenario = scenario, variants = { exact = {}, fast = { leap = 2 } } })`:                   {"\nApproximate in run 2: simulated in leaps of 2.\n"},
		`print(epi.sweep { over = { h = { 1, 2 } }, scenario = function(p) scenario.leap = p.h return scenario end })`: {"leaps of 1, 2.\n"},
		`local sizes = {} for i = 1, 300 do sizes[i] = i end
		 scenario.space, scenario.init = epi.space.groups { sizes = sizes }, { I = 1 } print(epi.run(scenario))`: {"\n10 ", "the first 10 of 300 strata"},
	} {
		got := luatest.Run(t, towns+script)
		for _, want := range wants {
			if !strings.Contains(got, want) {
				t.Errorf("%s prints\n%s\nwant %q in it", script, got, want)
			}
		}
	}
}

func TestStrataOfAnAttributeAddUpToTheWhole(t *testing.T) {
	luatest.Prints(t, `local result = epi.run {
			model = epi.models.sir { beta = 1, gamma = 1 }:extend { attrs = { age = function() return math.random(12) end } },
			space = epi.graph.complete { n = 6 }, init = { I = 2 }, replicates = 20, record = { by = "age", incidence = true },
		}
		local total, sorted = 0, true
		for i, name in ipairs(result.stratum_names) do
			total, sorted = total + result.strata[name].final.R.mean, sorted and name > (result.stratum_names[i - 1] or 0)
		end
		print(math.abs(total - result.final.R.mean) < 1e-9, sorted)
		for whole, parts in pairs { series = "stratum_series", incidence = "stratum_incidence" } do
			print(#epi.sql("select replicate, t, state, count from " .. whole ..
				" except select replicate, t, state, sum(count) from " .. parts .. " group by 1, 2, 3"))
		end
		print(epi.sql("select count(*) as n from stratum_outcomes")[1].n == 20 * 3 * #result.stratum_names)`, "true\ttrue\n0\n0\ntrue")
}

func TestComparisonsPairStrata(t *testing.T) {
	const compare = towns + `local comparison = epi.compare { scenario = scenario, variants = {
		one = {}, other = { init = { I = { z = 1, ["7"] = 2 } } }, whole = { record = { by = false } } } }
	`
	luatest.Prints(t, compare+`local strata = comparison.differences.other.strata
		print(strata.z.final.R, strata[7].final.R, comparison.results.other.strata[7].final.S)`, "-4\t2\t28")
	luatest.Fails(t, compare+`print(comparison.differences.whole.strata.z)`, "not split alike")
}

func TestMistakesAboutStrata(t *testing.T) {
	for script, want := range map[string]string{
		`print(epi.run(scenario).strata.zz)`:                                       `unknown stratum "zz"; did you mean "z"?`,
		`print(epi.run(scenario).strata[8])`:                                       `unknown stratum "8"`,
		`print(epi.run(scenario).strata.z.peak_time)`:                              `unknown field "peak_time"`,
		`epi.run(scenario):series("I", { stratum = "town" })`:                      `unknown stratum "town"`,
		`epi.run(scenario):values("end_time", nil, { stratum = "z" })`:             "a stratum has no end_time",
		`scenario.record = { by = false } print(epi.run(scenario).strata.z)`:       "run 1 has no strata",
		`scenario.record = false epi.run(scenario):series("I", { stratum = "z" })`: "has no series",
	} {
		luatest.Fails(t, towns+script, "test.lua:6:", want)
	}
}

func TestAShardMayLackAStratum(t *testing.T) {
	printed, _, err := luatest.Try(t, towns+`print(epi.run(scenario).strata.z.final.R.n)`, func(o *experiment.Options) {
		o.Shard = experiment.Shard{Index: 7, Count: 9}
	})
	if err != nil || printed != "0\n" {
		t.Errorf("it prints %q (%v)", printed, err)
	}
}
