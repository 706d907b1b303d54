// Package luafit declares the functions that hold a scenario against data: epi.likelihood, epi.fit and fit:forecast.
package luafit

import "epish/luabind/internal/api"

// Module declares them.
func Module() api.Module {
	return api.Module{Functions: []api.Function{likelihoodFunction(), fitFunction(), forecastMethod()}}
}

// exampleData is the part that the examples share.
const exampleData = `
  scenario = { model = epi.models.sir { beta = 1.5, gamma = 0.4 }, space = epi.space.mixed { n = 40 }, init = { I = 2 } },
  data = { { t = 1, ill = 2 }, { t = 2, ill = 5 }, { t = 3, ill = 9 }, { t = 4, ill = 12 } },
  observe = { ill = { count = "I", noise = "poisson", reporting = 0.8 } },
`

const exampleFit = "local fit = epi.fit {" + exampleData + "  priors = { beta = epi.dist.uniform { min = 0.2, max = 5 } }, chains = 2, draws = 1000,\n}\n"
