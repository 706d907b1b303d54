package luaanalysis_test

import (
	"database/sql"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"epish/internal/jobs/experiment"
	"epish/internal/testkit/stattest"
	"epish/luabind/internal/luatest"
)

const pair = `space = epi.graph.path { n = 2 }, init = { I = { 1 } }, record = { events = true }, `

func TestIncidenceCountsTheCaseThatStoppedAReplicate(t *testing.T) {
	const run = `local rows = epi.run { model = epi.models.si { beta = 1 }, ` + pair + `stop = "I >= 2", replicates = 4000 }:incidence()
		for i = 1, 3 do print(rows[i].mean, rows[i].se, rows[i].n) end`
	got := numbers(t, run)
	for i := range 3 {
		want := math.Exp(-float64(i)) * (1 - math.Exp(-1))
		stattest.Estimate(t, "the incidence", got[3*i], got[3*i+1], want, 0)
		stattest.Estimate(t, "its standard error", got[3*i+1], 0, math.Sqrt(got[3*i]*(1-got[3*i])/(got[3*i+2]-1)), 0)
	}
	luatest.Notes(t, run)
}

const waning = `local result = epi.run { model = epi.models.sirs { beta = 0, gamma = 1, omega = 1 }, ` + pair + `tmax = 10, replicates = 20, `

func TestCountsAreCarriedForwardSilentlyOnlyIfNothingCouldChangeThem(t *testing.T) {
	for limit, way := range map[string]string{`stop = "I == 0"`: "stop", `max_events = 1`: "max_events"} {
		run := waning + limit + " }\n"
		for _, read := range []string{`result:series("R")`, `result:band("R")`, `result:plot { states = "R" }`} {
			luatest.Notes(t, run+read, "20 of 20 replicates were cut off by "+way, "R could still change", "carried forward")
		}
		luatest.Notes(t, run+`result:series("I") result:band("I") result:plot { states = "I" } result:extinction() result:incidence()`)
	}
}

const everything = `result:series("S") result:series("I") result:band("R") result:plot() result:plot { y = "final.R" } result:final_sizes()
	result:major_outbreaks() result:extinction() result:incidence() result:reproduction_number() result:generation_intervals()
	assert(result.final.R and result.peak.I and not tostring(result):find("cut off"))`

func TestAStopAtTheLastCaseOfSIRNeedsNoNote(t *testing.T) {
	for _, model := range []string{
		`epi.models.sir { beta = 0.4, gamma = 1 }`,
		`epi.models.sirs { beta = 0.4, gamma = 1, omega = 0 }`,
		`epi.models.sir { beta = 0.4, gamma = 1 }:extend { states = { "V" }, rules = { { "S -> V", rate = function(a) return a.near.I end } } }`,
	} {
		luatest.Notes(t, `local result = epi.run { model = `+model+`, space = epi.graph.ring { n = 20 }, init = { I = 2 }, stop = "I == 0",
			tmax = 100, replicates = 30, record = { events = true } }`+"\n"+everything)
	}
}

func TestEachAnalysisSaysWhatACutMeansForIt(t *testing.T) {
	const run = `local result = epi.run { model = epi.models.sir { beta = 9, gamma = 0.01 }, space = epi.graph.complete { n = 9 },
		init = { I = 1 }, replicates = 5, record = { events = true }, `
	for source, want := range map[string]string{
		`stop = "I >= 3" } result:final_sizes()`:                       "sizes may be too small",
		`stop = "I >= 3" } result:major_outbreaks { threshold = 5 }`:   "the chance may be too low",
		`stop = "I >= 3" } result:major_outbreaks { threshold = 3 }`:   "the size may be too small",
		`stop = "I >= 3" } result:extinction()`:                        "such a cut depends on the outbreak",
		`stop = "I >= 3" } result:incidence()`:                         "later rows may be too low",
		`stop = "I >= 3" } result:reproduction_number()`:               "unfinished cases may be too low",
		`stop = "I >= 3" } result:generation_intervals()`:              "longer intervals",
		`stop = "I >= 3" } result:plot { kind = "tree" }`:              "the tree ends there",
		`stop = "I >= 3" } result:plot { y = "peak.I" }`:               "outcomes are as they stood then",
		`stop = "I >= 3" } io.stderr:write(tostring(result))`:          "outcomes are as they stood then",
		`max_events = 2 } local _ = result.peak.I, result.peak.R`:      "peak of run 1: 5 of 5 replicates were cut off by max_events",
		`max_events = 2 } result:values("entered", "I")`:               "while I could still change",
		`tmax = 0.001 } result:extinction()`:                           "less than the mean time to extinction",
		`tmax = 0.001 } result:final_sizes()`:                          "cut off by tmax while",
		`tmax = 0.02 } result:incidence()`:                             "tmax cuts their interval short",
		`stop = "I >= 3", burn_in = 5 } local _ = result.time_average`: "5 of 5 ended before burn_in",
	} {
		luatest.Notes(t, run+source, want)
	}
}

func TestAnInfectionThatCouldReturnIsNotTakenForExtinctInSilence(t *testing.T) {
	const stopped = `, ` + pair + `stop = "I == 0", tmax = 99, replicates = 5 }:extinction()`
	luatest.Notes(t, `epi.run { model = epi.models.sis { beta = 0, gamma = 1 }:extend { rules = { { "S -> I", rate = 0.1 } } }`+stopped,
		"while the infection could still return")
	luatest.Notes(t, `epi.run { model = epi.models.sis { beta = 0, gamma = 1 },
		policies = { { at = 90, action = function(sim) sim:set_state(2, "I") end } }`+stopped, "an action could still run")
}

