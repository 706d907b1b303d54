package luaanalysis_test

import (
	_ "embed"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"epish/luabind/internal/luatest"
)

//go:embed testdata/scenarios.lua
var scenarios string

const readingsOfARun = 13

// reading is what one analysis gave.
type reading struct {
	name    string
	numbers []float64
	// warned says that it was refused, or had a note about replicates' ends.
	warned, refused bool
}

// readAll runs some Lua for each seed, and returns what it reports.
func readAll(t *testing.T, seeds int, body string) (all []reading) {
	t.Helper()
	_, stderr, err := luatest.Try(t, fmt.Sprintf("%s\nfor seed = 1, %d do\n%s\nend", scenarios, seeds, body))
	if err != nil {
		t.Fatal(err)
	}
	var next reading
	for line := range strings.Lines(stderr) {
		words := strings.Fields(line)
		if words[0] != "=" {
			next.warned = next.warned || !strings.Contains(line, "have no source")
			continue
		}
		next.name = words[1]
		for _, word := range words[2:] {
			x, err := strconv.ParseFloat(strings.TrimPrefix(word, "-"), 64)
			next.numbers, next.refused = append(next.numbers, x), err != nil
		}
		next.warned = next.warned || next.refused
		all, next = append(all, next), reading{}
	}
	return all
}

func agree(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= 1e-9 || math.IsNaN(x) && math.IsNaN(y) })
}

// A replicate that is cut off is the start of the one that is not, so they must agree exactly.
func TestAnAnalysisOfACutOffRunAgreesWithTheWholeOrSaysWhy(t *testing.T) {
	all := readAll(t, 150, `
		local scenario = invent(seed, 1)
		local shorter = cut_off(scenario)
		local whole, cut = epi.run(scenario), epi.run(shorter)
		local label = ("%d/%s/"):format(seed, cut.ended_by.absorbed == 2 and "absorbed" or shorter.tmax < 9 and "tmax" or "cut")
		for name, read in pairs(readings(1)) do
			report(label .. name, read, whole)
			report(label .. name, read, cut)
		end`)
	silent := map[string]int{}
	for pair := range slices.Chunk(all, 2) {
		whole, cut := pair[0], pair[1]
		label := strings.Split(cut.name, "/")
		if overTime := label[2] == "incidence" || strings.Contains(label[2], "band") || strings.Contains(label[2], "series"); overTime &&
			len(cut.numbers) < len(whole.numbers) && label[1] != "cut" {
			whole.numbers = whole.numbers[:len(cut.numbers)]
		}
		if cut.warned {
			continue
		}
		if label[1] == "cut" {
			silent[label[2]]++
		}
		if whole.refused || !agree(whole.numbers, cut.numbers) {
			t.Errorf("%s is %v with no note, but %v in the whole run", cut.name, cut.numbers, whole.numbers)
		}
	}
	for _, r := range all[:2*readingsOfARun] {
		if name := strings.Split(r.name, "/")[2]; silent[name] < 10 {
			t.Errorf("%s had no note in only %d runs that were cut off", name, silent[name])
		}
	}
}

func TestExtinctionWithoutEventsAgreesWithThemOrIsRefused(t *testing.T) {
	answered := 0
	for pair := range slices.Chunk(readAll(t, 200, `
		local scenario = invent(seed, 1)
		scenario = seed % 2 == 0 and cut_off(scenario) or scenario
		report(seed, readings(1).extinction, epi.run(scenario))
		scenario.record = false
		report(seed, readings(1).extinction, epi.run(scenario))`), 2) {
		if pair[1].refused {
			continue
		}
		if answered++; !agree(pair[0].numbers, pair[1].numbers) {
			t.Errorf("scenario %s gives %v with events and %v without", pair[0].name, pair[0].numbers, pair[1].numbers)
		}
	}
	if answered < 50 {
		t.Errorf("only %d scenarios had an answer", answered)
	}
}

func TestAnalysesDoNotDependOnTheUnitOfTime(t *testing.T) {
	all := readAll(t, 60, `
		local results = {}
		for _, unit in ipairs { 1, 10, 0.1 } do
			local scenario = invent(seed, unit)
			scenario.stop = seed % 3 == 0 and "R >= 3" or nil
			results[unit] = epi.run(scenario)
		end
		for name in pairs(readings(1)) do
			for _, unit in ipairs { 1, 10, 0.1 } do report(seed .. "/" .. name .. "/" .. unit, readings(unit)[name], results[unit]) end
		end`)
	for units := range slices.Chunk(all, 3) {
		for _, other := range units[1:] {
			if !agree(units[0].numbers, other.numbers) || units[0].warned != other.warned {
				t.Errorf("%+v differs from %+v", other, units[0])
			}
		}
	}
}

func TestInfectionsAvertedAreTheDifferenceInCases(t *testing.T) {
	for _, r := range readAll(t, 60, `
		local scenario = invent(seed, 1)
		local function new_cases(result)
			return epi.sql([[select count(*) as n from events where run = ? and to_state in ('E', 'I')
				and coalesce(from_state, '') not in ('E', 'I')]], result.run)[1].n
		end
		report(seed, function()
			local c = epi.compare { scenario = scenario, infection = { "E", "I" },
				variants = { none = {}, other = { params = { beta = 0.1 }, policies = {}, record = { events = true } } } }
			local unrecorded = epi.compare { scenario = scenario, infection = { "E", "I" },
				variants = { none = { record = false }, other = { params = { beta = 0.1 }, policies = {}, record = false } } }
			return { (new_cases(c.results.none) - new_cases(c.results.other)) / 2, c.averted.other.mean, unrecorded.averted.other.mean }
		end)`) {
		if r.refused || !agree(r.numbers[:2], r.numbers[1:]) {
			t.Errorf("scenario %s: by its events, with them and without them, it averts %v", r.name, r.numbers)
		}
	}
}
