package luafit_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
	"epish/luabind/internal/luatest"
)

// The values are from the forward algorithm on the master equation, to three decimals.
func checkExactLikelihood(t *testing.T, options string, want float64) {
	t.Helper()
	got := numbers(t, "local found = epi.likelihood("+options+") print(found.loglik, found.se)")[0]
	if stattest.Estimate(t, options, got[0], got[1], want, 0.0003); got[1] > 0.06 {
		t.Errorf("%s has the standard error %g, which would hide a fault", options, got[1])
	}
}

const schoolOptions = `{ scenario = %s(763, 1.8, 0.5, 1), data = rows { 3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4 },
  observe = { y = { count = "I", noise = "negative_binomial", size = 10 } }, particles = 4000 }`

func TestExactLikelihoods(t *testing.T) {
	t.Parallel()
	checkExactLikelihood(t, fmt.Sprintf(schoolOptions, "sir"), -62.056)
	for _, space := range []string{"sir", "stored"} {
		scenario := "with(small, { particles = 5000, scenario = " + space + "(40, 1.5, 0.4, 2)"
		checkExactLikelihood(t, scenario+" })", -18.157)
		checkExactLikelihood(t, scenario+`, data = rows({ 1, 4, 5, nil, 3, 2, 0, 1 }, 8), observe = { y = { new = "I", noise = "binomial", reporting = 0.6 } } })`, -10.982)
	}
}

func TestTheSchoolsLikelihoodOnAStoredGraph(t *testing.T) {
	testenv.Long(t)
	checkExactLikelihood(t, fmt.Sprintf(schoolOptions, "stored"), -62.056)
}

// checkAgainstForward needs the estimate to be unbiased up to each row, with fewer particles than a filter has leaders and with more.
func checkAgainstForward(t *testing.T, seed uint64, space string) {
	o, want := inventOutbreak(seed)
	source := o.lua(space) + `
		for _, particles in ipairs { 10, 50 } do
		  options.particles = particles
		  for _ = 1, 100 do
		    local line = {}
		    for row, step in ipairs(epi.likelihood(options).steps) do line[row] = step.loglik end
		    print(particles, table.concat(line, " "))
		  end
		end`
	ratios := map[string]*stattest.Sample{}
	for _, line := range numbers(t, source) {
		for row := range want {
			key := fmt.Sprintf("the likelihood up to row %d with %g particles, over the exact one,", row+1, line[0])
			if ratios[key] == nil {
				ratios[key] = new(stattest.Sample)
			}
			ratios[key].Add(math.Exp(floats.Sum(line[1:min(row+2, len(line))]) - floats.Sum(want[:row+1])))
		}
	}
	for key, ratio := range ratios {
		stattest.Estimate(t, key, ratio.Mean(), ratio.StdErr()*5/4, 1, 1e-7) // five standard errors, as there are thousands of checks
	}
	if t.Failed() {
		t.Log(source)
	}
}

func forOutbreaks(t *testing.T, first, end uint64, everySpace bool) {
	for seed := first; seed < end; seed++ {
		for place, space := range slices.Sorted(maps.Keys(spaces)) {
			if everySpace || place == int(seed)%len(spaces) {
				t.Run(fmt.Sprint(seed, "/", space), func(t *testing.T) {
					t.Parallel()
					checkAgainstForward(t, seed, space)
				})
			}
		}
	}
}

func TestRandomOutbreaksAgreeWithTheForwardAlgorithm(t *testing.T) { forOutbreaks(t, 0, 5, false) }

func TestManyMoreOutbreaksAgreeWithTheForwardAlgorithm(t *testing.T) {
	testenv.Long(t)
	forOutbreaks(t, 0, 24, true)
}

