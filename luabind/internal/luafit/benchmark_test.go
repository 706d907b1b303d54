package luafit_test

import (
	"fmt"
	"testing"

	"epish/luabind/internal/luatest"
)

const school = `
local rows = {}
for t, boys in ipairs { 3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4 } do rows[t] = { t = t, in_bed = boys } end
local school = {
  scenario = { model = epi.models.sir { beta = 1.8, gamma = 0.5 }, space = epi.space.mixed { n = 763 }, init = { I = 1 } },
  data = rows, observe = { in_bed = { count = "I", noise = "negative_binomial", size = 10 } },
}
`

func BenchmarkFilter(b *testing.B) {
	for _, work := range []struct{ name, source string }{
		{"school", school + "school.particles = 10000"},
		{"policy", school + `school.particles = 1000
			school.scenario.policies = epi.lockdown.policy { when = "I >= 100", duration = 1, scale = { beta = 0.9 } }`},
		{"function", school + `school.particles = 1000
			local definition = school.scenario.model:definition()
			definition.rules[2].rate = function(_, p) return p.gamma end
			school.scenario.model = epi.model(definition)`},
		{"long", `
			local contact = epi.curve { times = { 0, "change" }, values = { 1, 0.2 } }
			local model = epi.models.seir { beta = "0.26 * contact", sigma = 1 / 9, gamma = 1 / 7 }:extend { params = { change = 120, contact = contact, size = 10 } }
			local school = { scenario = { model = model, space = epi.space.mixed { n = 5e6 }, init = { I = 1 } }, data = {}, particles = 200,
			  observe = { onsets = { new = "I", noise = "negative_binomial", size = "size" } } }
			for t = 1, 190 do school.data[t] = { t = t, onsets = math.floor(8 * math.exp(-math.abs(t - 128) / 22)) } end`},
		{"network", `
			local scenario = { model = epi.models.sir { beta = 0.06, gamma = 0.2 }, space = epi.graph.erdos_renyi { n = 1000, mean_degree = 10, seed = 1 }, init = { I = 10 } }
			local school = { scenario = scenario, data = {}, observe = { cases = { new = "I", noise = "poisson", reporting = 0.5 } }, particles = 1000 }
			local sim = epi.start(scenario)
			for t = 1, 40 do school.data[t] = { t = t, cases = math.floor((sim:count("S") - sim:advance(1):count("S")) / 2) } end`},
	} {
		b.Run(work.name, func(b *testing.B) {
			if _, _, err := luatest.Try(b, fmt.Sprintf("%s\nfor _ = 1, %d do epi.likelihood(school) end", work.source, b.N), workers(1)); err != nil {
				b.Fatal(err)
			}
		})
	}
}
