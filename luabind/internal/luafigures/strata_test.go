package luafigures_test

import (
	"os"
	"strings"
	"testing"

	"epish/luabind/internal/luatest"
)

const groups = `
	local scenario = { model = epi.models.sir { beta = 2, gamma = 1 }, init = { I = 9 }, tmax = 2, replicates = 2,
		space = epi.space.groups { names = { "<young>", "007" }, sizes = { 20, 30 } }, record = { every = 0.5, incidence = true } }
	local sizes = {} for i = 1, 40 do sizes[i] = 10 end
	local function many() scenario.space = epi.space.groups { sizes = sizes } return epi.run(scenario) end
`

func TestStrataGetAPanelEach(t *testing.T) {
	t.Chdir(t.TempDir())
	const young, compare = ">&lt;young&gt;<", `epi.compare { scenario = scenario, variants = { a = {}, b = { params = { beta = 1 } } } }`
	for call, counts := range map[string]map[string]int{
		`epi.run(scenario):plot "p.svg"`:                                                                         {young: 1, ">007<": 1, ">time<": 2},
		`epi.run(scenario):plot("p.svg", { strata = false })`:                                                    {young: 0, ">time<": 1},
		`epi.run(scenario):plot("p.svg", { overlay = math.exp })`:                                                {young: 0, ">time<": 1},
		`epi.run(scenario):plot("p.svg", { by = "stratum" })`:                                                    {young: 1, ">time<": 1},
		`epi.run(scenario):plot("p.svg", { where = { stratum = "007" } })`:                                       {young: 0, ">007<": 1},
		`epi.run(scenario):plot("p.svg", { kind = "incidence" })`:                                                {young: 1, ">entries into I per 0.5": 2},
		`epi.run(scenario):plot("p.svg", { y = "final.R" })`:                                                     {young: 0, ">final.R<": 1},
		`epi.run(scenario):plot("p.svg", { y = "final.R", strata = true })`:                                      {young: 1, ">final.R<": 2},
		`epi.run(scenario):plot("p.svg", { y = "final.R", x = "stratum" })`:                                      {young: 1, ">final.R<": 1},
		compare + `:plot "p.svg"`:                                                                                {young: 0, ">b<": 1},
		compare + `:plot("p.svg", { strata = true })`:                                                            {young: 1, ">b<": 1, ">time<": 2},
		`scenario.init = { I = { ["007"] = 9 } } epi.run(scenario):plot("p.svg", { states = "I", logy = true })`: {"young&gt; (nothing to show)<": 1, ">007<": 1},
		`many():plot "p.svg"`:                          {">time<": 25, "the first 25 of 40 strata": 1},
		`many():plot("p.svg", { strata = { 40, 2 } })`: {">stratum = 40<": 1, ">time<": 2, "Note": 0},
	} {
		luatest.Run(t, groups+call)
		svg, _ := os.ReadFile("p.svg")
		for text, want := range counts {
			if got := strings.Count(string(svg), text); got != want {
				t.Errorf("%s has %q %d times, want %d", call, text, got, want)
			}
		}
	}
}

func TestBadPlotsOfStrataAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	for call, want := range map[string]string{
		`epi.run(scenario):plot { strata = 7 }`:                                     `unknown stratum "7"`,
		`epi.run(scenario):plot { strata = {} }`:                                    "strata is an empty list",
		`epi.run(scenario):plot { kind = "tree" }`:                                  "put individuals in their place",
		`epi.animate(scenario, "a.gif")`:                                            "epi.graph.complete",
		`epi.start(scenario):plot { strata = true }`:                                "sim:result()",
		`scenario.record = { by = false } epi.run(scenario):plot { strata = true }`: "has no strata",
		`scenario.record = nil epi.run(scenario):plot { kind = "incidence" }`:       "record = { incidence = true }",
	} {
		luatest.Fails(t, groups+call, want)
	}
}