func TestTheStandardErrorIsTheSpreadBetweenFilters(t *testing.T) {
	t.Parallel()
	for name, options := range map[string]string{
		"short": "with(small, { particles = 100 })",
		// So many rows leave one family of the first particles.
		"long": `(function()
		  local sis = { model = epi.models.sis { beta = 1, gamma = 0.5 }, space = epi.space.mixed { n = 30 }, init = { I = 15 } }
		  local sim, counts = epi.start(sis), {}
		  for t = 1, 60 do counts[t] = sim:advance(1):count("I") + math.random(-2, 2) end
		  return { scenario = sis, data = rows(counts), observe = { y = { count = "I", noise = "normal", sd = 2 } }, particles = 100 }
		end)()`,
	} {
		const filters = 150
		var logliks, variances stattest.Sample
		for _, line := range numbers(t, fmt.Sprintf("local o = %s for _ = 1, %d do local found = epi.likelihood(o) print(found.loglik, found.se) end", options, filters)) {
			logliks.Add(line[0])
			variances.Add(line[1] * line[1])
		}
		spread := logliks.StdErr() * math.Sqrt(filters)
		stattest.Estimate(t, "the standard error of a "+name+" series", math.Sqrt(variances.Mean()), 0, spread, spread/math.Sqrt(2*filters))
	}
}

func TestRowsAddUpAndAMissingOneAddsNothing(t *testing.T) {
	luatest.Prints(t, small+`
		local found, sum = epi.likelihood(with(small, { data = rows({ 2, nil, 9 }, 3), particles = 50 })), 0
		for _, step in ipairs(found.steps) do sum = sum + step.loglik end
		print(#found.steps, sum == found.loglik, found.steps[2].t, found.steps[2].loglik, found.steps[2].ess, found.steps[3].ess < 50)`, "3\ttrue\t2\t0\t50\ttrue")
}

func TestARowThatNoParticleExplainsIsNamed(t *testing.T) {
	source := small + `local found = epi.likelihood(with(small, {
		data = { { t = 1, y = 2, date = "2021-03-01" }, { t = 2, y = 41, date = "2021-03-02" }, { t = 3, y = 1, date = "2021-03-03" } },
		observe = { y = { count = "I", noise = "binomial" } } }))
		print(found.loglik == -math.huge, #found.steps, found.steps[2].ess)`
	luatest.Prints(t, source, "true\t2\t0")
	luatest.Notes(t, source, "none of the 1000 particles explains row 2 (t = 2, 2021-03-02): y is 41, and in the particles I is from 0 to ")
	luatest.Notes(t, small+"epi.likelihood(with(small, { data = rows { 2, 40 } }))", "in effect explain row 2")
	luatest.Notes(t, small+"epi.likelihood(small)")
}

func TestNoiseMayBeAFunctionOrFollowACurve(t *testing.T) {
	lines := numbers(t, `
		local function loglik(y, params)
		  local scenario = with(small.scenario, { model = small.scenario.model:extend { params = params } })
		  print(epi.likelihood(with(small, { scenario = scenario, observe = { y = y }, seed = 3, particles = 200 })).loglik)
		end
		local function poisson(observed, expected, p, row)
		  local mean, log = expected * (row.t < 4 and p.rho or 0.5), 0
		  for k = 1, observed do log = log + math.log(mean / k) end
		  return log - mean
		end
		loglik({ count = "I", noise = poisson }, { rho = 0.8 })
		loglik({ count = "I", noise = "poisson", reporting = epi.curve { times = { 0, 4 }, values = { "rho", 0.5 } } }, { rho = 0.8 })
		loglik({ count = "I", noise = "negative_binomial", size = 1e9, reporting = "2 * half" }, { half = epi.curve { times = { 0, 4 }, values = { 0.4, 0.25 } } })`)
	for _, line := range lines[1:] {
		if math.Abs(line[0]-lines[0][0]) > 1e-3 {
			t.Errorf("the same noise gives %v", lines)
		}
	}
}

