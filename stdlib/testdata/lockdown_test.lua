local check = require("check")
local lockdown = epi.lockdown.policy

local sir = epi.models.sir { beta = 8, gamma = 0 }

-- Sets the number of cases at each whole time, on a graph where they infect nobody. It returns
-- beta after each, and the result.
local function follow(cases, ...)
  local function set_cases(sim)
    sim:set_state(sim:agents("I"), "S")
    sim:set_state(sim:sample { count = cases[sim.time + 1] }, "I")
  end
  local result = epi.run {
    model = sir, space = epi.graph.erdos_renyi { n = 10, p = 0 }, tmax = #cases - 0.25,
    policies = {
      { at = 0, every = 1, action = set_cases },
      { at = 0.5, every = 1, action = function(sim) sim:record("beta", sim.params.beta) end },
      ...
    },
  }
  local rows = epi.sql("select value from measures where run = ? and name = 'beta'", result)
  for i, row in ipairs(rows) do rows[i] = row.value end
  return table.concat(rows, " "), result
end

local waves, half = { 0, 5, 3, 1, 3, 6, 0, 0 }, { beta = 0.5 }

check.test("a lockdown follows its thresholds", function()
  local betas, result = follow(waves, lockdown { when = "I >= 50%", lift = "I <= 1", scale = half })
  check.equal(betas, "8 4 4 8 8 4 8 8")
  check.equal(result.measures.lockdown_count.mean, 2)
  check.equal(result.measures.lockdown_time.mean, 3)
  check.equal(follow(waves, lockdown { when = "I >= 5", lift = "I <= 1", scale = half, times = 1 }), "8 4 4 8 8 8 8 8")
  check.equal(follow(waves, lockdown { when = "I >= 5", scale = half }), "8 4 4 4 4 4 4 4")
end)

check.test("a duration ends it, or is the least that it lasts", function()
  check.equal(follow(waves, lockdown { when = "I >= 3", duration = 1, scale = half }), "8 4 4 8 4 4 8 8")
  check.equal(follow(waves, lockdown { when = "I >= 5", duration = 3, lift = "I <= 1", scale = half }), "8 4 4 4 4 4 8 8")
end)

check.test("one in force at the end counts up to the end", function()
  local _, result = follow(waves, lockdown { at = 4.25, scale = half, name = "curfew" })
  check.equal(result.end_time.mean, 6)
  check.equal(result.measures.curfew_time.mean, 1.75)
end)

check.test("lockdowns overlap and end in any order", function()
  check.equal(follow(waves,
    lockdown { at = 1, duration = 3, scale = half }, lockdown { at = 2, duration = 1, scale = { beta = 0 }, name = "b" },
    lockdown { at = 3, duration = 3, scale = { beta = 0.25 }, name = "c" }), "8 4 0 1 2 2 8 8")
end)

check.test("infection slows by the factor, and stops in a closed layer", function()
  local list = {}
  for leaf = 2, 41 do list[#list + 1] = { 1, leaf, layer = leaf % 2 == 0 and "home" or "school" } end
  local result = epi.run {
    model = epi.models.si { beta = 0.2 }, space = epi.graph.from_edges(list), init = { I = { 1 } }, tmax = 4, replicates = 500,
    policies = { lockdown { at = 1, duration = 2, scale = half, close = "school" } },
  }
  check.mean(result.final.S, 20 * math.exp(-0.6) + 20 * math.exp(-0.4))
end)

check.test("bad options are refused", function()
  check.fails("exactly one of when and at", lockdown, { scale = half })
  check.fails("changes nothing", lockdown, { at = 1 })
  check.fails("scale.beta is -1", lockdown, { at = 1, scale = { beta = -1 } })
  check.fails("times is for", lockdown, { at = 1, scale = half, times = 2 })
  check.fails('"beta"', follow, waves, lockdown { at = 99, scale = { bta = 0.5 } })
  check.fails('"school"', follow, waves, lockdown { at = 99, close = "school" })
  check.fails("keep their thresholds apart", follow, waves, lockdown { when = "I >= 5", lift = "I <= 6", scale = half })
  check.fails("would be scaled twice", follow, waves, lockdown { at = 1, duration = 2, scale = half },
    { at = 2, action = function(sim) sim:set_param("beta", sim.params.beta / 2) end })
end)

check.test("a value that is set during a lockdown is scaled, and outlasts it", function()
  local during = lockdown { at = 1, duration = 3, scale = half }
  check.equal(follow(waves, during, { at = 2, action = function(sim) sim:set_param("beta", 6) end }), "8 4 3 3 6 6 6 6")
  check.equal(follow(waves, during, { at = 2, action = function(sim)
    sim:record("before", sim.params.beta)
    sim:set_param("beta", sim:unscaled("beta") / 4)
  end }), "8 4 1 1 2 2 2 2")
end)

check.test("lockdowns of one name share their measures", function()
  local _, result = follow(waves, lockdown { at = 1, duration = 2, scale = half }, lockdown { at = 2, duration = 2, scale = half })
  check.equal(result.measures.lockdown_count.mean, 2)
  check.equal(result.measures.lockdown_time.mean, 3)
end)

check.test("a lockdown's time ends with the replicate", function()
  local result = epi.run {
    model = epi.model { states = { "I", "R" }, params = { beta = 1 }, rules = { { "I -> R", after = 3 } } },
    space = epi.graph.path { n = 2 }, policies = { lockdown { at = 1, duration = 50, scale = half } },
  }
  check.equal(result.measures.lockdown_time.mean, 2)
end)
