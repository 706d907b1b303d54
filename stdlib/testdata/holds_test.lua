-- Lockdowns, isolation, timed contacts and actions, where they meet.
local check = require("check")
local lockdown, isolation = epi.lockdown.policy, epi.isolation.policy

local pair = epi.graph.path { n = 2 }
local layered = epi.graph.layers { a = pair }
local function timed(start, stop) return epi.graph.from_edges { { 1, 2, start = start, stop = stop } } end

local function at(time, method, ...)
  local arguments = { ... }
  return { at = time, action = function(sim) sim[method](sim, unpack(arguments)) end }
end

-- The second of two agents is exposed to the first for just so long, up to time 4.
local function exposed_for(time, space, ...)
  local result = epi.run {
    model = epi.models.si { beta = 1 }, space = space, init = { I = { 1 } }, tmax = 4, policies = { ... },
    replicates = 2000, record = false,
  }
  check.mean(result.final.I, 2 - math.exp(-time))
end

check.test("a lockdown opens only what it alone has closed", function()
  local closing = lockdown { at = 1, duration = 1, close = "a" }
  exposed_for(0, layered, at(0, "set_layer", "a", false), closing)
  exposed_for(1, layered, closing, at(1.5, "set_layer", "a", false))
  exposed_for(0, layered, at(0, "set_layer", "a", false), lockdown { at = 1, close = "a" }, at(2, "set_layer", "a", true))
  exposed_for(2, layered, at(0, "set_layer", "a", false), closing, at(1.5, "set_layer", "a", true))
end)

check.test("the end of an isolation undoes no edit", function()
  exposed_for(0, pair, isolation { duration = 1 }, at(0.5, "remove_edge", 1, 2))
  exposed_for(0, epi.graph.complete { n = 2 }, isolation { duration = 1 }, at(0.5, "remove_edge", 2, 1))
  exposed_for(0.5, epi.graph.erdos_renyi { n = 2, p = 0 }, isolation { duration = 3.5 }, at(0.5, "add_edge", 1, 2))
  exposed_for(0.5, pair, isolation { duration = 3 }, at(0.5, "remove_edge", 1, 2), at(1, "add_edge", 1, 2, { weight = 0.5 }))
end)

check.test("an edit outlasts timed contacts, and isolation cuts them", function()
  exposed_for(3.5, timed(1, 2), at(0.5, "add_edge", 1, 2))
  exposed_for(0, timed(1, 2), at(0.5, "remove_edge", 1, 2))
  exposed_for(0.5, timed(1, 2), isolation { duration = 1.5 })
end)

check.test("an attempt is drawn once", function()
  local model = epi.model { states = { "S", "I" }, params = { d = 2 }, rules = { { "S -> I", by = "I", after = "d" } } }
  for _, space in ipairs { pair, epi.graph.complete { n = 2 } } do
    local result = epi.run {
      model = model, space = space, init = { I = { 1 } },
      policies = { at(0.5, "set_param", "d", 1), isolation { delay = 1, duration = 0.1 } },
    }
    check.equal(result.final.I.mean, 2)
    check.equal(result.peak_time.I.mean, 2)
  end
end)

check.test("an epidemic that is only held back at tmax is not over", function()
  for _, policy in ipairs { lockdown { at = 0, duration = 9, scale = { beta = 0 } }, isolation { duration = 9 } } do
    local scenario = { model = epi.models.si { beta = 1 }, space = pair, init = { I = 1 }, tmax = 4, policies = { policy } }
    check.equal(epi.run(scenario).end_time.mean, 4)
    scenario.init.I = 2
    check.equal(epi.run(scenario).end_time.mean, 0)
  end
end)

check.test("a ring reaches the contacts of an isolated case", function()
  local result = epi.run {
    model = epi.vaccination.model(check.still), space = epi.graph.bipartite { left = 1, right = 4 }, init = { I = { 1 } },
    policies = { isolation(), epi.vaccination.campaign { who = epi.targets.ring(), at = 1, doses = 9 } },
  }
  check.equal(result.final.V.mean, 4)
end)

check.test("ready-made policies leave no doubt that the last case is the last", function()
  local result = epi.run {
    model = epi.vaccination.model(epi.models.sir { beta = 0.1, gamma = 1 }), space = epi.graph.ring { n = 200 }, init = { I = 2 },
    stop = "I == 0", replicates = 20, policies = {
      isolation { duration = 50, tracing = 1 }, lockdown { when = "I >= 1", duration = 50, scale = { beta = 0.5 } },
      lockdown { when = "V >= 99", scale = { beta = 0 } }, epi.vaccination.campaign { every = 1, doses = 1 },
    },
  }
  check.equal(result:major_outbreaks().undecided, 0)
end)

check.test("a lockdown that recurs after the last case needs a limit", function()
  check.fails("give it a tmax", epi.run, {
    model = check.still, space = pair, policies = lockdown { when = "S > 0", duration = 1, scale = { beta = 0 } },
  })
end)

check.test("a script's own holds nest, in a fork too", function()
  local sim = epi.start { model = epi.models.sir { beta = 8, gamma = 0 }, space = layered }
  local first = sim:hold { scale = { beta = 0.5 }, isolate = 1 }
  local second = sim:hold { scale = { beta = 0.25 }, close = "a" }
  local fork = sim:fork()
  check.equal(#sim:agent(2):edges(), 0)
  check.equal(#sim:agent(2):held_edges(), 1)
  sim:release(first)
  check.equal(("%g %d %g"):format(sim.params.beta, sim:agent(2).degree, fork.params.beta), "2 0 1")
  sim:set_param("beta", 4)
  sim:release(second)
  check.equal(("%g %d %d"):format(sim.params.beta, sim:agent(2).degree, fork:agent(2).degree), "4 1 0")
  check.fails("not in force", sim.release, sim, first)
  check.fails("scaled twice", function() fork:set_param("beta", fork.params.beta * 2) end)
end)

check.test("a hold that is refused changes nothing", function()
  local model = epi.model { states = { "S", "I" }, step = 1, params = { q = 0.5 }, rules = { { "S -> I", prob = "q" } } }
  local sim = epi.start { model = model, space = layered }
  check.fails("as it is scaled", sim.hold, sim, { scale = { q = 3 }, close = "a", isolate = 1 })
  check.fails('unknown layer "b"', sim.hold, sim, { scale = { q = 0 }, close = "b" })
  check.equal(("%g %d"):format(sim.params.q, sim:agent(1).degree), "0.5 1")
end)

check.test("lists of policies nest deeply, but not for ever", function()
  local nested, endless = at(0, "remove_edge", 1, 2), {}
  for _ = 1, 20 do nested = { nested } end
  exposed_for(0, pair, nested)
  endless[1] = endless
  check.fails("nest at most 32 deep", exposed_for, 0, pair, endless)
end)
