package main

import (
	"runtime"
	"strings"
	"testing"

	"epish/internal/testkit/testenv"
)

// runCapped runs a script in 4 GB of address space, and returns all that it prints.
func runCapped(t *testing.T, script string) (output string, code int) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells its limits")
	}
	f := newFolder(t)
	f.write("s.lua", script)
	p := f.start("sh", "-c", "ulimit -v 4000000 && exec epish run s.lua")
	code = p.exitCode()
	return p.stdout.String() + p.stderr.String(), code
}

func checkRefusals(t *testing.T, wants map[string]string) {
	for script, want := range wants {
		if output, code := runCapped(t, script); code != exitError || !strings.Contains(output, want) || strings.Contains(output, "goroutine") {
			t.Errorf("%s\nexited with %d: %.500s", script, code, output)
		}
	}
}

const pastMemory = "would pass the memory limit of"

func TestEndlessAndEnormousWorkIsRefused(t *testing.T) {
	t.Parallel()
	checkRefusals(t, map[string]string{
		`epi.run { model = epi.models.sis { beta = 1e9, gamma = 1 }, space = epi.graph.path { n = 2 }, init = { I = 1 },
			stop = "I >= 3", record = { events = true } }`: `"I >= 3", can never hold among these 2 agents`,
		`epi.run { space = epi.graph.path { n = 2 }, stop = "I >= 2", model = epi.model { states = { "S", "I" }, rules = {
			{ "S -> I", max_rate = 1, rate = function(_, _, t) return t < 1e-9 and 1 or 0 end } } } }`: "may run for ever; give it a tmax",
		`epi.run { model = epi.models.si { beta = 1 },
			space = epi.space.places { graph = epi.graph.ring { n = 9 }, agents = 1e9, move_rate = 1 }, tmax = 1 }`: pastMemory,
		`epi.graph.erdos_renyi { n = 1e8, mean_degree = 8 }`: pastMemory,
	})
}

func TestAReplicateStopsBeforeItOutgrowsTheMemory(t *testing.T) {
	testenv.Long(t)
	crowd := func(n, model string) string {
		return `epi.run { tmax = 1e9, space = epi.graph.complete { n = ` + n + ` }, model = epi.model { states = { "S", "I" }, ` + model + ` } }`
	}
	checkRefusals(t, map[string]string{
		`epi.run { model = epi.models.sis { beta = 10, gamma = 1 }, space = epi.graph.complete { n = 100 }, init = { I = 10 },
			stop = "I == 0", record = { events = true }, replicates = 2 }`: pastMemory,
		crowd("6e7", `rules = { { "S -> I", after = 1 } }`):                                                     pastMemory,
		crowd("1e8", `step = 1, rules = { { "S -> I", prob = 1 } }`):                                            pastMemory,
		crowd("3e7", `attrs = { x = epi.dist.exponential { rate = 1 } }, rules = { { "S -> I", rate = "x" } }`): pastMemory,
		`epi.graph.random_regular { n = 4e7, degree = 8 }`:                                                      pastMemory,
	})
}

func TestAttemptsThatAllFallDueTogetherFitInMemory(t *testing.T) {
	testenv.Long(t)
	checkAllAreInfected(t, "epi.dist.empirical { values = { 1, 2 } }")
}

func TestAttemptsOnALargeCompleteGraphFitInMemory(t *testing.T) {
	t.Parallel()
	checkAllAreInfected(t, "epi.dist.uniform { min = 1, max = 2 }")
}

func checkAllAreInfected(t *testing.T, delay string) {
	output, code := runCapped(t, `print("recovered " .. epi.run { space = epi.graph.complete { n = 2e4 }, init = { I = 1 }, model = epi.model {
		states = { "S", "I", "R" },
		rules = { { "S -> I", by = "I", after = `+delay+` }, { "I -> R", after = 5 } } } }.final.R.mean)`)
	if code != 0 || !strings.Contains(output, "recovered 20000") {
		t.Errorf("it exited with %d: %.500s", code, output)
	}
}
