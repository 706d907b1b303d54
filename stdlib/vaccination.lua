--- Vaccination. The model says what a dose does, and a campaign says who gets one, when and how many.
local vaccination = {}

local function copy(original)
  local copied = {}
  for key, value in pairs(original) do copied[key] = value end
  return copied
end

local function set_of(list)
  local set = {}
  for _, item in ipairs(list) do set[item] = true end
  return set
end

local function list_of(value) return type(value) == "string" and { value } or value end

-- A copy of a rule of infection that acts on the vaccinated, and fails with the chance "protection".
local function leak(rule, vaccinated, to)
  local function unprotected(chance)
    return function(a, p, t)
      local given = type(chance) == "function" and chance(a, p, t) or a:value(chance)
      return given * (1 - a:value("protection"))
    end
  end

  local leaky = copy(rule)
  leaky[1], leaky.branches = vaccinated .. " -> " .. to, { [vaccinated] = "protection" }
  for state, chance in pairs(rule.branches or {}) do leaky.branches[state] = unprotected(chance) end
  leaky.death = rule.death and unprotected(rule.death)
  leaky.action = rule.action and function(a, sim, source, from, outcome)
    if outcome ~= vaccinated then rule.action(a, sim, source, from, outcome) end
  end
  return leaky
end

-- What the vaccinated share with the susceptible: their deaths and, if the vaccine leaks, their infections.
local function shared_rules(base, vaccinated, options)
  local susceptible, leaving, against = base.states[1], {}, set_of(list_of(options.against) or {})
  for _, rule in ipairs(base:definition().rules) do
    local from, to = rule[1]:match("^%s*(.-)%s*%->%s*(.-)%s*$")
    if from == susceptible and to ~= vaccinated then
      leaving[#leaving + 1] = { rule = rule, to = to }
      if rule.by and not options.against then against[to] = true end
    end
  end

  local rules, reached = {}, {}
  for _, way in ipairs(leaving) do
    if options.protection and against[way.to] then
      rules[#rules + 1], reached[way.to] = leak(way.rule, vaccinated, way.to), true
    elseif way.to == "" and not way.rule.by then
      rules[#rules + 1] = copy(way.rule)
      rules[#rules][1] = vaccinated .. " ->"
    end
  end
  for _, state in ipairs(list_of(options.against) or {}) do
    if not reached[state] then
      error(("against names %q, but no rule leads there from %s"):format(state, susceptible), 0)
    end
  end
  if options.protection and not next(reached) then
    error(('no rule out of %s has a "by"; name the state of infection, as in against = "I"'):format(susceptible), 0)
  end
  return rules
end

---@class VaccineOptions
---@field take? Probability|string|Curve All-or-nothing: the chance that a dose works. The default is 1.
---@field protection? Probability|string|Curve Leaky: the chance of resisting each infection. Without it, always.
---@field waning? Rate|string|Curve The rate at which the vaccinated become susceptible again.
---@field duration? Time|string|Dist Instead of waning, how long protection lasts.
---@field against? string|string[] With protection, the states that infection leads to, if no "by" shows them.
---@field state? string The state of the vaccinated. The default is "V".

--- Returns a model with a state for the vaccinated. With no options the vaccine is perfect. The options
--- take, protection and waning can be combined, and each becomes a parameter of the same name.
--- ```lua
--- local sir = epi.models.sir { beta = 0.3, gamma = 1 }
--- print(epi.vaccination.model(sir, { protection = 0.8, waning = 0.01 }))
--- ```
---@param base Model Its first state is the susceptible one.
---@param options? VaccineOptions
---@return Model
function vaccination.model(base, options)
  options = options or {}
  local vaccinated, susceptible = options.state or "V", base.states[1]
  local params = { take = options.take, protection = options.protection, waning = options.waning }
  for name in pairs(base:definition().params or {}) do
    if params[name] then error(("the model has a parameter %q already; rename that one"):format(name), 0) end
  end
  if set_of(base.states)[vaccinated] then
    error(("the model has a state %q already; use it as it is, or name another with state"):format(vaccinated), 0)
  elseif options.waning and options.duration then
    error("waning and duration both end the protection; give one of them", 0)
  elseif options.against and not options.protection then
    error("against is for a leaky vaccine; give protection too", 0)
  end

  local rules = shared_rules(base, vaccinated, options)
  if options.waning or options.duration then
    local loss = vaccinated .. " -> " .. susceptible
    rules[#rules + 1] = { loss, rate = options.waning and "waning", after = options.duration }
  end
  return base:extend { states = { vaccinated }, params = params, rules = rules }
end

-- Each replicate has its own copy of these, which all its campaigns share.
local dosed, totals = {}, {}

local function not_dosed(a) return not dosed[a] end

-- A share is not rounded here.
local function count_of(amount, sim)
  if type(amount) == "number" then return amount end
  return tonumber(amount:match("^(.-)%s*%%")) * sim:count() / 100
end

local function nearest(x) return math.floor(x + 0.5) end

local function states_named(sim, names)
  sim:count(names) -- refuses a misspelt one
  return set_of(list_of(names))["*"] and sim.states or list_of(names)
end

-- Only an all-or-nothing vaccine has the parameter, which may have a value only for an agent.
local function may_fail(sim)
  local ok, why = pcall(sim.unscaled, sim, "take")
  return ok or not why:find("unknown parameter")
end

-- Each way to give doses returns how many it has given. The dose says who is offered one and what it does.
local function give_to_agents(sim, who, count, dose)
  local agents = who(sim, count, dose.states, not dose.again and not_dosed or nil)
  if type(agents) ~= "table" or #agents > count then
    error(("who must return a list of at most %d agents"):format(count), 0)
  end
  for _, a in ipairs(agents) do
    dosed[a] = true
    local chance = dose.may_fail and a:value("take") or 1
    if chance < 0 or chance > 1 then error(("take is %g; it must be a probability, from 0 to 1"):format(chance), 0) end
    if dose.works_in[a.state] and (chance == 1 or math.random() < chance) then a:set_state(dose.state) end
  end
  return #agents
end

-- Marks stand in for the table of those who have been dosed.
local function give_to_groups(sim, who, count, dose)
  local ok, ranks = pcall(who, sim, count, dose.states)
  if not ok and not tostring(ranks):find("no individuals") then error(ranks, 0) end
  if type(ranks) ~= "table" then
    error("groups have no individuals to choose; for who, give epi.targets.groups or epi.targets.random", 0)
  end
  local given, prob = 0, {}
  for _, state in ipairs(dose.states) do
    prob[state] = not dose.works_in[state] and 0 or dose.may_fail and "take" or 1
  end
  for _, group in ipairs(ranks) do
    local _, picked = sim:transfer { from = dose.states, to = dose.state, count = count - given, group = group,
      prob = prob, mark = true, unmarked = not dose.again }
    given = given + picked
  end
  return given
end

local function check_timing(options)
  if not (options.at or options.every or options.when) then
    error("it has no time; give at, every or when", 0)
  elseif options.at and options.when then
    error("at and when both say when it starts; give one of them", 0)
  elseif options.till and options.till < (options.at or 0) then
    error(("till is %g, before at, which is %g; make it later"):format(options.till, options.at), 0)
  end
end

---@class CampaignOptions
---@field who? Chooser From epi.targets, or your own. The default is epi.targets.random().
---@field doses Amount The doses in each round: a count, or a share of the living such as "2%".
---@field at? Time The time of the first round.
---@field when? Condition Instead of at, a condition such as "I >= 100" that sets off the first round.
---@field every? Positive The time between rounds. Without it there is one. Alone, it also times the first.
---@field till? Positive The last time for a round.
---@field supply? Amount The doses for all rounds together. A share is of those alive at the first.
---@field states? string|string[] Who is offered a dose. The default is the model's first state.
---@field works_in? string|string[] In which of those states a dose can work. The default is all of them.
---@field again? boolean Offers doses to those too who have had one that failed or waned.
---@field state? string The state of the vaccinated. The default is "V".
---@field measure? string The measure that counts doses, with those of other campaigns. The default is "doses".

--- Returns a policy that gives doses in rounds. Doses that find nobody in a round stay in the supply.
--- ```lua
--- print(epi.run {
---   model = epi.vaccination.model(epi.models.sir { beta = 0.3, gamma = 1 }, { take = 0.9 }),
---   space = epi.graph.barabasi_albert { n = 500, m = 4 }, init = { I = 5 }, replicates = 20,
---   policies = { epi.vaccination.campaign { who = epi.targets.by_degree(), every = 1, doses = "5%", till = 4 } },
--- })
--- ```
---@param options CampaignOptions
---@return Policy
function vaccination.campaign(options)
  check_timing(options)
  options = copy(options)
  local who = options.who or epi.targets.random()
  local state, measure = options.state or "V", options.measure or "doses"
  local dose, left = { state = state, again = options.again }, nil
  local owed = 0 -- what rounding has left over, so that small shares add up

  local function prepare(sim)
    if not set_of(sim.states)[state] then
      error(("the model has no state %q for the vaccinated; add it with epi.vaccination.model"):format(state), 0)
    end
    dose.states = states_named(sim, options.states or sim.states[1])
    dose.works_in = set_of(states_named(sim, options.works_in or dose.states))
    dose.may_fail = may_fail(sim)
    if not totals[measure] then
      totals[measure] = 0
      sim:record(measure, 0)
    end
  end

  local function round(sim)
    left = left or options.supply and nearest(count_of(options.supply, sim)) or math.huge
    local due = owed + count_of(options.doses, sim)
    local count = math.min(nearest(due), left)
    owed = due - nearest(due)
    local given = (sim.groups and give_to_groups or give_to_agents)(sim, who, count, dose)
    left, totals[measure] = left - given, totals[measure] + given
    sim:record(measure, totals[measure])
    if left == 0 then sim:cancel() end
  end

  local function start_rounds(sim)
    sim:schedule { at = sim.time, every = options.every, till = options.till, enters = { state }, action = round }
  end

  return {
    { at = 0, action = prepare },
    options.when and { when = options.when, till = options.till, enters = { state }, action = start_rounds }
      or { at = options.at, every = options.every, till = options.till, enters = { state }, action = round },
  }
end

return vaccination
