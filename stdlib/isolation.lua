--- Isolation of cases and tracing of their contacts, on a network. An isolated agent loses its edges
--- for a time and keeps its state, so any model works as it is.
local isolation = {}

-- For each isolated agent, the number of its holds and whom it could reach before them.
-- Each replicate has its own copy, which all its policies share.
local isolated, totals, anyone_traces = {}, {}, false

local function draw(duration) return type(duration) == "number" and duration or duration:draw() end

-- Isolates an agent for a duration or, if that is nil, for good.
local function isolate(sim, a, duration, keep)
  local stay = isolated[a] or { holds = 0, contacts = anyone_traces and a:contacts() or {} }
  isolated[a], stay.holds = stay, stay.holds + 1
  local hold = sim:hold { isolate = a, keep = keep }
  if not duration then return end
  sim:schedule { after = draw(duration), enters = {}, action = function()
    sim:release(hold)
    stay.holds = stay.holds - 1
    if stay.holds == 0 then isolated[a] = nil end
  end }
end

-- Everyone whom a case could have infected: its contacts, and those that isolation has taken from it.
local function contacts_of(a)
  local contacts, seen = {}, {}
  for _, list in ipairs { a:contacts(), isolated[a] and isolated[a].contacts } do
    for _, contact in ipairs(list) do
      if not seen[contact] then contacts[#contacts + 1], seen[contact] = contact, true end
    end
  end
  return contacts
end

local function check_space(sim, keep, tracing)
  if tracing > 0 and sim.graph and sim.graph:stats().timed then
    error("tracing follows lasting edges, and these contacts come and go; leave it out, or aggregate the graph", 0)
  end
  -- An empty hold refuses moving agents and misspelt layers before any case is found.
  sim:release(sim:hold { isolate = {}, keep = keep })
end

---@class IsolationOptions
---@field state? string The state whose agents may be detected. The default is "I".
---@field detection? Probability The chance that a case is due to be detected. The default is 1.
---@field delay? Time|Dist From entering the state to detection, which misses a case that has left it. The default is 0.
---@field duration? Time|Dist How long a case is isolated. Without it, for good.
---@field tracing? Probability The chance that each contact of a detected case is traced. The default is 0.
---@field tracing_delay? Time|Dist From detection to a contact's quarantine. The default is 0.
---@field quarantine? Time|Dist How long a traced contact is isolated. The default is duration.
---@field keep? string|string[] The layers, such as "home", whose edges stay.
---@field at? Time When the policy starts. The cases of that moment count as new. The default is 0.

--- Returns a policy that isolates cases and quarantines their contacts, in whatever state those are.
--- It records the totals in the measures "isolated" and "quarantined".
--- ```lua
--- print(epi.run {
---   model = epi.models.sir { beta = 0.3, gamma = 1 },
---   space = epi.graph.erdos_renyi { n = 500, mean_degree = 8 }, init = { I = 5 }, replicates = 20,
---   policies = { epi.isolation.policy { detection = 0.6, delay = 0.3, duration = 3, tracing = 0.5 } },
--- })
--- ```
---@param options? IsolationOptions
---@return Policy
function isolation.policy(options)
  options = options or {}
  if (options.tracing_delay or options.quarantine) and not options.tracing then
    error("tracing_delay and quarantine are for traced contacts; give the chance of tracing too", 0)
  end
  local state, detection, delay = options.state or "I", options.detection or 1, options.delay or 0
  local tracing, tracing_delay = options.tracing or 0, options.tracing_delay or 0
  local duration, quarantine = options.duration, options.quarantine or options.duration
  local keep = type(options.keep) == "table" and { unpack(options.keep) } or options.keep
  local started, episodes = false, {}

  local function trace(sim, contact)
    sim:schedule { after = draw(tracing_delay), enters = {}, action = function()
      if not contact.alive then return end
      totals.quarantined = totals.quarantined + 1
      isolate(sim, contact, quarantine, keep)
    end }
  end

  local function watch(a, sim)
    if not started then return end
    local episode = (episodes[a] or 0) + 1 -- tells this infection from a later one
    episodes[a] = episode
    if math.random() >= detection then return end
    sim:schedule { after = draw(delay), enters = {}, action = function()
      if not a.alive or a.state ~= state or episodes[a] ~= episode then return end
      for _, contact in ipairs(tracing > 0 and contacts_of(a) or {}) do
        if math.random() < tracing then trace(sim, contact) end
      end
      totals.isolated = totals.isolated + 1
      isolate(sim, a, duration, keep)
    end }
  end

  local function start(sim)
    check_space(sim, keep, tracing)
    started, totals.isolated, totals.quarantined = true, totals.isolated or 0, totals.quarantined or 0
    for _, a in ipairs(sim:agents(state)) do watch(a, sim) end
  end

  return {
    { at = 0, enters = {}, action = function() anyone_traces = anyone_traces or tracing > 0 end },
    { at = options.at or 0, enters = {}, action = start },
    { on = "* -> " .. state, action = watch },
    { on = "-> " .. state, action = watch },
    { finish = function(sim)
      sim:record("isolated", totals.isolated or 0)
      sim:record("quarantined", totals.quarantined or 0)
    end },
  }
end

return isolation
