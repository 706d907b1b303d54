package scenario_test

import (
	"testing"

	"epish/luabind/internal/luatest"
)

const twoAges = `names = { "child", "adult" }, sizes = { 2000, 6000 }`

func TestBadGroupsPointAtThePlace(t *testing.T) {
	for keys, want := range map[string]string{
		"contacts = { { 8, 6 },\n{ 2 } }":                                                   "contacts[2]: the row has 1 numbers, and there are 2 groups",
		"contacts = { home = { { 8, 6 },\n{ 2, -7 } } }":                                    "contacts.home[2][2] is -7",
		"\ncontacts = { { 8, 6 } }":                                                         "contacts: it has 1 rows",
		"contacts = {\n8, 6 }":                                                              "contacts[1] is 8; it must be a row",
		"\ncontacts = {}":                                                                   "contacts is a table; it must be a matrix",
		"\ncontacts = { { 1, 1 }, { 1, 1 }, home = 1 }":                                     `has rows and the key "home"`,
		"\ncontacts = { { 1, 1 }, { 1, 1 }, names = { 'child', 'adlt' } }":                  `labels do not match names: unknown group "adlt"; did you mean "adult"?`,
		"\ncontacts = { { 1, 1 }, { 1, 1 }, names = { 'child', 'child' } }":                 `the label "child" twice`,
		"\ntravel = epi.graph.from_edges { { 'child', 'elder' } }":                          `travel: its labels do not match`,
		"\ntravel = { { 0 }, names = { 'child' } }":                                         `lack group "adult"`,
		"moves = { { t = 1, to = 'child', count = 1 },\n{ t = 1, to = 'kid', count = 1 } }": `moves[2]: unknown group "kid"`,
		"moves = {\n{ t = 1, to = 'child' } }":                                              "moves[1]: it needs exactly one of count and share",
		"moves = {\n{ t = 1, to = 'child', share = 0.5 } }":                                 "no group to take that of",
		"moves = {\n{ t = 1, count = 1 } }":                                                 "neither from nor to",
		"\nattrs = { beta = { 1 } }":                                                        `attrs.beta: it has 1 values, and there are 2 groups`,
	} {
		failsAt(t, "epi.space.groups { "+twoAges+", "+keys+" }", 2, want)
	}
	failsAt(t, "epi.space.groups { names = { 'a' },\nsizes = { 1, 2 } }", 2, "sizes: it has 2 values, and there are 1 groups (a)")
	failsAt(t, "epi.space.groups { names = { 'a', 'a' }, sizes = 5 }", 1, "a name of its own")
	failsAt(t, "epi.space.groups { sizes = 5 }", 1, "nothing says how many groups")
	failsAt(t, "epi.space.groups { names = { 'a', 'b' }, sizes = { a = 1 } }", 1, `lack group "b"`)
	failsAt(t, "epi.run { model = epi.models.si { beta = 1 }, space = epi.space.groups { names = { 2, 1 }, sizes = 5 }, init = { I = { 1, 0 } } }", 1, `{ ["2"] = 10 }`)
	failsAt(t, "epi.space.mixed { n = 2.5 }", 1, "a whole number")
}