func TestExtinctionIsNotTheEndOfAReplicateThatWentOn(t *testing.T) {
	const seirs = `epi.run { model = epi.models.seirs { beta = 0, sigma = 1, gamma = 1, omega = 1 }, space = epi.graph.path { n = 2 },
		init = { E = 1 }, record = false, `
	luatest.Fails(t, seirs+`tmax = 99 }:extinction()`, "may have gone on after its last case")
	luatest.Fails(t, seirs+`stop = "S == 2" }:extinction()`, "may have gone on after its last case")
}

func TestATimeAverageSaysWhenReplicatesEndedEarly(t *testing.T) {
	const run = `local result = epi.run { model = epi.model { states = { "I", "R" }, rules = { { "I -> R", rate = 1 } } },
		space = epi.graph.complete { n = 1 }, burn_in = 1, tmax = 10, replicates = 4000, record = false }
		`
	got := numbers(t, run+`print(result.time_average.I.mean, result.time_average.I.se, tostring(result):match("(%d+) ended before burn_in"))`)
	stattest.Estimate(t, "the time average", got[0], got[1], math.Exp(-1), 0)
	stattest.Proportion(t, "those that ended in the burn-in", int(got[2]), 4000, 1-math.Exp(-1))
	for _, read := range []string{`local _ = result.time_average.I`, `result:values("time_average", "I")`, `result:plot { y = "time_average.I" }`} {
		luatest.Notes(t, run+read, "ended before tmax", "ended before burn_in")
	}
}

func TestCasesWithoutASourceAreANote(t *testing.T) {
	const run = `local model = epi.models.sir { beta = 0.5, gamma = 1 }:extend { rules = { { "S -> I", rate = function(a) return 0.5 * a.near.I end } } }
		local result = epi.run { model = model, ` + pair + `replicates = 2000 }
		`
	luatest.Notes(t, run+"result:generation_intervals()", "have no source")
	_, note, _ := luatest.Try(t, run+"result:reproduction_number()")
	var without, all int
	if _, err := fmt.Sscanf(note[strings.Index(note, "(")+1:], "%d of %d) have no source", &without, &all); err != nil {
		t.Fatalf("the note is %q: %v", note, err)
	}
	stattest.Proportion(t, "the cases without a source", without, all, 0.5)
}

func TestSizesSayWhenSomeOfTheInfectedNeverEnterI(t *testing.T) {
	const run = `local result = epi.run { model = epi.models.si { beta = 1 }:extend { states = { "A" }, rules = { %s } }, ` + pair + `replicates = 20 }
		result:final_sizes { state = "I" } result:final_sizes()`
	luatest.Notes(t, fmt.Sprintf(run, `{ "S -> A", by = "I", rate = 1 }`), "some agents left S without one")
	luatest.Notes(t, fmt.Sprintf(run, `{ "I -> A", rate = 1 }`))
}

func TestALoopOverASweepGivesOnlyAFewNotes(t *testing.T) {
	_, notes, err := luatest.Try(t, `
		local points = {}
		for i = 1, 30 do points[i] = i end
		local sweep = epi.sweep { over = { i = points }, scenario = function() return { model = epi.models.sis { beta = 99, gamma = 1 }, `+pair+`max_events = 1 } end }
		for _, result in ipairs(sweep.results) do local _ = result.final.I, result.final.S end`)
	if err != nil || strings.Count(notes, "\n") != 11 || !strings.HasSuffix(notes, "which are left out\n") {
		t.Errorf("the notes are %q (%v)", notes, err)
	}
}

func TestALogThatDoesNotTellWhatCouldChangeIsReadCautiously(t *testing.T) {
	path := filepath.Join(t.TempDir(), "epish.db")
	inLog := func(o *experiment.Options) { o.Database = path }
	if _, _, err := luatest.Try(t, `epi.run { model = epi.models.sir { beta = 1, gamma = 1 }, `+pair+`stop = "I == 0", tmax = 99, replicates = 5 }`, inLog); err != nil {
		t.Fatal(err)
	}
	db, err := sql.Open("sqlite3", path)
	if err == nil {
		_, err = db.Exec("DROP TABLE replicate_extras")
	}
	if err = errors.Join(err, db.Close()); err != nil {
		t.Fatal(err)
	}
	for _, read := range []string{`result:series("R")`, "result:final_sizes()", "result:extinction()", "result:incidence()", "io.stderr:write(tostring(result))"} {
		if _, notes, err := luatest.Try(t, "local result = epi.result(1) "+read, inLog); err != nil || !strings.Contains(notes, "does not tell whether") {
			t.Errorf("%s has the notes %q (%v)", read, notes, err)
		}
	}
}

func TestIncidenceHasARowForTheIntervalInWhichAllWereStopped(t *testing.T) {
	const run = `local rows = epi.run { model = epi.models.si { beta = 1000 }, space = epi.graph.path { n = 3 }, init = { I = { 1 } },
		stop = "I >= 2", record = { events = true }, replicates = 10 }:incidence() print(#rows, rows[1].mean)`
	luatest.Prints(t, run, "1\t1")
}
