package luafit_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
	"epish/luabind/internal/luatest"
)

// byChain prints, for each of some independent chains, the means and mean squares of beta and gamma, and then the forecast of I on day 11.
const byChain = `
local fit = epi.fit(with(small_fit, %s))
local final = fit:forecast { tmax = 11, replicates = 500 * chains, record = false }:values("final", "I")
for chain = 1, chains do
  local line, ahead = {}, 0
  for _, row in ipairs(epi.sql("select avg(weight * value) as mean, avg(weight * value * value) as square from draws where chain = ? group by name order by name", chain)) do
    line[#line + 1] = row.mean .. " " .. row.square
  end
  for replicate = chain, #final, chains do ahead = ahead + final[replicate] / 500 end
  print(table.concat(line, " "), ahead)
end`

// The exact values are from the forward algorithm on a grid. The standard errors come from the
// chains' disagreement, so they rest on no estimate of the effective size.
func checkExactPosterior(t *testing.T, chains int, options string) {
	var samples [5]stattest.Sample
	for _, line := range numbers(t, fmt.Sprintf("local chains = %d", chains)+fmt.Sprintf(byChain, options)) {
		for j := range samples {
			samples[j].Add(line[j])
		}
	}
	for j, want := range []struct {
		what            string
		value, rounding float64
	}{
		{"beta", 1.6625, 1e-4}, {"beta's square", 1.6625*1.6625 + 0.573*0.573, 4e-4}, {"gamma", 0.4756, 1e-4},
		{"gamma's square", 0.4756*0.4756 + 0.117*0.117, 1e-4}, {"I on day 11", 1.703, 3e-4},
	} {
		if stattest.Estimate(t, want.what, samples[j].Mean(), samples[j].StdErr(), want.value, want.rounding); samples[j].StdErr() > 0.04*want.value {
			t.Errorf("%s has the standard error %.3g, which would hide a fault", want.what, samples[j].StdErr())
		}
	}
}

func TestTheExactPosteriorAndForecast(t *testing.T) {
	t.Parallel()
	checkExactPosterior(t, 24, "{ chains = chains, draws = 6000, particles = 8 }")
}

func TestTheExactPosteriorAndForecastClosely(t *testing.T) {
	testenv.Long(t)
	for name, options := range map[string]string{
		"counts":   "draws = 60000",
		"stored":   "draws = 20000, scenario = stored(40, 1, 1, 2)",
		"function": "draws = 20000, scenario = function(p) return sir(40, p.beta, p.gamma, 2) end",
		// The posterior is exact however noisy the filter.
		"two particles": "draws = 60000, particles = 2",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			checkExactPosterior(t, 30, "{ chains = chains, "+options+" }")
		})
	}
}

// With no tolerance ABC is exact, so it must agree with PMCMC, in the weights and in the states that it forecasts from.
func TestABCWithNoToleranceGivesThePosterior(t *testing.T) {
	t.Parallel()
	var samples [2][5]stattest.Sample
	for m, method := range []string{`method = "abc", tolerance = 0`, "particles = 10"} {
		options := `{ chains = chains, draws = 2000, scenario = sir(8, 1, 1, 2), data = { { t = 1, y = 3 }, { t = 3, y = 2 } }, priors = {
			beta = epi.dist.lognormal { mu = 0, sigma = 1 }, gamma = epi.dist.beta { a = 2, b = 5 } }, ` + method + " }"
		for _, line := range numbers(t, "local chains = 10"+fmt.Sprintf(byChain, options)) {
			for j := range samples[m] {
				samples[m][j].Add(line[j])
			}
		}
	}
	for j, abc := range samples[0] {
		stattest.Estimate(t, fmt.Sprint("ABC's figure ", j+1), abc.Mean(), abc.StdErr(), samples[1][j].Mean(), samples[1][j].StdErr())
	}
}

