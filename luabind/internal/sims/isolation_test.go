package sims_test

import (
	"testing"

	"epish/internal/jobs/experiment"
	"epish/luabind/internal/luatest"
)

const busy = `
local cases, seen = 0, {}
total = 0
local model = epi.model {
	states = { "S", "I", "R" }, params = { beta = 0.6 }, attrs = { frail = function() return math.random() < 0.5 end },
	rules = {
		{ "S -> I", rate = function(a, p) return p.beta * a.near.I / (cases > 30 and 2 or 1) end },
		{ "I -> R", after = function(a) return math.random() * (a.attr.frail and 3 or 1) end },
		{ "-> S", rate = 3, action = function(a, sim) sim:add_edge(a, sim:sample { by = "degree" }[1]) end },
		{ "R ->", rate = 0.5 },
	},
	hooks = { { "* -> I", action = function(a) cases, total, seen[a] = cases + 1, total + 1, true end } },
}
local scenario = {
	model = model, space = function() return epi.graph.erdos_renyi { n = 100, mean_degree = 5 } end, init = { I = 5 },
	tmax = 6, seed = 7, replicates = 24, record = { events = true },
	policies = { { every = 1, action = function(sim) sim:set_state(sim:sample { state = "S", count = 2 }, "R") end } },
	finish = function(sim)
		local n = 0
		for _ in pairs(seen) do n = n + 1 end
		assert(n == cases and total == cases)
		sim:record("cases", cases)
	end,
}
local function history(result, condition)
	local rows = {}
	for i, e in ipairs(epi.sql("select * from events where run = ? and " .. condition, result.run)) do
		rows[i] = table.concat({ e.t, e.agent, e.to_state or "", e.source or "" }, " ")
	end
	assert(#rows > 0)
	table.sort(rows)
	return table.concat(rows, "\n")
end
`

func TestReplicatesAreIsolatedOnAnyNumberOfWorkers(t *testing.T) {
	var first string
	for _, workers := range []int{1, 2, 5} {
		log, _, err := luatest.Try(t, busy+`
			local result = epi.run(scenario)
			assert(cases == 0 and total == 0 and not next(seen))
			assert(math.abs(result.measures.cases.mean - (result.entered.I.mean - 5)) < 1e-9)
			print(history(result, "true"))`, func(o *experiment.Options) { o.Workers = workers })
		if err != nil {
			t.Fatal(err)
		}
		if first == "" {
			first = log
		}
		if log != first {
			t.Errorf("%d workers logged other events than one", workers)
		}
	}
}

func TestAPolicyChangesNothingUntilItActs(t *testing.T) {
	luatest.Prints(t, busy+`
		local without = epi.run(scenario)
		table.insert(scenario.policies, { every = 0.3, action = function(sim) sim:record("x", #sim:sample { count = 9 } * math.random()) end })
		table.insert(scenario.policies, { at = 2, action = function(sim) sim:set_param("beta", 0) end })
		local with = epi.run(scenario)
		print(history(with, "t < 2") == history(without, "t < 2"), history(with, "t > 2") == history(without, "t > 2"))`, "true\tfalse")
}

func TestALiveSimulationRepeatsAReplicate(t *testing.T) {
	luatest.Prints(t, busy+`
		local want = history(epi.run(scenario), "replicate = 3")
		local sim = epi.start(scenario, 3):advance(0.7):step():advance(1)
		local fork = sim:fork()
		local second = fork:advance(1):fork()
		for _, each in ipairs { sim, fork, second } do print(history(each:advance():result(), "true") == want) end`, "true\ntrue\ntrue")
}

func TestALiveSimulationIsCutOffFromOtherRuns(t *testing.T) {
	for _, use := range []string{"live:count()", "a.degree", "near.I", "params.beta", `sim:set_state(a, "I")`} {
		luatest.Fails(t, `local scenario = { model = epi.models.si { beta = 1 }, space = epi.graph.ring { n = 5 } }
			local live = epi.start(scenario)
			local a, near, params = live:agent(1), live:agent(1).near, live.params
			scenario.finish = function(sim) return `+use+` end
			epi.run(scenario)`, "belongs to")
	}
}

func TestADeadAgentKeepsItsObjectWhileItIsHeld(t *testing.T) {
	luatest.Prints(t, `local sim = epi.start { model = epi.model { states = { "S" } }, space = epi.graph.complete { n = 1 } }
		local first = sim:agent(1)
		first:remove()
		for _ = 1, 20000 do sim:add_agent():remove() end
		local late = sim:agent(20001)
		for _ = 1, 10000 do sim:add_agent():remove() end
		collectgarbage()
		print(rawequal(first, sim:agent(1)), rawequal(late, sim:agent(20001)), first.alive, first)`, "true\ttrue\tfalse\tagent 1 (dead)")
}
