// Package runs declares the functions that run scenarios and read the run log.
package runs

import (
	"slices"

	"epish/luabind/internal/api"
)

// Module declares epi.run, epi.sweep, epi.compare, epi.args, epi.sql and their results.
func Module() api.Module {
	return api.Module{
		Functions: slices.Concat(
			[]api.Function{argsFunction(), runFunction(), sweepFunction(), compareFunction(), resultFunction(), sqlFunction(), keepMethod()},
			resultMethods(), sweepMethods(), fitMethods(), exportMethods()),
		Properties: slices.Concat(resultProperties(), estimateProperties(), strataProperties(), sweepProperties(), comparisonProperties(), fitProperties()),
	}
}

// ExampleScenario is the body of a small scenario, for the examples.
const ExampleScenario = `
  model = epi.models.sir { beta = 0.3, gamma = 1 },
  space = epi.graph.erdos_renyi { n = 200, mean_degree = 10 },
  init = { I = 5 }, replicates = 50,
`

const exampleRun = "local result = epi.run {" + ExampleScenario + "}\n"
