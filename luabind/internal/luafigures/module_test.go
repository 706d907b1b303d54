package luafigures_test

import (
	"image/gif"
	"os"
	"strings"
	"testing"

	"epish/luabind/internal/luatest"
)

const setting = `
	local sis = epi.models.sis { beta = 1, gamma = 1 }
	local scenario = { model = sis, space = epi.graph.ring { n = 12 }, init = { I = 6 }, tmax = 2, replicates = 4,
		record = { events = true } }
	local rows = { { day = 1, cases = 3, town = "Faro" }, { day = 2, cases = 7, town = "Faro" }, { day = 1, cases = 1, town = "Évora" } }
`

func TestPlotsAreLabelled(t *testing.T) {
	t.Chdir(t.TempDir())
	for call, labels := range map[string][]string{
		`epi.plot(rows, "p.svg", { x = "day", y = "cases", by = "town" })`:                                       {"day", "cases", "Faro", "Évora"},
		`epi.plot({ north = 1, south = 2 }, "p.svg", { title = "<b>" })`:                                         {"north", "south", "&lt;b&gt;"},
		`epi.run(scenario):plot("p.svg")`:                                                                        {"time", "S", "I"},
		`epi.run(scenario):plot("p.svg", { kind = "tree" })`:                                                     {"time", "first case"},
		`epi.start(scenario):advance(1):plot("p.svg")`:                                                           {"time", "I"},
		`epi.compare { scenario = scenario, variants = { a = {}, b = { params = { beta = 2 } } } }:plot "p.svg"`: {"a", "b"},
		`epi.sweep { over = { beta = { 1, 2 }, gamma = { 1, 2 } }, scenario = function() return scenario end }
			:plot("p.svg", { kind = "heat", x = "beta", y = "gamma", z = "final.I" })`: {"beta", "gamma", "final.I"},
	} {
		luatest.Run(t, setting+call)
		svg, _ := os.ReadFile("p.svg")
		for _, label := range labels {
			if !strings.Contains(string(svg), ">"+label+"<") {
				t.Errorf("%s has no label %q", call, label)
			}
		}
	}
}

func TestCurvesThatMayBeWrongHaveACaption(t *testing.T) {
	t.Chdir(t.TempDir())
	for options, want := range map[string]bool{"": true, "caption = false": false, `y = "final.I"`: false, "width = 3, height = 2": false} {
		luatest.Notes(t, setting+`scenario.max_events = 1 epi.run(scenario):plot("p.svg", { `+options+` })`, "p.svg: 4 of 4 replicates were cut off")
		if svg, _ := os.ReadFile("p.svg"); strings.Contains(string(svg), "Note: 4 of 4") != want {
			t.Errorf("with { %s }, having a caption is %t", options, !want)
		}
	}
}

func TestAnimationsHaveAFrameForEachInterval(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, space := range []string{
		`scenario.space`,
		`epi.space.places { graph = scenario.space, agents = 20, move_rate = 1 }`,
		`epi.space.grid { width = 4, height = 4, agents = 12, obstacles = { { 1, 1 } } }`,
	} {
		luatest.Run(t, setting+`scenario.space, scenario.params = `+space+`, { gamma = 0.1 }
			epi.animate(scenario, "a.gif", { every = 0.5 })`)
		content, _ := os.ReadFile("a.gif")
		if film, err := gif.DecodeAll(strings.NewReader(string(content))); err != nil {
			t.Errorf("%s: %v", space, err)
		} else if len(film.Image) != 5 {
			t.Errorf("%s has %d frames, want 5", space, len(film.Image))
		}
	}
}

func TestBadPlotsAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	for call, want := range map[string]string{
		`epi.plot(rows, { x = "day", y = "case" })`: `did you mean "cases"`,
		`epi.plot(rows, { titel = "x" })`:           `did you mean "title"`,
		`epi.plot(rows, "p.jpeg")`:                  ".png",
		`epi.run(scenario):plot { y = "final.R" }`:  `"R"`,
		`epi.animate(scenario, "a.png")`:            ".gif",
	} {
		luatest.Fails(t, setting+call, "test.lua:6:", want)
	}
}