// Of two people, the second is infected with the chance beta / (beta + 2 gamma).
func TestABCFitsAFinalSizeByTheUsersDistance(t *testing.T) {
	t.Parallel()
	var mean stattest.Sample
	for _, line := range numbers(t, `
		epi.fit { scenario = sir(2, 1, 1, 1), data = { { t = math.huge, size = 2 } }, observe = { size = { count = "R" } }, priors = { beta = uniform(0, 4) },
		  method = "abc", chains = 20, draws = 4000, distance = function(simulated, data) return math.abs(simulated[1].size - data[1].size) end }
		for _, row in ipairs(epi.sql "select avg(weight * value) as mean from draws group by chain") do print(row.mean) end`) {
		mean.Add(line[0])
	}
	stattest.Mean(t, "beta", mean, 4*math.Log(3)/(4-2*math.Log(3)))
}

func checkMaximum(t *testing.T, options string) {
	got := numbers(t, "local fit = epi.fit(with(small_fit, { method = 'mle', "+options+` }))
		local top = with(small, { scenario = sir(40, fit.params.beta.estimate, fit.params.gamma.estimate, 2), particles = 40000 })
		print(fit.loglik, epi.likelihood(top).loglik, fit.params.beta.estimate, fit.params.gamma.estimate)
		-- At the end of an interval, no gamma does better than 1.92 below the top.
		for _, beta in ipairs { fit.params.beta.low, fit.params.beta.high } do
		  local best = -math.huge
		  for gamma = 0.3, 0.6, 0.05 do best = math.max(best, epi.likelihood(with(small, { scenario = sir(40, beta, gamma, 2), particles = 4000 })).loglik) end
		  print(best)
		end`)
	// A tenth of a unit of log-likelihood is under half a standard error of the parameters.
	const top, loss, profileNoise = -18.02, 0.1, 0.3
	if math.Abs(got[0][0]-top) > loss || math.Abs(got[0][1]-top) > loss {
		t.Errorf("the fit's log-likelihood, that at its estimate, beta and gamma are %v; want %g near 1.50 and 0.44", got[0], top)
	}
	for _, end := range got[1:] {
		if math.Abs(end[0]-(top-1.92)) > profileNoise {
			t.Errorf("at an end of beta's interval the profile is %g, want %g", end[0], top-1.92)
		}
	}
}

func TestTheExactMaximum(t *testing.T) {
	t.Parallel()
	checkMaximum(t, "chains = 1")
}

func TestTheExactMaximumInOtherForms(t *testing.T) {
	testenv.Long(t)
	checkMaximum(t, "scenario = stored(40, 1, 1, 2)")
	checkMaximum(t, "scenario = function(p) return sir(40, p.beta, p.gamma, 2) end")
	// The priors' weight must not pull it.
	checkMaximum(t, "priors = { beta = epi.dist.lognormal { mu = 1, sigma = 0.4 }, gamma = epi.dist.gamma { shape = 8, mean = 0.25 } }")
}

// With nobody infectious the data see only the reporting, whose posterior is conjugate.
func TestPriorsOfEveryShapeAreRespected(t *testing.T) {
	t.Parallel()
	var samples [3]stattest.Sample
	for _, line := range numbers(t, `
		epi.fit { scenario = sir(20, 1, 1, 0), data = rows { 3, 5 }, observe = { y = { count = "S", noise = "binomial", reporting = "rho" } }, chains = 10, draws = 3000, particles = 1,
		  priors = { rho = epi.dist.beta { a = 6, b = 2 }, beta = epi.dist.empirical { values = { 1, 2, 6 }, weights = { 2, 1, 1 } }, gamma = epi.dist.normal { mean = 9, sd = 1 } } }
		for _, row in ipairs(epi.sql "select group_concat(mean, ' ' order by name) as line from (select chain, name, avg(value) as mean from draws group by 1, 2) group by chain") do print(row.line) end`) {
		for j := range samples {
			samples[j].Add(line[j])
		}
	}
	stattest.Mean(t, "beta, which the data say nothing of,", samples[0], 2.5)
	stattest.Mean(t, "gamma, likewise,", samples[1], 9)
	stattest.Mean(t, "rho", samples[2], (6.0+8)/(6+2+40))
}

