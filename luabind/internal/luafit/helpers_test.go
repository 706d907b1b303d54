package luafit_test

import (
	"strconv"
	"strings"
	"testing"

	"epish/internal/jobs/experiment"
	"epish/luabind/internal/luatest"
)

// small declares an outbreak among 40, for which the exact answers are known.
const small = `
local function rows(counts, n)
  local list = {}
  for t = 1, n or #counts do list[t] = { t = t, y = counts[t] } end
  return list
end
local function sir(n, beta, gamma, cases)
  return { model = epi.models.sir { beta = beta, gamma = gamma }, space = epi.space.mixed { n = n }, init = { I = cases } }
end
-- The same on a graph that stores an edge for every pair.
local function stored(n, beta, gamma, cases)
  local edges = {}
  for i = 1, n do for j = i + 1, n do edges[#edges + 1] = { i, j } end end
  local rules = { { "S -> I", by = "I", rate = "beta / " .. n }, { "I -> R", rate = "gamma" } }
  return {
    model = epi.model { states = { "S", "I", "R" }, params = { beta = beta, gamma = gamma }, rules = rules },
    space = epi.graph.from_edges(edges), init = { I = cases },
  }
end
local function with(base, changes)
  local merged = {}
  for _, from in ipairs { base, changes } do
    for key, value in pairs(from) do merged[key] = value or nil end
  end
  return merged
end
local uniform = function(min, max) return epi.dist.uniform { min = min, max = max } end
local small = {
  scenario = sir(40, 1.5, 0.4, 2), data = rows { 2, 5, 9, 12, 10, 8, 6, 3 },
  observe = { y = { count = "I", noise = "poisson", reporting = 0.8 } },
}
local small_fit = with(small, { priors = { beta = uniform(0.2, 5), gamma = uniform(0.05, 1.5) } })
local quick_fit = with(small, { priors = { beta = uniform(0.2, 5) }, data = rows { 2, 5, 9 }, chains = 2, draws = 40 })
`

func workers(n int) func(*experiment.Options) { return func(o *experiment.Options) { o.Workers = n } }

// numbers runs source after small, and returns the numbers on each line that it prints.
func numbers(t testing.TB, source string) (lines [][]float64) {
	t.Helper()
	for line := range strings.Lines(luatest.Run(t, small+source)) {
		var row []float64
		for field := range strings.FieldsSeq(line) {
			x, err := strconv.ParseFloat(field, 64)
			if err != nil {
				t.Fatalf("it printed %q", line)
			}
			row = append(row, x)
		}
		lines = append(lines, row)
	}
	return lines
}
