package luatheory_test

import (
	"testing"

	"epish/luabind/internal/luatest"
)

func TestMeanFieldGivesRowsOnTheGridOfTheSeries(t *testing.T) {
	for _, name := range []string{"mean_field", "degree_mean_field"} {
		luatest.Prints(t, `
			local rows = epi.theory.`+name+` { model = epi.models.sir { beta = 0, gamma = 1 }, params = { gamma = 2 },
				space = epi.graph.ring { n = 100 }, init = { I = "50%" }, tmax = 1, record = { every = 0.5 } }
			for column in pairs(rows[2]) do io.write(column, " ") end
			print(#rows, rows[2].t, ("%.6f"):format(rows[2].I))`, "t S I R 3\t0.5\t18.393972")
	}
}

func TestFinalSizeOfARegularGraph(t *testing.T) {
	// With three contacts and transmissibility 3/4, an edge spares its end with chance 1/3.
	luatest.Prints(t, `
		local outbreak = epi.theory.final_size { model = epi.models.sir { beta = 3, gamma = 1 }, init = { I = 1 },
			space = function() return epi.graph.random_regular { n = 20000, degree = 3 } end }
		print(("%.3f %.3f %.2f"):format(outbreak.share, outbreak.r0, outbreak.transmissibility))`, "0.963 1.500 0.75")
}

func TestStationaryCallsLuaRates(t *testing.T) {
	// The weights of 0, 1 and 2 infected are 1, 2 and 3.
	luatest.Prints(t, `
		local model = epi.model { states = { "S", "I" }, params = { factor = 3 }, rules = {
			{ "S -> I", rate = function(a, p) return p.factor ^ a.near.I end }, { "I -> S", rate = 1 } } }
		local exact = epi.theory.stationary { model = model, space = epi.graph.complete { n = 2 } }
		for _, row in ipairs(exact.distribution) do io.write(("%d:%.4f "):format(row.count, row.probability * 6)) end
		print(("%.4f %.4f"):format(exact.mean, exact.sd))`, "0:1.0000 1:2.0000 2:3.0000 1.3333 0.7454")
}

func TestThresholds(t *testing.T) {
	luatest.Prints(t, `
		local star = epi.graph.from_edges { { 1, 2 }, { 1, 3 }, { 1, 4 }, { 1, 5 } }
		print(("%.4f %.4f"):format(epi.theory.degree_threshold(star), epi.theory.spectral_threshold(star)))`, "0.4000 0.5000")
}

func TestRefusalsNameTheLine(t *testing.T) {
	const space = "space = epi.graph.complete { n = 5 }, tmax = 1"
	luatest.Fails(t, `local m = epi.model { states = { "I", "R" }, rules = { { "I -> R", after = 1 } } }
		epi.theory.mean_field { model = m, `+space+` }`, "test.lua:2", `"I -> R" (test.lua:1)`, "not prob or after")
	luatest.Fails(t, `local m = epi.model { states = { "S", "I" }, rules = { { "S -> I", rate = function() error("oops") end } } }
		epi.theory.stationary { model = m, `+space+` }`, "test.lua:1", "oops")
	luatest.Fails(t, `local m = epi.model { states = { "S", "I" }, rules = { { "S -> I", rate = function() return math.random() end } } }
		epi.theory.stationary { model = m, `+space+` }`, "test.lua:")
	luatest.Fails(t, `epi.theory.mean_field { model = epi.models.si { beta = 1 }, `+space+`,
		policies = { { at = 0.5, action = print } } }`, "cannot follow policies")
}

const twoAges = `local scenario = {
	model = epi.model { states = { "S", "I", "R" },
		params = { beta = 0.05, days = 4, contact = epi.curve { times = { 0, 30 }, values = { 1, 0.4 } } },
		rules = { { "S -> I", by = "I", rate = "contact * beta" }, { "I -> R", rate = "1 / days" } } },
	space = epi.space.groups { names = { "child", "adult" }, sizes = { 2e4, 6e4 }, contacts = { { 8, 6 }, { 2, 7 } } },
}
`

func TestCalibratingTheScenarioThatIsRun(t *testing.T) {
	// The contacts have the eigenvalue 11.
	luatest.Prints(t, twoAges+`scenario.policies = { { at = 0, action = function(sim) sim:set_param("beta", 0) end } }
		print(("%.12g %.12g"):format(epi.theory.r0(scenario), epi.theory.param_for_r0(scenario, "days", 5.5)))`, "2.2 10")
	luatest.Fails(t, twoAges+`epi.theory.param_for_r0(scenario, "contact", 2)`, "test.lua:7", `"contact" is curve(`)
	luatest.Fails(t, twoAges+`epi.theory.param_for_r0(scenario, "betta", 2)`, `"betta"`, `"beta"`)
}

func TestTheoryByStratum(t *testing.T) {
	const seeded = twoAges + `scenario.init, scenario.tmax, scenario.record = { I = 100 }, 1000, { every = 1000 }
	`
	luatest.Prints(t, seeded+`scenario.params = { contact = 1 }
		local rows, outbreak = epi.theory.mean_field(scenario, { strata = true }), epi.theory.final_size(scenario)
		print(#rows, rows[3].stratum, rows[3].I, math.abs(rows[2].R / outbreak.strata.child.size - 1) < 1e-8,
			math.abs(epi.theory.mean_field(scenario)[2].R / outbreak.size - 1) < 1e-8)`, "4\tadult\t75\ttrue\ttrue")
	luatest.Fails(t, seeded+`epi.theory.final_size(scenario)`, "varies in time")
}
