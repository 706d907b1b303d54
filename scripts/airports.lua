-- An epidemic carried between airports by travellers, and what restricting travel buys.
--
-- Travellers start at random airports and fly along the routes, so they soon gather at the hubs.
-- Each one catches the infection from the others at its airport, in proportion to the share of them
-- who are infectious. Time is in days. The numbers illustrate the method and describe no real disease.
--
--   epish run scripts/airports.lua
--   epish run scripts/airports.lua --set routes=USAir97.net --set weighted=true

local args = epi.args {
  routes = "",        -- a network file; without one, a random network with hubs
  weighted = false,   -- whether to choose routes by the file's weights
  origin = "",        -- the airport of the first cases; by default, one with the median number of routes
  travellers = 10000,
  cases = 10,
  flights = 0.1,      -- for each traveller and day
  beta = 0.6,
  latent_days = 2,
  infectious_days = 4,
  alarm = 100,        -- restrictions start when so many are infectious
  hubs = 10,          -- how many airports one restriction closes
  travel_left = 0.1,  -- the share of flights that the other leaves
  tmax = 365,
  replicates = 20,
  figures = "figures", -- the folder
}

local routes
if args.routes ~= "" then
  routes = epi.graph.load(args.routes, { weight = args.weighted or nil })
else
  routes = epi.graph.barabasi_albert { n = 300, m = 3 }
end

local busiest, degrees = routes:nodes(), routes:degrees()
table.sort(busiest, function(a, b) return degrees[a] > degrees[b] end)
local origin = args.origin ~= "" and args.origin or busiest[math.ceil(#busiest / 2)]

local first_cases, start = {}, {}
for traveller = 1, args.cases do first_cases[traveller], start[traveller] = traveller, origin end

local reached, airports_reached = {}, 0 -- each replicate has its own copy
local function note_airport(a)
  if not reached[a.place] then reached[a.place], airports_reached = true, airports_reached + 1 end
end

local scenario = {
  model = epi.model {
    name = "seir",
    states = { "S", "E", "I", "R" },
    params = { beta = args.beta, sigma = 1 / args.latent_days, gamma = 1 / args.infectious_days },
    rules = {
      { "S -> E", by = "I", rate = function(a, p) return p.beta / math.max(a.degree, 1) end, action = note_airport },
      { "E -> I", rate = "sigma" },
      { "I -> R", rate = "gamma" },
    },
  },
  space = epi.space.places { graph = routes, agents = args.travellers, move_rate = args.flights, start = start },
  init = { I = first_cases },
  stop = "E + I == 0",
  tmax = args.tmax,
  replicates = args.replicates,
  finish = function(sim) sim:record("airports_reached", airports_reached) end,
}

local function on_alarm(action)
  return { policies = { { when = "I >= " .. args.alarm, action = action } } }
end

local comparison = epi.compare {
  name = "airports",
  scenario = scenario,
  infection = "E",
  variants = {
    nothing = {},
    close_hubs = on_alarm(function(sim)
      for rank = 1, math.min(args.hubs, #busiest) do sim:set_open(busiest[rank], false) end
    end),
    fewer_flights = on_alarm(function(sim) sim:set_param("move_rate", args.flights * args.travel_left) end),
  },
}
print(("%d airports, with the first cases at %s\n"):format(#busiest, origin))
print(comparison)
comparison:plot(args.figures .. "/airports.png", { states = { "I" }, xlabel = "days" })
