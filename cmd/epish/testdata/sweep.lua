-- Uses all that the log must keep: a graph from the script's seed, graphs drawn
-- for each replicate, callbacks, measures, events, strata that some replicates lack and several batches.
local args = epi.args { replicates = 30, label = "plain", n = 200 }

local town = epi.graph.erdos_renyi { n = args.n, mean_degree = 8 }
local function survey(sim) sim:record(args.label, sim:count("I") + math.random()) end

print(epi.sweep {
  name = "spread",
  over = { beta = { 0.1, 0.3 }, fresh = { false, true } },
  scenario = function(p)
    return {
      model = epi.models.sir { beta = p.beta, gamma = 1 },
      space = p.fresh and function() return epi.graph.barabasi_albert { n = args.n, m = 3 } end or town,
      init = { I = 3 },
      policies = { { every = 2, till = 6, action = survey } },
      record = { events = p.fresh, every = p.fresh and 2 or nil },
      replicates = args.replicates,
    }
  end,
})

print(epi.compare {
  scenario = {
    model = epi.models.sis { beta = 0.2, gamma = 1 }:extend {
      attrs = { kind = function() return math.random() < 0.003 and "rare" or "usual" end },
    },
    space = town, init = { I = 5 },
    tmax = 8, record = { every = 0.5, by = "kind", incidence = true }, replicates = args.replicates, seed = 11,
  },
  variants = {
    none = {},
    lockdown = { policies = { { at = 3, action = function(sim) sim:set_param("beta", 0.05) end } } },
  },
})