func TestScenariosThatGroupsRefuse(t *testing.T) {
	const start = "local sir, space = epi.models.sir { beta = 1, gamma = 1 }, epi.space.groups { " + twoAges + " }\n"
	for keys, want := range map[string]string{
		`model = sir, init = { I = { kid = 1 } }`:                                                 `unknown group "kid"`,
		`model = sir, init = { I = { child = 2001 } }`:                                            `2001 agents in group "child"`,
		`model = sir, init = { I = { child = 0.5 } }`:                                             "I.child is 0.5",
		`model = sir, init = { I = { "child" } }`:                                                 "as in { child = 10 }",
		`model = sir, init = function() end`:                                                      "give counts",
		`model = sir, record = { events = true }`:                                                 "incidence = true",
		`model = sir, leap = 0.3, record = { every = 1, incidence = true }`:                       "a multiple of leap",
		`model = sir, leap = 1e-9, tmax = 100`:                                                    "more than 1e9 leaps",
		`model = sir:extend { rules = { { "S -> R", rate = "beta * I / N" } } }`:                  `by = "I"`,
		`model = sir, record = { by = "age" }`:                                                    `unknown attribute "age"`,
		`model = sir:extend { attrs = { age = 1 } }`:                                              "the space's attrs",
		`model = sir:extend { rules = { { "S -> R", by = "I", after = 1 } } }`:                    "give a rate",
		`model = sir:extend { rules = { { "S -> R", rate = 1, action = print } } }`:               "sim:transfer",
		`model = sir:extend { rules = { { "S -> R", rate = 1, group = "child" } } }`:              "this is no birth",
		`model = sir:extend { rules = { { "S -> R", rate = function(a) return a.name end } } }`:   "no individuals",
		`model = sir, policies = { at = 0, action = function(sim) sim:add_agent {} end }`:         "sim:transfer",
		`model = sir, policies = { at = 0, action = function(sim) sim:set_state(1, "I") end }`:    "sim:transfer",
		`model = sir, policies = { at = 0, action = function(sim) sim:sample { count = 0 } end }`: "sim:transfer",
	} {
		failsAt(t, start+"epi.run { space = space, "+keys+" }", 2, want)
	}
	failsAt(t, start+`epi.run { model = sir:extend { rules = { { "-> S", rate = "gamma" } } }, space = space, tmax = 1, policies = {
		at = 0, action = function(sim) sim:set_place_attr("child", "gamma", 0) end } }`, 2, "would make it one for each")
	failsAt(t, start+"epi.run { model = sir, space = epi.graph.ring { n = 5 },\nleap = 1 }", 3, "leap is for counts")
	luatest.Fails(t, start+`epi.run { model = sir, space = epi.space.groups { sizes = { 0, 5 }, moves = {
		{ t = 3, from = 2, to = 1, count = 5 }, { t = 3, from = 1, count = 1 } } } }`, "moves[2]", "at time 3", `takes 1 agents from group "1", which has 0`)
}

func TestATransposedMatrixGetsANote(t *testing.T) {
	with := func(keys string) string { return "epi.space.groups { " + twoAges + ", " + keys + " }" }
	luatest.Notes(t, with("contacts = { { 8, 6 }, { 2, 7 } }"))
	luatest.Notes(t, with("contacts = { { 8, 6 }, { 2.4, 7 } }"))
	luatest.Notes(t, with("contacts = { { 8, 2 }, { 6, 7 } }"), "test.lua:1: contacts is 80% off", "probably transposed")
	luatest.Notes(t, with("contacts = { home = { { 8, 2 }, { 6, 7 } } }, reciprocal = true"), "contacts.home", "probably transposed")
	luatest.Notes(t, with("contacts = { { 8, 2 }, { 2, 7 } }"), "does not fit either", "reciprocal = true")
	luatest.Notes(t, with("contacts = { { 8, 2 }, { 2, 7 } }, reciprocal = true"))
	luatest.Notes(t, "epi.space.groups { sizes = 9, contacts = epi.graph.ring { n = 5 } }", "no loops")
}

func TestDoubtfulGroupsGetANote(t *testing.T) {
	run := func(keys, more string) string {
		return "epi.run { model = epi.models.sir { beta = 1, gamma = 0.5 }, space = epi.space.groups { " + keys + " }, " + more + " }"
	}
	luatest.Notes(t, run(twoAges+", attrs = { beta = { 1, 2 }, region = { 'n', 's' } }", "leap = 0.25"))
	luatest.Notes(t, run(twoAges+", attrs = { bata = { 1, 2 } }", ""), `did you mean "beta"?`)
	luatest.Notes(t, run(twoAges, "leap = 1"), `a leap of 1 is long beside the mean stay of 2 in state "I"`)
	luatest.Notes(t, run("sizes = { 1, 2 }, travel = { { 0, 1 }, { 0, 0 }, names = { 'b', 'a' } }", ""), "in the order of the labels (b, a)")
	luatest.Notes(t, run("names = { 2, 1 }, sizes = 5, travel = { { 0, 1 }, { 0, 0 } }", ""), "in the order of names (2, 1)")
}

