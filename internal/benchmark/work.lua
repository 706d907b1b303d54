-- One job of the benchmark. The time between its first two lines of output is that of epi.run, the forks or the fit.
local args = epi.args {
  work = "sir", graph = "random", file = "", nodes = 1000, walkers = 0, cases = 1, replicates = 1, series = true,
  forks = 0, groups = 0, fitting = "", rows = 0,
}
local n = args.nodes

local graphs = {}

function graphs.random() return epi.graph.erdos_renyi { n = n, mean_degree = 10, seed = 1 } end
function graphs.complete() return epi.graph.complete { n = n } end
function graphs.star() return epi.graph.star { n = n } end

function graphs.power_law()
  local degrees = {}
  for i = 1, n do
    degrees[i] = math.min(math.floor(2 * (n / i) ^ (1 / 1.1)), n - 1)
  end
  return epi.graph.configuration { degrees = degrees, seed = 1 }
end

function graphs.weighted()
  local edges = {}
  for i = 1, 5 * n do
    edges[i] = { math.random(n), math.random(n), 10 ^ (6 * math.random() - 3) }
  end
  return epi.graph.from_edges(edges)
end

-- These have counts, and n is their whole population.
local populations = {}

function populations.mixed() return epi.space.mixed { n = n } end

function populations.ages()
  local layers = {}
  for spread, name in ipairs { "home", "school", "work", "other" } do
    layers[name] = {}
    for i = 1, args.groups do
      layers[name][i] = {}
      for j = 1, args.groups do layers[name][i][j] = math.exp(-math.abs(i - j) / spread ^ 2) / (8 * spread ^ 1.5) end
    end
  end
  return epi.space.groups { sizes = math.floor(n / args.groups), contacts = layers }
end

function populations.towns()
  local roads = {}
  for i, e in ipairs(epi.graph.erdos_renyi { n = args.groups, mean_degree = 10, seed = 1 }:edges()) do
    roads[i] = { e[1], e[2], 0.01 }
  end
  local between = epi.graph.from_edges(roads)
  return epi.space.groups { sizes = math.floor(n / args.groups), contacts = { within = 0.9, between = between } }
end

