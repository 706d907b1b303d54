local check = require("check")
local campaign, with_vaccine = epi.vaccination.campaign, epi.vaccination.model

local function ages(more)
  local options = { names = { "child", "adult", "old" }, sizes = { 30, 50, 20 } }
  for key, value in pairs(more or {}) do options[key] = value end
  return epi.space.groups(options)
end

local function by_group(sim, state)
  local counts = {}
  for i, group in ipairs(sim.groups) do counts[i] = sim:count(state, group) end
  return table.concat(counts, " ")
end

local function agree(a, b)
  if math.abs(a.mean - b.mean) > 4 * math.sqrt(a.se ^ 2 + b.se ^ 2) or a.se > 0.01 * a.mean then
    error(("%s against %s"):format(tostring(a), tostring(b)), 2)
  end
end

check.test("doses go through the groups in order, and to none that is not listed", function()
  local who = epi.targets.groups { "old", "child" }
  local sim = epi.start { model = with_vaccine(check.still), space = ages(), tmax = 9,
    policies = campaign { who = who, every = 1, doses = 15 } }
  check.equal(by_group(sim:advance(1), "V"), "0 0 15")
  check.equal(by_group(sim:advance(1), "V"), "10 0 20")
  check.equal(by_group(sim:advance(), "V"), "30 0 20")
  check.equal(sim:result().measures.doses.mean, 50)
end)

check.test("groups that rank alike share the doses by size, and each has its own take", function()
  local result = epi.run {
    model = with_vaccine(check.still, { take = 1 }), space = ages { attrs = { take = { 0.5, 1, 0 } } },
    policies = campaign { who = epi.targets.groups { { "child", "old" } }, at = 0, doses = 25 }, replicates = 1000,
  }
  check.mean(result.final.V, 15 * 0.5)
end)

check.test("a campaign means the same on counts as among individuals", function()
  for _, again in ipairs { false, true } do
    local function run(space, beta)
      local vaccine = { take = 0.6, protection = 0.7, duration = epi.dist.gamma { shape = 2, mean = 2 } }
      return epi.run {
        model = with_vaccine(epi.models.sirs { beta = beta, gamma = 1, omega = 1 }, vaccine), space = space,
        init = { I = 4 }, tmax = 5, replicates = 2500, record = false,
        policies = campaign { every = 1, doses = 5, states = { "S", "R" }, works_in = "S", again = again },
      }
    end
    local counts, agents = run(epi.space.mixed { n = 20 }, 2), run(epi.graph.complete { n = 20 }, 2 / 20)
    agree(counts.entered.V, agents.entered.V)
    agree(counts.entered.I, agents.entered.I)
    agree(counts.measures.doses, agents.measures.doses)
  end
end)

check.test("a leaky vaccine keeps a rule's branches that are expressions", function()
  local model = epi.model { states = { "S", "I", "A" }, params = { mild = 0.5 }, rules = {
    { "S -> I", rate = 1, branches = { A = "mild / 2" } },
  } }
  local result = epi.run { model = with_vaccine(model, { protection = 0.5, against = "I" }),
    space = ages(), init = { V = 100 }, tmax = 1, replicates = 1000 }
  check.mean(result.final.A, 25 * (1 - math.exp(-0.5)))
end)

check.test("a lockdown closes a layer and scales a curve", function()
  local function exposure(lockdown)
    local model = epi.model { states = { "S", "I", "R" }, rules = { { "S -> R", by = "I", rate = "beta" } },
      params = { beta = epi.curve { times = { 0, 2 }, values = { 0, 2 }, between = "lines" } } }
    return epi.run { model = model, init = { I = 500 }, tmax = 2, replicates = 100,
      space = epi.space.groups { sizes = { 1000 }, contacts = { home = 0.25, school = 0.75 } },
      policies = epi.lockdown.policy(lockdown) }.final.R
  end
  check.mean(exposure { at = 1, close = "school" }, 500 * (1 - math.exp(-(0.5 + 1.5 * 0.25) / 2)))
  check.mean(exposure { at = 0, duration = 1, scale = { beta = 0.2 } }, 500 * (1 - math.exp(-(0.1 + 1.5) / 2)))
  check.fails('did you mean "school"?', exposure, { when = "I > 900", close = "shcool" })
end)

check.test("newborns are shared by size, or join one group", function()
  local function children(options)
    return epi.run { model = epi.demography.model(check.still, options), space = ages(), tmax = 1, replicates = 500,
      finish = function(sim) sim:record("children", sim:count("S", "child")) end }.measures.children
  end
  check.mean(children { birth_rate = 0.7, death_rate = 0.2, attachment = "none" }, 30 * math.exp(0.5))
  check.mean(children { births = "40 * t", group = "child" }, 50)
end)

check.test("what needs individuals is refused, with the alternative", function()
  local function run(policies, space)
    return epi.run { model = with_vaccine(check.still), space = space or ages(), policies = policies }
  end
  check.fails("epi.targets.groups", run, campaign { who = epi.targets.by_degree(), at = 0, doses = 1 })
  check.fails("a state of its own", run, epi.isolation.policy())
  local oldest = campaign { who = epi.targets.groups { "olds" }, at = 0, doses = 1 }
  check.fails('did you mean "old"?', run, oldest)
  check.fails("epi.targets.by_score", run, oldest, epi.graph.complete { n = 5 })
  check.fails("the list is empty", epi.targets.groups, {})
end)
