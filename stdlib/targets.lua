--- Ways to choose whom an intervention reaches. Each function here returns a chooser,
--- function(sim, count, states, eligible), which lists at most count different agents, the most
--- wanted first. They are in one of states and pass the test eligible(a); either may be nil. On groups,
--- which have no agents, a chooser lists groups instead, each a name or a list of names that rank alike.
local targets = {}

---@alias Chooser fun(sim: Sim, count: integer, states: string[]?, eligible: function?): Agent[]

local function append(list, more)
  for i = 1, #more do list[#list + 1] = more[i] end
end

-- The agents with the highest scores, with ties broken at random.
local function highest(sim, agents, score, count, eligible)
  local tied, scores = {}, {}
  for _, a in ipairs(agents) do
    local x = score(a)
    if x ~= nil and not tied[x] then
      tied[x], scores[#scores + 1] = {}, x
    end
    if x ~= nil then table.insert(tied[x], a) end
  end
  table.sort(scores)
  local chosen = {}
  for i = #scores, 1, -1 do
    if #chosen >= count then break end
    append(chosen, sim:sample { from = tied[scores[i]], count = count - #chosen, where = eligible })
  end
  return chosen
end

--- Chooses agents uniformly at random.
--- ```lua
--- local campaign = epi.vaccination.campaign { who = epi.targets.random(), at = 0, doses = "20%" }
--- ```
---@return Chooser
function targets.random()
  return function(sim, count, states, eligible)
    if sim.groups then return { sim.groups } end
    return sim:sample { state = states, count = count, where = eligible }
  end
end

---@alias GroupName string|integer

--- On groups: goes through some of them in an order of priority, choosing at random within each.
--- Groups in an inner list rank alike, and those that are not listed are passed over.
--- ```lua
--- local old_first = epi.targets.groups { "old", { "adult", "child" } }
--- local campaign = epi.vaccination.campaign { who = old_first, every = 1, doses = 1000 }
--- ```
---@param order (GroupName|GroupName[])[]
---@return Chooser
function targets.groups(order)
  if #order == 0 then error("the list is empty; name at least one group", 0) end
  local ranks = {}
  for i, rank in ipairs(order) do
    ranks[i] = {}
    append(ranks[i], type(rank) == "table" and rank or { rank })
  end
  return function(sim)
    if not sim.groups then
      error("epi.targets.groups needs a space from epi.space.groups; rank individuals with epi.targets.by_score", 0)
    end
    return ranks
  end
end

--- Chooses the agents with the highest scores. Ties are broken at random.
--- ```lua
--- local oldest_first = epi.targets.by_score(function(a) return a.attr.age end)
--- ```
---@param score fun(a: Agent): number? An agent's priority, or nil to pass it over.
---@return Chooser
function targets.by_score(score)
  local function checked(a)
    local x = score(a)
    if x ~= nil and (type(x) ~= "number" or x ~= x) then
      error(("the score of agent %s is %s; it must be a number or nil"):format(a.name, tostring(x)), 0)
    end
    return x
  end
  return function(sim, count, states, eligible)
    return highest(sim, sim:agents(states), checked, count, eligible)
  end
end

local function degree(a) return a.degree end

--- Chooses the agents with the most contacts at that moment. Ties are broken at random.
--- ```lua
--- local campaign = epi.vaccination.campaign { who = epi.targets.by_degree(), at = 0, doses = "20%" }
--- ```
---@return Chooser
function targets.by_degree()
  return function(sim, count, states, eligible)
    return highest(sim, sim:agents(states), degree, count, eligible)
  end
end

-- Draws as asking at random would, however rarely the wanted agents are named. Sorting by chance
-- over an exponential variate draws without replacement (Efraimidis and Spirakis, 2006).
local function ask_everyone(sim, count, wanted)
  local chance, named = {}, {}
  for _, a in ipairs(sim:agents()) do
    local contacts = a:contacts()
    for _, contact in ipairs(contacts) do
      if not chance[contact] then named[#named + 1] = contact end
      chance[contact] = (chance[contact] or 0) + 1 / #contacts
    end
  end
  local function score(a) return wanted(a) and chance[a] / -math.log(1 - math.random()) or nil end
  return highest(sim, named, score, count)
end

--- Asks random agents to name a random contact each, which finds hubs without a map of the network
--- (Cohen, Havlin and ben-Avraham, 2003). An agent that is nobody's contact is never chosen.
--- ```lua
--- local campaign = epi.vaccination.campaign { who = epi.targets.acquaintance(), at = 0, doses = "20%" }
--- ```
---@return Chooser
function targets.acquaintance()
  return function(sim, count, states, eligible)
    local chosen, taken, allowed = {}, {}, {}
    for _, state in ipairs(states or sim.states) do allowed[state] = true end
    local function wanted(a) return not taken[a] and allowed[a.state] and (not eligible or eligible(a)) end

    count = math.min(count, sim:count(states))
    for _ = 1, sim:count() do
      if #chosen >= count then return chosen end
      local contacts = sim:sample { count = 1 }[1]:contacts()
      local named = #contacts > 0 and contacts[math.random(#contacts)]
      if named and wanted(named) then
        chosen[#chosen + 1], taken[named] = named, true
      end
    end
    if #chosen < count then append(chosen, ask_everyone(sim, count - #chosen, wanted)) end
    return chosen
  end
end

-- Isolation does not make someone any less a contact of a case.
local function contacts_with_held(a)
  local contacts = a:contacts()
  for _, edge in ipairs(a:held_edges()) do
    if not edge.incoming then contacts[#contacts + 1] = edge.agent end
  end
  return contacts
end

---@class RingOptions
---@field around? string|string[] The states of the cases. The default is "I".
---@field radius? Natural 1, the default, reaches their contacts, and 2 the contacts of those too.

--- Chooses the contacts of present cases: the nearest first, and at random among those as near.
--- ```lua
--- local campaign = epi.vaccination.campaign { who = epi.targets.ring { radius = 2 }, every = 1, doses = 50 }
--- ```
---@param options? RingOptions
---@return Chooser
function targets.ring(options)
  local around, radius = options and options.around or "I", options and options.radius or 1
  return function(sim, count, states, eligible)
    local chosen, seen, ring = {}, {}, sim:agents(around)
    for _, a in ipairs(ring) do seen[a] = true end
    for _ = 1, radius do
      if #chosen >= count or #ring == 0 then break end
      local inner = ring
      ring = {}
      for _, a in ipairs(inner) do
        for _, contact in ipairs(contacts_with_held(a)) do
          if not seen[contact] then
            ring[#ring + 1], seen[contact] = contact, true
          end
        end
      end
      append(chosen, sim:sample { from = ring, state = states, count = count - #chosen, where = eligible })
    end
    return chosen
  end
end

-- Lists the communities, each a list of agents, by size and then by their oldest members.
local function rank_communities(sim, attribute, largest_first)
  local ranking, members, age = {}, {}, {}
  local agents = sim:agents()
  local declared = pcall(function() return agents[1].attr[attribute] end)
  for _, a in ipairs(agents) do
    local label
    if declared then label = a.attr[attribute] end
    if label == nil then
      error(("agent %s has no %q; give every agent one, as g:with_communities() does"):format(a.name, attribute), 0)
    elseif not members[label] then
      members[label] = {}
      ranking[#ranking + 1] = members[label]
      age[members[label]] = #ranking
    end
    table.insert(members[label], a)
  end
  table.sort(ranking, function(a, b)
    if #a == #b then return age[a] < age[b] end
    return (#a > #b) == largest_first
  end)
  return ranking
end

---@class CommunityOptions
---@field first? "largest"|"smallest" Which communities come first. The default is "largest".
---@field among? Natural How many communities are dealt to in turn. The default is 1.
---@field attribute? string The attribute that names an agent's community. The default is "community".

--- Goes through communities in order of size, choosing at random within each. When one has nobody
--- left to choose, the next takes its place. Members and sizes are those at the first choice.
--- ```lua
--- local five_largest = epi.targets.communities { first = "largest", among = 5 }
--- local campaign = epi.vaccination.campaign { who = five_largest, every = 7, doses = 20 }
--- ```
---@param options? CommunityOptions
---@return Chooser
function targets.communities(options)
  options = options or {}
  local largest_first, among = options.first ~= "smallest", options.among or 1
  local attribute = options.attribute or "community"
  local ranking -- found afresh in each replicate, which has its own copy of these variables
  local turn = 0

  return function(sim, count, states, eligible)
    ranking = ranking or rank_communities(sim, attribute, largest_first)
    local chosen, queues, rank = {}, {}, 0
    local function next_queue()
      while rank < #ranking do
        rank = rank + 1
        -- With one to spare, a queue runs out only if its community does.
        local queue = sim:sample { from = ranking[rank], state = states, count = count + 1, where = eligible }
        if #queue > 0 then return queue end
      end
    end

    for i = 1, math.min(among, #ranking) do queues[i] = next_queue() end
    while #chosen < count and #queues > 0 do
      turn = turn % #queues + 1
      chosen[#chosen + 1] = table.remove(queues[turn])
      local queue = #queues[turn] > 0 and queues[turn] or next_queue()
      if queue then
        queues[turn] = queue
      else
        table.remove(queues, turn)
        turn = turn - 1
      end
    end
    return chosen
  end
end

return targets