func TestAFitIsARunWithItsData(t *testing.T) {
	luatest.Prints(t, small+`
		for _, data in ipairs { rows { 2, 5, 9 }, rows { 2, 5, 9 }, rows { 2, 5, 8 } } do epi.fit(with(quick_fit, { data = data, draws = 41, name = "flu" })) end
		local row = epi.sql([[select count(distinct data_hash) as hashes, min(kind || method || name || status || replicates) as words,
		  (select count(*) || ' ' || sum(weight) || ' ' || max(chain) || ' ' || max(draw) from draws where run = 1) as draws,
		  (select group_concat(name || '=' || value) from params where run = 1) as params from runs]])[1]
		print(row.hashes, row.words, row.draws, row.params)`, "2\tfitpmcmcfludone2\t41 41.0 2 21\tbeta=uniform(0.2, 5),gamma=0.4")
}

func TestAPriorThatTheFunctionDoesNotPassOnIsSet(t *testing.T) {
	source := small + `
		local a = epi.fit(with(quick_fit, { seed = 4 }))
		local b = epi.fit(with(quick_fit, { seed = 4, scenario = function() return small.scenario end }))
		local c = epi.fit(with(quick_fit, { seed = 4, scenario = function(p) return sir(40, p.beta, 0.4, 2) end }))
		print(a.params.beta.mean == b.params.beta.mean, a.params.beta.mean == c.params.beta.mean)`
	luatest.Prints(t, source, "true\ttrue")
	luatest.Notes(t, source, "the scenario does not give p.beta to the model's beta, so the fit does")
}

func TestAPriorIsCutOffWhereTheScenarioCannotStart(t *testing.T) {
	t.Parallel()
	const source = `
		epi.fit(with(quick_fit, { scenario = sir(20, 1, 1, 0), data = rows { 0 }, priors = { beta = epi.dist.normal { mean = 1, sd = 1 } }, chains = 10, draws = 3000, particles = 1 }))
		for _, row in ipairs(epi.sql "select avg(value) as mean from draws group by chain") do print(row.mean) end`
	var mean stattest.Sample
	for _, line := range numbers(t, source) {
		mean.Add(line[0])
	}
	stattest.Mean(t, "beta", mean, 1+distuv.UnitNormal.Prob(1)/distuv.UnitNormal.CDF(1))
	luatest.Notes(t, small+source, "the prior of beta is cut off at", "leaves out 16% of it")
}

// Nearly all of this prior infects everyone, so that the distances tie.
func TestABCGoesOnWhileItsPopulationShrinks(t *testing.T) {
	t.Parallel()
	luatest.Prints(t, small+`
		epi.fit { scenario = sir(30, 1, 1, 3), data = { { t = math.huge, size = 20 } }, observe = { size = { count = "R" } }, priors = { beta = uniform(0, 1000) }, method = "abc", chains = 1, draws = 50 }
		print(epi.sql("select coalesce(effort ->> 'Tolerance', 0) as x from chain_records")[1].x)`, "0")
}

func TestWhatMayBeASlipGetsANote(t *testing.T) {
	t.Parallel()
	const walkers = `space = epi.space.places { graph = epi.graph.ring { n = 9 }, agents = 30, move_rate = 1 }`
	for changes, want := range map[string]string{
		`scenario = vary { stop = "I >= 3" }`:                                                       "the scenario's stop ends particles while I could still change",
		`scenario = vary { tmax = 1 }, data = { { t = math.huge, y = 3 } }`:                         "the scenario's tmax ends particles",
		`scenario = vary { space = epi.space.groups { sizes = { 40 }, attrs = { beta = { 2 } } } }`: `the parameter "beta" has no effect`,
		`scenario = vary { params = { beta = "3 * gamma" } }`:                                       "the prior of beta takes the place of its formula",
		`scenario = vary { model = small.scenario.model:extend { attrs = { age = "old" } }, record = { by = "age" }, ` + walkers + ` }, priors = { move_rate = uniform(0, 2) },
		 data = rows { 0 }, observe = { y = with(small.observe.y, { group = "odl" }) }`: `observe.y counts nobody at the start of a trial run: unknown group "odl"`,
	} {
		luatest.Notes(t, small+"local function vary(changes) return with(small.scenario, changes) end\nepi.fit(with(quick_fit, { particles = 3, "+changes+" }))", want)
	}
}