-- The file has a day, a herd to leave and one to join on each line, with 0 for outside. Day 0 stocks the herds.
function populations.herds()
  local sizes, moves = {}, {}
  for line in io.lines(args.file) do
    local day, from, to = line:match("(%d+) (%d+) (%d+)")
    day, from, to = tonumber(day), tonumber(from), tonumber(to)
    if day == 0 then
      sizes[to] = (sizes[to] or 0) + 1
    else
      moves[#moves + 1] = { t = day, from = from > 0 and from or nil, to = to > 0 and to or nil, count = 1 }
    end
  end
  return epi.space.groups { sizes = sizes, moves = moves }
end

local function sir(infection, more)
  local rules = { infection, { "I -> R", rate = 1 }, more }
  return epi.model { states = { "S", "I", "R", more and "V" }, params = { beta = 0.3, nu = 2 }, rules = rules }
end

local works = {}

function works.sir() return { model = epi.models.sir { beta = 0.3, gamma = 1 } } end
function works.slower_sir() return { model = epi.models.sir { beta = 0.25, gamma = 1 } } end
function works.fast_sir() return { model = epi.models.sir { beta = 10000, gamma = 1 } } end
function works.fizzle() return { model = epi.models.sir { beta = 0.02, gamma = 1 } } end
function works.mass_action() return { model = epi.models.sir { beta = 3 / n, gamma = 1 } } end
function works.sis() return { model = epi.models.sis { beta = 0.3, gamma = 1 }, tmax = 20 } end
function works.fast_sis() return { model = epi.models.sis { beta = 10000, gamma = 1 }, tmax = 1 } end

function works.school() return { model = epi.models.sir { beta = 1.8, gamma = 0.5 } } end
function works.daily_sir() return { model = epi.models.sir { beta = 0.06, gamma = 0.2 }, tmax = args.rows } end
function works.endemic() return { model = epi.models.sis { beta = 0.04, gamma = 0.2 } } end

local function seir(beta, leap)
  return { model = epi.models.seir { beta = beta, sigma = 1 / 3, gamma = 0.2 }, tmax = 365, leap = leap }
end

function works.seir() return seir(0.5) end
function works.leaps() return seir(0.5, 0.25) end
function works.expression() return seir("0.5 * (1 + 0.2 * cos(2 * pi * t / 365))") end

function works.curve()
  return seir(epi.curve { times = { 0, 60, 90, 150 }, values = { 0.6, 0.5, 0.35, 0.6 }, between = "lines" })
end

function works.herds()
  local cases = {}
  for herd = 1, math.min(100, args.groups) do cases[tostring(herd)] = args.cases end
  return { model = epi.models.sir { beta = 0.16, gamma = 0.077 }, tmax = 1460, init = { I = cases } }
end

function works.lua_sir()
  return { model = sir { "S -> I", rate = function(a, p) return p.beta * a.near.I end } }
end

function works.custom()
  local vaccination = { "S -> V", rate = function(a, p) return p.nu * a.near.I / math.max(a.degree, 1) end }
  return { model = sir({ "S -> I", by = "I", rate = 0.5 }, vaccination) }
end

function works.hook()
  local degrees = 0
  return { model = sir { "S -> I", by = "I", rate = "beta", action = function(a) degrees = degrees + a.degree end } }
end

function works.daily_policy()
  local function vary(sim) sim:set_param("beta", 0.3 + 0.05 * math.sin(sim.time)) end
  return { model = sir { "S -> I", by = "I", rate = "beta" }, policies = { { every = 1, action = vary } } }
end

function works.lua_policy()
  local cases, limit, factor, levels = 0, 100, 1, { low = 1, high = 0.8 }
  local function rate(a, p) return factor * p.beta * a.near.I end
  local function count() cases = cases + 1 end
  local function review() factor, cases = cases > limit and levels.high or levels.low, 0 end
  return { model = sir { "S -> I", rate = rate, action = count }, policies = { { every = 1, action = review } } }
end

function works.delays()
  return { model = epi.model { states = { "S", "I", "R" }, rules = {
    { "S -> I", by = "I", after = epi.dist.gamma { mean = 5, variance = 5 } },
    { "I -> R", after = epi.dist.lognormal { mean = 4, variance = 2 } },
  } } }
end

function works.daily()
  return { tmax = 100, model = epi.model { states = { "S", "I" }, step = 1, rules = {
    { "S -> I", by = "I", prob = 0.1 },
    { "I -> S", prob = 0.35 },
  } } }
end

function works.stages()
  local stages = { "I" }
  for i = 2, 48 do stages[i] = "I" .. i end
  local states, rules = { "S", "R" }, { { "S -> I", by = stages, rate = 0.3 } }
  for i, stage in ipairs(stages) do
    table.insert(states, stage)
    table.insert(rules, { stage .. " -> " .. (stages[i + 1] or "R"), rate = #stages })
  end
  return { model = epi.model { states = states, rules = rules } }
end

-- The slow import keeps the infection alive however sparse the walkers are.
function works.walkers()
  return { tmax = 500, model = epi.model { states = { "S", "C", "I" }, rules = {
    { "S -> C", by = "I", prob = 0.5 },
    { "S -> C", rate = 0.01 },
    { "C -> I", rate = 1 },
    { "I -> S", rate = 1 },
  } } }
end

-- On 100 agents, a replicate is 100,000 calls.
function works.empty_callbacks()
  local clock = { "*", rate = 1, action = function() end }
  return { tmax = 1000, model = epi.model { states = { "S", "I" }, rules = { clock } } }
end

local scenario = works[args.work]()
scenario.space = populations[args.graph] and populations[args.graph]()
  or args.file ~= "" and epi.graph.load(args.file) or graphs[args.graph]()
if args.walkers > 0 then
  scenario.space = epi.space.places { graph = scenario.space, agents = args.walkers, move_rate = 1 }
end
scenario.init = scenario.init or { I = args.graph == "star" and { 1 } or args.cases }
scenario.replicates = math.max(args.replicates, 1)
if not args.series then scenario.record = false end

local function say(line)
  print(line)
  io.stdout:flush()
end

-- The school has its own counts. For the others, half of one run's new cases are reported.
local function fitting()
  local options = { scenario = scenario, data = {} }
  if args.work == "school" then
    local in_bed = { 3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4 }
    for t = 1, args.rows do options.data[t] = { t = t, y = in_bed[t] } end
    options.observe = { y = { count = "I", noise = "negative_binomial", size = 10 } }
    return options
  end
  scenario.record = { incidence = true, every = 1 }
  local days = epi.start(scenario):advance(args.rows):result():incidence()
  for t = 1, args.rows do
    options.data[t] = { t = t, y = 0 }
    for _ = 1, days[t] and days[t].mean or 0 do options.data[t].y = options.data[t].y + math.random(0, 1) end
  end
  scenario.record = false
  options.observe = { y = { new = "I", noise = "poisson", reporting = 0.5 } }
  return options
end

if args.fitting == "filter" then
  local options = fitting()
  options.particles = args.replicates
  say("started")
  local found = epi.likelihood(options)
  say("finished")
  assert(#found.steps == args.rows or args.replicates < 100, "the filter ended early")
elseif args.fitting == "posterior" then
  local options = fitting()
  options.priors = { beta = epi.dist.uniform { min = 0.5, max = 4 }, gamma = epi.dist.uniform { min = 0.1, max = 1.5 } }
  options.draws = args.replicates > 0 and args.replicates or nil
  say("started")
  local params = epi.fit(options).params
  say("finished")
  say("effective " .. math.min(params.beta.ess, params.gamma.ess))
elseif args.forks > 0 then
  local sim = epi.start(scenario)
  while not sim.ended and sim:count("S") > n / 2 do sim:step() end
  say("started")
  for _ = 1, args.forks do sim:fork() end
  say("finished")
  sim:result() -- the benchmark reads every job's log
else
  say("started")
  epi.run(scenario)
  say("finished")
end

local status = io.open("/proc/self/status")
if status then say("peak " .. (status:read("*a"):match("VmHWM:%s*(%d+)") or 0)) end
