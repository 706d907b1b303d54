-- Influenza in a boarding school: a fit to the first six days, and a forecast under two policies.
--
-- Of 763 boys, these were in bed from 22 January 1978 (BMJ 1978, 1:578; counts as in De Vries et al. 2006).
local args = epi.args { days = 6, draws = 2000, replicates = 4000 }
local known, later = {}, {}
for t, boys in ipairs { 3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4 } do
  local date = t <= 10 and ("1978-01-%d"):format(21 + t) or ("1978-02-%02d"):format(t - 10)
  table.insert(t <= args.days and known or later, { t = t, date = date, in_bed = boys })
end

local sir = epi.models.sir { beta = 2, gamma = 0.5 }
local fit = epi.fit {
  scenario = { model = sir, space = epi.space.mixed { n = 763 }, init = { I = 1 } },
  data = known, observe = { in_bed = { count = "I", noise = "negative_binomial", size = 10 } },
  priors = { beta = epi.dist.uniform { min = 0.5, max = 4 }, gamma = epi.dist.lognormal { mean = 0.5, sd = 0.25 } },
  draws = args.draws,
}
print(fit)

-- Treatment halves the illness, whatever each draw makes its length.
local treat = { at = args.days, action = function(sim) sim:set_param("gamma", 2 * sim.params.gamma) end }
local ahead = fit:forecast { tmax = 120, replicates = args.replicates,
  variants = { carry_on = {}, treatment = { policies = treat } } }
print(ahead)
local what_happened = later[1] and { data = later, label = "later counts" }
ahead:plot("school_flu.png", { xmax = 15, ylabel = "boys in bed", overlay = what_happened })