func TestValuesByNameFindTheirGroups(t *testing.T) {
	luatest.Prints(t, `
		local space = epi.space.groups { sizes = { ["5-9"] = 7, ["0-4"] = 3 }, attrs = { gamma = { ["0-4"] = 1, ["5-9"] = 0 } },
		  travel = { { 0, 0 }, { 0, 0 }, names = { "X0.4", "X5.9" } } }
		local sim = epi.start { model = epi.models.sir { beta = 0, gamma = 5 }, space = space, init = { I = "100%" } }:advance()
		print(space.names[1], sim:count("I", "5-9"), sim:count("R", "0-4"))`, "5-9\t7\t3")
}

func TestAReplicateMayBeginWithNoRateAfterOneThatWasCutOff(t *testing.T) {
	luatest.Prints(t, `print(epi.run {
		model = epi.models.sis { beta = 5, gamma = 0.1 }, tmax = 9, replicates = 8,
		space = epi.space.groups { `+twoAges+`, moves = { { t = 5, to = "child", state = "I", count = 50 } } },
	}.final.I.mean > 1000)`, "true")
}

// In each case a child has 6 contacts with adults, half of whom are sources.
func TestEveryWayToGiveContacts(t *testing.T) {
	for name, keys := range map[string]string{
		"matrix":     "contacts = { { 8, 6 }, { 2, 7 } }",
		"labels":     "contacts = { { 7, 2 }, { 6, 8 }, names = { 'adult', 'child' } }",
		"layers":     "contacts = { home = { { 8, 4.5 }, { 1.5, 7 } }, work = { { 0, 1.5 }, { 0.5, 0 } }, own = 3 }",
		"reciprocal": "contacts = { { 8, 3 }, { 3, 7 } }, reciprocal = true",
		"graph":      "contacts = epi.graph.from_edges({ { 'adult', 'child', 2 }, { 'child', 'adult', 6 } }, { directed = true })",
	} {
		t.Run(name, func(t *testing.T) {
			luatest.Estimates(t, `return epi.run {
				model = epi.model { states = { "S", "I", "R", "X" }, rules = { { "S -> R", by = "I", rate = 0.1 } } },
				space = epi.space.groups { `+twoAges+", "+keys+` }, init = { I = { adult = "50%" }, X = { 0, 3000 } }, tmax = 1, replicates = 100,
			}.final.R`, 518.3635586)
		})
	}
}

func TestCountingAndTransferring(t *testing.T) {
	luatest.Prints(t, `
		local model = epi.models.sir { beta = 0, gamma = 0 }
		local sim = epi.start { model = model, space = epi.space.groups { `+twoAges+` }, init = { I = { child = 10 } } }
		print(sim:transfer { from = "S", to = "R", count = 7000, group = "adult" })
		print(sim:transfer { from = { "S", "I" }, to = "R", count = "100%", group = { "child" }, prob = { S = 0 }, mark = true })
		print(sim:count("R", "child"), sim:count({ "S", "R" }, { "child", "adult" }), sim:count(nil, "child"), sim.groups[2], sim.graph)
		sim = epi.start { model = model, space = epi.graph.ring { n = 20 }, init = { I = 5 } }
		print(sim:transfer { from = "S", to = "R", count = "40%" }, sim:count("R"), sim.groups)
		print(pcall(sim.count, sim, "S", "child"))`,
		"6000\n10\t2000\n10\t8000\t2000\tadult\tnil\n6\t6\tnil\n"+
			"false\ttest.lua:9: sim:count: only a space from epi.space.groups has groups; this scenario's space is another kind")
}

func TestStrataAreNamedByTheirValues(t *testing.T) {
	const run = `local function run(band) return epi.run {
		model = epi.models.si { beta = 0 }:extend { attrs = { band = band } }, space = epi.graph.ring { n = 40 }, record = { by = "band" } } end
		`
	luatest.Prints(t, run+`local bands = { 7, "7", -0, "b", 0.5 }
		local result = run(function(a) return bands[a.name % 8] end)
		for _, name in ipairs(result.stratum_names) do print(name, result.strata[name].final.S.mean) end`,
		"0\t5\n0.5\t5\n7\t10\nb\t5\n(none)\t15")
	luatest.Fails(t, run+"run(epi.dist.uniform { min = 0, max = 80 })", `attribute "band" has too many values to split by`)
}