// Two groups that never meet have the product of their likelihoods.
func TestGroupNarrowsAnObservation(t *testing.T) {
	t.Parallel()
	const both = `data = (function() local list = rows({ 1, 4, 5, nil, 3, 2, 0, 1 }, 8) for t, row in ipairs(list) do row.z = small.data[t].y end return list end)(),
		observe = { y = { new = "I", group = "a", noise = "binomial", reporting = 0.6 }, z = { count = "I", group = "b", noise = "poisson", reporting = %s } }, particles = 8000`
	checkExactLikelihood(t, `{ scenario = with(small.scenario, { init = { I = { a = 2, b = 2 } },
		space = epi.space.groups { names = { "a", "b" }, sizes = { 40, 40 }, attrs = { rho = { 0.1, 0.8 } } } }), `+fmt.Sprintf(both, `"rho"`)+"}", -18.157-10.982)
	checkExactLikelihood(t, `{ scenario = (function()
		  local one, edges = stored(40, 1.5, 0.4, 2), {}
		  for _, e in ipairs(one.space:edges()) do edges[#edges + 1], edges[#edges + 2] = { e[1], e[2] }, { e[1] + 40, e[2] + 40 } end
		  return { model = one.model:extend { attrs = { side = function(a) return a.name <= 40 and "a" or "b" end } },
		    space = epi.graph.from_edges(edges), init = { I = { 1, 2, 41, 42 } }, record = { by = "side" } }
		end)(), `+fmt.Sprintf(both, "0.8")+"}", -18.157-10.982)
}

// watched is a scenario whose functions keep accounts of their particle, and fail if those are ever another's.
const watched = `
local cases, last_infected, pending = 0, {}, 0
local function audit(sim)
  assert(cases == 38 - sim:count("S"), "the count of cases is another particle's")
  for agent, time in pairs(last_infected) do assert(agent.state ~= "S" and time <= sim.time, "the table is another particle's") end
end
local watched = with(stored(40, 1.5, 0.4, 2), { policies = {
  { on = "S -> I", action = function(a, sim)
    local seen = cases
    cases, last_infected[a], pending = cases + 1, sim.time, pending + 1
    sim:schedule { after = 1.5 * math.random(), action = function() pending = pending - 1; assert(pending >= 0 and seen < cases) end }
  end },
  { every = 0.5, action = audit },
} })
`

func TestCapturedVariablesFollowTheirParticle(t *testing.T) {
	t.Parallel()
	got := numbers(t, watched+"local found = epi.likelihood(with(small, { scenario = watched, particles = 500 })) print(found.loglik, found.se, cases)")[0]
	if stattest.Estimate(t, "the log-likelihood", got[0], got[1], -18.157, 0); got[2] != 0 {
		t.Errorf("the script's own count became %g", got[2])
	}
}

func TestResultsAreTheSameOnAnyNumberOfWorkers(t *testing.T) {
	t.Parallel()
	source := small + watched + `
		local fresh = with(watched, { space = function() return epi.graph.erdos_renyi { n = 40, p = 0.9 } end, policies = false })
		for _, options in ipairs { { particles = 3000 }, { scenario = watched, particles = 100 }, { scenario = fresh, particles = 60 } } do
		  for _, step in ipairs(epi.likelihood(with(small, options)).steps) do print(("%.17g %.17g"):format(step.loglik, step.ess)) end
		end
		local function made(p) return sir(40, p.beta, 0.4, math.random(2, 3)) end
		for _, options in ipairs { {}, { scenario = made }, { method = "abc", tolerance = 0.5 }, { method = "mle", draws = false, chains = 1, data = rows { 2 } } } do
		  epi.fit(with(quick_fit, options)):forecast { tmax = 5, replicates = 9 }
		end
		for _, row in ipairs(epi.sql "select quote(value) || quote(weight) || quote(loglik) as x from draws union all select counts from samples") do print(row.x) end`
	want, _, err := luatest.Try(t, source, workers(1))
	if err != nil || strings.Count(want, "\n") < 250 {
		t.Fatalf("got %v after\n%s", err, want)
	}
	if got, _, err := luatest.Try(t, source, workers(7)); got != want || err != nil {
		t.Errorf("seven workers give %v and\n%s\nwant\n%s", err, got, want)
	}
}
