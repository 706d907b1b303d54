package sims_test

import (
	"testing"

	"epish/luabind/internal/luatest"
)

// acting has run(s, action), which calls a function inside a live simulation.
const acting = `
local sim = epi.start { model = epi.models.sis { beta = 1, gamma = 0 }, space = epi.graph.ring { n = 50 }, init = { I = 1 }, tmax = 1000 }
local function run(s, action)
	s:schedule { after = 0, action = action }
	return s:advance(0)
end
`

// Each case is scheduled before the forks are made, so that they take turns with nothing copied in between.
func TestForksTakeTurnsWithoutSeeingEachOthersChanges(t *testing.T) {
	for name, c := range map[string]struct{ setup, count string }{
		"global":          {"n = 0", "n = n + 1 return n"},
		"library table":   {"", "math.n = (math.n or 0) + 1 return math.n"},
		"string table":    {"", `string.n = (("").n or 0) + 1 return ("").n`},
		"string methods":  {"", `getmetatable("").__index.n = (("").n or 0) + 1 return ("").n`},
		"package":         {"", `package.loaded.n = (package.loaded.n or 0) + 1 return require "n"`},
		"loaded code":     {"", `return loadstring("n = (n or 0) + 1 return n")()`},
		"new globals":     {"", `setfenv(0, { n = (getfenv(0).n or 0) + 1 }) return loadstring("return n")()`},
		"stdlib's tables": {"", `local env = getfenv(epi.targets.random()) env.n = (env.n or 0) + 1 return env.n`},
		"metatable":       {"local t = setmetatable({}, { __index = { n = 0 } })", "getmetatable(t).__index.n = t.n + 1 return t.n"},
		"table as a key":  {"local key = {} local t = { [key] = 0 }", "t[key] = t[key] + 1 return t[key]"},
		"new closure":     {"local add", "if not add then local n = 0 add = function() n = n + 1 return n end end return add()"},
	} {
		t.Run(name, func(t *testing.T) {
			luatest.Prints(t, acting+c.setup+`
				local function count() `+c.count+` end
				sim:schedule { every = 1, action = function() io.write(count(), " ") end }
				local a, b = sim:fork(), sim:fork()
				a:advance(2) b:advance(1) sim:advance(1) a:advance(1) b:advance(1)
				print(("").n)`, "1 2 1 1 3 2 nil")
		})
	}
}

func TestAForkInheritsChangedStringMethods(t *testing.T) {
	luatest.Prints(t, acting+`
		sim:schedule { every = 1, action = function() getmetatable("").__index.n = (("").n or 0) + 1 io.write(("").n, " ") end }
		sim:advance(1):fork():advance(2)
		sim:advance(1)`, "1 2 3 2")
}

func TestForksDrawFromTheirOwnStreams(t *testing.T) {
	luatest.Prints(t, acting+`
		sim:schedule { every = 1, action = function(s) s:set_param("beta", math.random()) end }
		local a, b = sim:fork(), sim:fork()
		print(a:advance(2).params.beta == b:advance(1):advance(1).params.beta, sim:advance(2).params.beta == a.params.beta)`, "true\ttrue")
}

func TestWhatIsScheduledOnOneForkIsNewToTheOthers(t *testing.T) {
	luatest.Prints(t, acting+`
		local n, t = 0, { n = 0 }
		local function count() n, t.n = n + 1, t.n + 1 io.write(n, ":", t.n, " ") end
		local a, b = sim:fork(), sim:fork()
		run(run(a, count), count) run(sim, count) run(b, count)
		local c = a:fork()
		n, t.n = 10, 20
		run(a, count) run(c, count) run(c:fork(), count)`, "1:1 2:2 1:1 1:1 11:21 11:21 12:22")
}

func TestCoroutinesStayWithTheirFork(t *testing.T) {
	const ticking = acting + `local tick
		sim:schedule { every = 1, action = function()
			tick = tick or coroutine.wrap(function() while true do n = (n or 0) + 1 coroutine.yield(n) end end)
			io.write(tick(), " ")
		end }
		local fork = sim:fork()
		fork:advance(2) sim:advance(1) fork:advance(1) `
	luatest.Prints(t, ticking, "1 2 1 3")
	luatest.Fails(t, ticking+"fork:fork()", "'tick' holds a coroutine")
	luatest.Prints(t, acting+`run(sim, function(s)
			local t = { n = 7, unused = coroutine.create(print) }
			s:schedule { after = 1, action = function() print(t.n) end }
		end):fork():advance(1)`, "7")
}

func TestAnErrorInOneForkSparesTheOthers(t *testing.T) {
	luatest.Prints(t, acting+`
		local a, b = sim:fork(), sim:fork()
		print((pcall(run, a, function() error("no") end)))
		run(b, function() print("yes") end)`, "false\nyes")
}

func TestAForkCopiesALongLinkedList(t *testing.T) {
	luatest.Prints(t, acting+`local list
		run(sim, function() for i = 1, 1e5 do list = { list } end end)
		run(sim:fork(), function() local n = 0 while list do n, list = n + 1, list[1] end print(n) end)`, "100000")
}
