-- Random scenarios, and all that can be read from their results.

local function pick(list) return list[math.random(#list)] end
local function sometimes() return math.random(4) == 1 end

-- Every time is a multiple of unit, and every rate is divided by it.
local function invent_model(unit)
  local function stay(change, mean)
    return pick {
      { change, rate = 1 / (mean * unit) }, { change, after = mean * unit },
      { change, after = epi.dist.gamma { shape = 2, mean = mean * unit } },
    }
  end
  local first = pick { "I", "I", "E" }
  local function by_function(a, p) return p.beta * a.near.I end
  local rules = { stay(pick { "I -> R", "I -> R", "I -> S", "I ->" }, 0.9), stay("E -> I", 0.3) }
  local function add(rule, wanted) rules[#rules + 1] = wanted and rule or nil end
  add(pick {
    { "S -> " .. first, by = "I", rate = "beta" }, { "S -> " .. first, by = "I", after = 0.3 * unit },
    { "S -> E", by = "I", rate = "beta", branches = { I = 0.5 } },
  }, true)
  add({ "S -> I", rate = by_function }, sometimes())
  add(stay("R -> S", 1.2), sometimes())
  add({ "S -> I", rate = 0.03 / unit }, sometimes() and sometimes())
  add({ "S -> V", rate = 0.1 / unit }, sometimes())
  add({ "-> " .. pick { "S", "I" }, rate = 0.2 / unit }, sometimes() and sometimes())
  return epi.model { states = { "S", "E", "I", "R", "V" }, params = { beta = pick { 0.2, 0.7, 2 } / unit }, rules = rules }
end

local function invent_policies(unit)
  local function import(sim) sim:set_state(sim:sample { state = "S", count = 1 }, "I") end
  local policies = {}
  for _, policy in ipairs {
    epi.lockdown.policy { when = "I >= 3", duration = 0.7 * unit, scale = { beta = 0 } },
    epi.lockdown.policy { at = 0.2 * unit, duration = 1.1 * unit, close = "work" },
    epi.isolation.policy { delay = 0.2 * unit, duration = 0.4 * unit },
    epi.vaccination.campaign { every = 0.7 * unit, till = 2.8 * unit, doses = 1 },
    { at = 2.6 * unit, action = import },
    { when = "R >= 2", action = import },
  } do
    if math.random(8) == 1 then policies[#policies + 1] = policy end
  end
  return policies
end

function invent(seed, unit)
  math.randomseed(seed)
  return {
    model = invent_model(unit), policies = invent_policies(unit), init = { [pick { "E", "I" }] = math.random(2) },
    space = epi.graph.layers { home = epi.graph.path { n = 6 }, work = epi.graph.erdos_renyi { n = 6, mean_degree = 1.5, seed = seed } },
    tmax = 9 * unit, seed = seed, replicates = 2, record = { events = true, every = 0.3 * unit },
  }
end

function cut_off(scenario)
  local cut = {}
  for key, value in pairs(scenario) do cut[key] = value end
  for key, value in pairs(pick {
    { stop = "I == 0" }, { stop = "E + I == 0" }, { stop = "E + I == 0" }, { stop = "I >= 3" }, { stop = "S == 0" }, { stop = "R >= 2" },
    { stop = function(sim) return sim:count("S") <= 2 end }, { max_events = math.random(12) }, { tmax = 3 },
  }) do cut[key] = value end
  return cut
end

-- Each reading returns a list of numbers. The times among them are in units.
function readings(unit)
  local function columns(rows, ...)
    local numbers = {}
    for _, row in ipairs(rows) do
      for _, name in ipairs { ... } do numbers[#numbers + 1] = name == "t" and row.t / unit or row[name] end
    end
    return numbers
  end
  local function times(values)
    for i, value in ipairs(values) do values[i] = value / unit end
    return values
  end
  local all = {
    incidence = function(r) return columns(r:incidence { every = 0.3 * unit }, "t", "mean", "n") end,
    reproduction_number = function(r) return columns(r:reproduction_number { every = 0.3 * unit }, "t", "mean", "cases") end,
    generation_intervals = function(r) return times(r:generation_intervals().values) end,
    final_sizes = function(r) return columns(r:final_sizes(), "size", "share") end,
    major_outbreaks = function(r) return columns({ r:major_outbreaks { threshold = 3 }.chance }, "mean") end,
    major_size = function(r) return columns({ r:major_outbreaks { threshold = 1 }.size }, "mean") end,
    extinction = function(r) return columns(r:extinction().survival, "t", "mean") end,
  }
  for _, state in ipairs { "S", "I", "R" } do
    all["series_" .. state] = function(r) return columns(r:series(state), "t", "mean") end
    all["band_" .. state] = function(r) return columns(r:band(state), "t", "low", "high") end
  end
  return all
end

-- Reports a reading as a line "name numbers", after any notes, and with "refused" for an error.
function report(name, read, result)
  local ok, numbers = pcall(read, result)
  io.stderr:write("= ", name, " ", ok and table.concat(numbers, " ") or "refused", "\n")
end
