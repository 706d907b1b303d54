package luaanalysis_test

import (
	"testing"

	"epish/luabind/internal/luatest"
)

const exposed = `
	local scenario = {
		model = epi.models.seir { beta = 0.1, sigma = 1, gamma = 1 }:extend { attrs = { half = function(a) return a.name % 2 end } },
		space = epi.graph.complete { n = 30 }, init = { I = 2 }, replicates = 10, seed = 1,
	}
	local function run(record) scenario.record = record return epi.run(scenario) end
`

func TestRecordedIncidenceIsThatOfTheEvents(t *testing.T) {
	for _, setting := range []string{
		`every, length = 0.25, 1`,
		`every, length = nil, 2`,
		`every, length, scenario.tmax = 0.1, 0.3, 3`,
		`every, length, scenario.tmax = 1, 2, 2.5`,
		`every, length, scenario.tmax = 7, 7, 100`,
		`every, length, scenario.stop = 1, 1, "R >= 4"`,
		`every, length, states = 1, 1, "R"`,
		`every, length = 1, 1
		 scenario.model = epi.model { states = { "S", "A", "I", "R" }, rules = { { "S -> I", by = { "I", "A" }, rate = 0.1, branches = { A = 0.5 } },
			{ "A -> R", rate = 1 }, { "I -> R", rate = 1 } } } states = { "A", "I" }`,
	} {
		luatest.Prints(t, exposed+setting+`
			local want = run { events = true }:incidence { every = length, states = states }
			local got = run { incidence = true, every = every }:incidence { every = length, states = states }
			for i = 1, math.max(#want, #got) do
				assert(got[i].t == want[i].t and got[i].mean == want[i].mean and got[i].se == want[i].se, i)
			end
			print(got[1].mean > 0)`, "true")
	}
}

func TestTheIncidenceOfStrataAddsUp(t *testing.T) {
	luatest.Prints(t, exposed+`local result = run { incidence = true, by = "half", every = 2 }
		local all, even, odd = result:incidence(), result:incidence { stratum = 0 }, result:incidence { stratum = 1 }
		for i, row in ipairs(all) do assert(math.abs(row.mean - even[i].mean - odd[i].mean) < 1e-9, i) end
		print(all[1].t, even[1].mean < all[1].mean)`, "2\ttrue")
}

func TestWhatRecordedIncidenceCannotTell(t *testing.T) {
	for script, want := range map[string]string{
		`run {}:incidence()`: "record = { incidence = true }",
		`run { events = true, by = "half" }:incidence { stratum = 1 }`: "record = { incidence = true }",
		`run { incidence = true, every = 2 }:incidence { every = 3 }`:  "recorded every 2",
		`run { incidence = true }:reproduction_number()`:               "record = { events = true }",
		`scenario.model = scenario.model:extend { rules = { { "S -> I", rate = 0.1 } } }
		 run { incidence = true }:incidence()`: "I is entered both by new cases and from another",
	} {
		luatest.Fails(t, exposed+script, want)
	}
	luatest.Notes(t, exposed+`run { incidence = true }:incidence()`)
	luatest.Notes(t, exposed+`scenario.policies = { { at = 0, action = function(sim) sim:set_state(sim:sample { state = "S", count = 1 }, "I") end } }
		run { incidence = true }:incidence()`, "any that began in I")
}

func TestALateMoveIsNotTakenForTheExtinction(t *testing.T) {
	const moving = `local scenario = { model = epi.models.sir { beta = 0, gamma = 1 }, init = { I = 1 }, record = false,
		space = epi.space.groups { sizes = { 5, 5 }, moves = { { t = 1000, from = 1, to = 2, count = 1 } } } }
	`
	luatest.Fails(t, moving+`epi.run(scenario):extinction()`, "may have gone on after its last case", `"I == 0"`)
	luatest.Prints(t, moving+`scenario.stop = "I == 0" print(epi.run(scenario):extinction().time.mean < 1000)`, "true")
}
