package luafit_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
)

// calibration draws parameters from the priors and data from a plain run with those, fits, and prints the truth's
// rank among 19 well-spaced draws: of each parameter, of their ratio, and of the count that a forecast is for.
const calibration = `
local scenario, priors = %s
for _ = 1, %d do
  local truth = { beta = priors.beta:draw(), gamma = priors.gamma:draw(), rho = priors.rho:draw() }
  local sim, data, susceptible = epi.start(with(scenario, { params = { beta = truth.beta, gamma = truth.gamma } })), {}
  susceptible = sim:count("S")
  for t = 1, 6 do
    local before, reported = susceptible, 0
    susceptible = sim:advance(1):count("S")
    for _ = 1, before - susceptible do reported = reported + (math.random() < truth.rho and 1 or 0) end
    data[t] = { t = t, y = reported }
  end
  local fit = epi.fit { scenario = scenario, data = data, priors = priors, chains = 1, draws = 190, observe = { y = { new = "I", noise = "binomial", reporting = "rho" } } }
  local ranks = { 0, 0, 0, 0, 0 }
  for i = 10, 190, 10 do
    local draw = {}
    for _, row in ipairs(epi.sql("select name, value from draws where run = ? and draw = ?", fit.run, i)) do draw[row.name] = row.value end
    for j, below in ipairs { draw.beta < truth.beta, draw.gamma < truth.gamma, draw.rho < truth.rho, draw.beta / draw.gamma < truth.beta / truth.gamma } do
      ranks[j] = ranks[j] + (below and 1 or 0)
    end
  end
  local later = sim:advance(2):count("R") + math.random() -- the fractions break ties
  for _, count in ipairs(fit:forecast { tmax = 8, replicates = 19, record = false }:values("final", "R")) do
    ranks[5] = ranks[5] + (count + math.random() < later and 1 or 0)
  end
  print(table.concat(ranks, " "))
end`

// This is simulation-based calibration (Talts et al., 2018).
func TestTheTruthsRanksAreUniform(t *testing.T) {
	testenv.Long(t)
	const fits, ranks, others = 200, 20, "gamma = uniform(0.3, 1), rho = epi.dist.beta { a = 4, b = 4 } }"
	for name, setting := range map[string]string{
		"counts": "sir(60, 1, 1, 3), { beta = epi.dist.lognormal { mu = 0.2, sigma = 0.4 }, " + others,
		"sparse network": "with(sir(60, 1, 1, 3), { space = epi.graph.erdos_renyi { n = 60, mean_degree = 4, seed = 1 } }), " +
			"{ beta = epi.dist.lognormal { mu = -1, sigma = 0.4 }, " + others,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			lines := numbers(t, fmt.Sprintf(calibration, setting, fits))
			for j, what := range []string{"beta", "gamma", "rho", "beta / gamma", "the forecast"} {
				counts := make([]int, ranks)
				var offsets, spreads stattest.Sample
				for _, line := range lines {
					counts[int(line[j])]++
					offsets.Add(line[j] - (ranks-1)/2.0)
					spreads.Add(math.Abs(line[j] - (ranks-1)/2.0))
				}
				stattest.Frequencies(t, "the rank of "+what, counts, slices.Repeat([]float64{1.0 / ranks}, ranks))
				// These see a shifted or a narrow posterior sooner than the histogram does.
				stattest.Mean(t, "the offset of the rank of "+what, offsets, 0)
				stattest.Mean(t, "the spread of the rank of "+what, spreads, ranks/4.0)
			}
		})
	}
}
