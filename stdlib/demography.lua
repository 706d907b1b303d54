--- Births and deaths for any model, and ways to join newborns to a network.
local demography = {}

local function uniform(sim, count, is_taken)
  return sim:sample { count = count, where = function(a) return not is_taken[a] end }
end

-- In proportion to degree. If too few agents have any contact, the rest are drawn uniformly.
local function preferential(sim, count, is_taken)
  local chosen = sim:sample { count = count, by = "degree" }
  if #chosen < count then
    for _, a in ipairs(chosen) do is_taken[a] = true end
    for _, a in ipairs(uniform(sim, count - #chosen, is_taken)) do chosen[#chosen + 1] = a end
  end
  return chosen
end

local ready_made = { uniform = uniform, preferential = preferential }

-- The action that gives a newborn its edges, both ways if the graph is directed.
local function attach(attachment, contacts, layer)
  local choose, edge = ready_made[attachment], { layer = layer }
  if (choose == nil) ~= (contacts == nil) then
    error('contacts, the number of a newborn\'s edges, goes with attachment = "uniform" or "preferential"; '
      .. "give both or neither", 0)
  elseif attachment == "none" then
    return nil
  end
  return function(newborn, sim)
    local chosen
    if choose then
      local count = type(contacts) == "number" and contacts or math.floor(contacts:draw() + 0.5)
      chosen = choose(sim, count, { [newborn] = true })
    else
      chosen = attachment(newborn, sim)
    end
    if type(chosen) ~= "table" then error("attachment must return a list of the newborn's contacts", 0) end
    for _, other in ipairs(chosen) do
      sim:add_edge(newborn, other, edge)
      sim:add_edge(other, newborn, edge)
    end
  end
end

local function per_head(a, p) return p.birth_rate * a.population end

---@alias Attachment fun(newborn: Agent, sim: Sim): Agent[]

---@class DemographyOptions
---@field births? Rate|string|Curve The total rate of births.
---@field birth_rate? Rate|string|Curve The rate of births for each living agent. It may change only by steps.
---@field death_rate? Formula|table<string, Formula> The rate of death for each agent, or in each state named.
---@field newborn? string The state of newborns. The default is the model's first.
---@field attachment? "uniform"|"preferential"|"none"|Attachment How newborns get edges. Births need it, or a group.
---@field contacts? Count|Dist How many edges a newborn gets. A draw is rounded to the nearest integer.
---@field layer? string The layer of those edges.
---@field group? string|integer On groups, the one that newborns join. Without it, all share them by size.

--- Returns a model with births and deaths. The rates become the parameters births, birth_rate and
--- death_rate, or death_rate_S and so on. The attachment "none" adds no edges, and so suits a complete
--- graph, where a newborn meets everyone, groups, and agents who move. A function returns the contacts itself.
--- ```lua
--- local sir = epi.models.sir { beta = 0.3, gamma = 1 }
--- print(epi.demography.model(sir, { births = 20, death_rate = 0.02, attachment = "preferential", contacts = 5 }))
--- ```
---@param base Model
---@param options DemographyOptions
---@return Model
function demography.model(base, options)
  local params, rules = { births = options.births, birth_rate = options.birth_rate }, {}
  if next(params) then
    if not (options.attachment or options.group) then
      error('births need an attachment: "uniform" or "preferential" on a network, '
        .. '"none" on a complete graph or groups', 0)
    end
    local birth = "-> " .. (options.newborn or base.states[1])
    local action = attach(options.attachment or "none", options.contacts, options.layer)
    local function add(rate) rules[#rules + 1] = { birth, rate = rate, group = options.group, action = action } end
    if params.births then add("births") end
    if params.birth_rate then add(per_head) end
  elseif options.attachment or options.contacts or options.newborn or options.layer or options.group then
    error("there are options for newborns but no births; give births or birth_rate", 0)
  end

  local deaths = type(options.death_rate) == "table" and options.death_rate or { ["*"] = options.death_rate }
  for state, rate in pairs(deaths) do
    local name = state == "*" and "death_rate" or "death_rate_" .. state
    params[name], rules[#rules + 1] = rate, { state .. " ->", rate = name }
  end

  if #rules == 0 then error("it adds nothing; give births, birth_rate or death_rate", 0) end
  for name in pairs(base:definition().params or {}) do
    if params[name] then error(("the model has a parameter %q already; rename that one"):format(name), 0) end
  end
  return base:extend { params = params, rules = rules }
end

return demography
