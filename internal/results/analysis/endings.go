package analysis

import (
	"context"
	"fmt"
	"slices"

	"epish/engine"
	"epish/internal/base/memory"
	"epish/internal/results/runlog"
)

// ending is how one replicate ended, with the counts of the infected states summed.
type ending struct {
	runlog.Ending
	population, entered, final int
	// open says that more could still have been infected.
	open bool
	// lastCaseEnded says that a case is known to have ended at the instant of a cut.
	lastCaseEnded bool
	// onlyCases says that, by the counts, every change began a case or befell one.
	onlyCases bool
	// passedBy says that agents left the first state by a way that the usual letters do not explain.
	passedBy bool
}

// tally is a replicate's counts of one state.
type tally struct{ initial, entered, final int }

func (y tally) entries() int { return y.entered - y.initial }
func (y tally) exits() int   { return y.entered - y.final }

func endings(ctx context.Context, run *runlog.Run, infected []string) ([]ending, error) {
	if err := checkStates(run, infected); err != nil {
		return nil, err
	}
	if err := memory.Require(200*float64(run.Completed), "analysing the replicates", "run fewer, or query the log"); err != nil {
		return nil, err
	}
	cut := map[int]runlog.Ending{}
	if err := run.EachCutOff(ctx, func(e runlog.Ending) { cut[e.Replicate] = e }); err != nil {
		return nil, err
	}
	var ends []ending
	var tallies []tally
	err := eachRow(ctx, run, `
		SELECT replicate, end_time, events, initial, entered, final, moves
		FROM replicates JOIN outcomes USING (run, replicate) WHERE run = ?1 ORDER BY replicate, position`, func(r row) error {
		if tallies = append(tallies, tally{r.whole(3), r.whole(4), r.whole(5)}); len(tallies) < len(run.States) {
			return nil
		}
		e, isCut := cut[r.whole(0)]
		if !isCut {
			e = runlog.Ending{Replicate: r.whole(0), Time: r.number(1), By: engine.Absorbed}
		}
		// Unlike the moves of walkers, those between groups put off the end.
		moved := r.whole(6) > 0 && (run.Counted || run.Stratified && run.By == "")
		end := ending{
			Ending: e, open: mayInfect(run, e, infected),
			onlyCases: !moved && onlyCases(run, tallies, infected, r.whole(2)), passedBy: passedBy(run, tallies),
		}
		for state, y := range tallies {
			if end.population += y.initial; slices.Contains(infected, run.States[state]) {
				end.entered, end.final, end.lastCaseEnded = end.entered+y.entered, end.final+y.final, end.lastCaseEnded || e.LeftAtEnd(state)
			}
		}
		ends, tallies = append(ends, end), tallies[:0]
		return nil
	})
	if err == nil && len(ends) == 0 && run.Status != runlog.ShardDone {
		err = fmt.Errorf("run %d has no finished replicate in this log", run.Number)
	}
	return ends, err
}

// onlyCases reports whether nobody was born, and every exit from the other states was a new case.
func onlyCases(run *runlog.Run, tallies []tally, infected []string, events int) bool {
	var firstCases, mostEntered, otherExits, exits int
	entry := slices.IndexFunc(run.States, func(name string) bool { return slices.Contains(infected, name) })
	for state, y := range tallies {
		exits += y.exits()
		if !slices.Contains(infected, run.States[state]) {
			otherExits += y.exits()
			continue
		}
		if firstCases, mostEntered = firstCases+y.initial, max(mostEntered, y.entered); run.States[state] == "E" {
			entry = state
		}
	}
	// Entries into a later state of a case take in those of the first cases.
	newCases := max(tallies[entry].entries(), mostEntered-firstCases)
	return exits == events && otherExits <= newCases
}

// passedBy reports whether more left the first state than I, E and V account for,
// in a replicate in which some state with an unfamiliar name was entered.
func passedBy(run *runlog.Run, tallies []tally) bool {
	missing, unfamiliar := tallies[0].exits(), false
	for state, y := range tallies {
		switch name := run.States[state]; name {
		case "I", "V":
			missing -= y.entries()
		case "E":
			missing -= y.final - y.initial
		default:
			unfamiliar = unfamiliar || state > 0 && !slices.Contains(healthyStates, name) && y.entries() > 0
		}
	}
	return unfamiliar && missing > 0
}
