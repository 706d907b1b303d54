-- Which communities to vaccinate first, against SIS and SIRS in daily steps.
--
-- After every seventh day's step, doses go to random unvaccinated members of some communities, in any
-- state, and make them immune at once and for good. The four methods are:
--
--   1  the largest community first, then the next
--   2  the smallest first
--   3  dealt in turn among the n largest; when one is finished, the next takes its place
--   4  the same among the n smallest
--
-- The infected are counted at the end of each day, from day 1, until none is left. The original study
-- gives no degrees: those here are our reading, and make SIS settle near its level of 600 infected.
--
--   epish run scripts/community_vaccination.lua --set settings=2 --set among=2,4
--   epish run scripts/community_vaccination.lua --set network=network.dat --set membership=community.dat

local args = epi.args {
  network = "",      -- a file, in place of generated networks
  membership = "",   -- a file of each node's community; without it, they are detected
  settings = {},     -- of those below; the default is all three, or the first for a file
  people = 1000,
  communities = 0,   -- these four replace each setting's own, if they are given
  cases = 0,
  doses = 0,
  among = {},
  mean_degree = 27,
  max_degree = 50,
  mixing = 0.4,      -- the share of a person's contacts in other communities
  infection = 0.05,  -- the chance for each infected neighbour, each day
  recovery = 0.35,   -- the chance each day
  immunity = 7,      -- in SIRS, the days from recovery to being susceptible
  interval = 7,      -- the days between rounds of doses
  days = 100,        -- the length of the runs without vaccination
  replicates = 40,
  figures = "figures", -- the folder
}

local settings = {
  { communities = 32, cases = 200, doses = 20, among = { 5 } },
  { communities = 20, cases = 50, doses = 20, among = { 2, 5, 10 } },
  { communities = 54, cases = 50, doses = 27, among = { 3, 9, 27 } },
}

local function daily_model(name, states, rules)
  table.insert(rules, { "S -> I", by = "I", prob = "infection" })
  local params = { infection = args.infection, recovery = args.recovery }
  local model = epi.model { name = name, states = states, step = 1, params = params, rules = rules }
  return { vaccinable = states, model = epi.vaccination.model(model) }
end

local diseases = {
  SIS = daily_model("sis", { "S", "I" }, { { "I -> S", prob = "recovery" } }),
  SIRS = daily_model("sirs", { "S", "I", "R" }, {
    { "I -> R", prob = "recovery" },
    { "R -> S", after = args.immunity },
  }),
}

local function network_for(setting)
  if args.membership ~= "" then
    return epi.graph.load(args.network, { nodes = args.membership, node_columns = { "id", "community" } })
  elseif args.network ~= "" then
    return epi.graph.load(args.network):with_communities()
  end
  return epi.graph.lfr {
    n = args.people, communities = setting.communities,
    mean_degree = args.mean_degree, max_degree = args.max_degree, mixing = args.mixing,
  }
end

local function methods_for(setting)
  local methods = { { method = 1, among = 1 }, { method = 2, among = 1 } }
  for _, among in ipairs(setting.among) do
    table.insert(methods, { method = 3, among = among })
    table.insert(methods, { method = 4, among = among })
  end
  return methods
end

local function with_vaccination(setting, network, p)
  local infected_days = 0
  return {
    model = diseases[p.disease].model,
    space = network,
    init = { I = setting.cases },
    policies = {
      epi.vaccination.campaign {
        who = epi.targets.communities { first = p.method % 2 == 1 and "largest" or "smallest", among = p.among },
        every = args.interval, doses = setting.doses, states = diseases[p.disease].vaccinable,
      },
      { every = 1, enters = {}, action = function(sim) infected_days = infected_days + sim:count("I") end },
    },
    finish = function(sim) sim:record("infected_days", infected_days) end,
    stop = "I == 0",
    record = { every = 1 },
  }
end

local function study(number, setting)
  local network = network_for(setting)
  local unvaccinated = epi.sweep {
    name = ("setting %d without vaccination"):format(number),
    over = { disease = { "SIS", "SIRS" } },
    replicates = args.replicates,
    scenario = function(p)
      return { model = diseases[p.disease].model, space = network, init = { I = setting.cases }, tmax = args.days }
    end,
    show = { "final.I" },
  }
  local vaccinated = epi.sweep {
    name = ("setting %d"):format(number),
    points = methods_for(setting),
    over = { disease = { "SIS", "SIRS" } },
    replicates = args.replicates,
    scenario = function(p) return with_vaccination(setting, network, p) end,
    show = { "measures.infected_days", "measures.doses", "end_time" },
  }
  print(unvaccinated)
  print()
  print(vaccinated)
  print()
  vaccinated:plot(("%s/community_setting_%d.png"):format(args.figures, number), {
    kind = "curves", states = { "I" }, by = { "method", "among" }, panels = "disease", band = "none",
    xlabel = "day", ylabel = "infected",
  })
end

assert(args.network ~= "" or args.membership == "", "membership needs its network; add --set network=FILE")
local chosen = #args.settings > 0 and args.settings or args.network ~= "" and { 1 } or { 1, 2, 3 }
for _, number in ipairs(chosen) do
  local setting = settings[number] or error(("there is no setting %s; give 1, 2 or 3"):format(number))
  for _, key in ipairs { "communities", "cases", "doses" } do
    if args[key] ~= 0 then setting[key] = args[key] end
  end
  if #args.among > 0 then setting.among = args.among end
  study(number, setting)
end
