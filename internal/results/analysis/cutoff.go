package analysis

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"epish/engine"
	"epish/internal/base/ticks"
	"epish/internal/results/runlog"
)

// cutOff gathers the replicates whose ends may have hidden something from an analysis.
type cutOff struct {
	count int
	first float64
	ways  []string
	// states are those whose counts could still have changed.
	states []string
	// byRule says that not all rest on a pending action, and known that the log tells.
	byRule, known bool
}

func (c *cutOff) add(e runlog.Ending) {
	if c.count++; c.count == 1 || e.Time < c.first {
		c.first = e.Time
	}
	way := string(e.By)
	if e.By == runlog.Paused {
		way = "a pause"
	}
	c.ways = with(c.ways, way)
	c.byRule, c.known = c.byRule || !e.ActionPending(), c.known || e.Known()
}

func with(list []string, item string) []string {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// note words what could still have happened and its effect, or returns "" if no replicate was added.
func (c *cutOff) note(replicates int, could, effect string) string {
	if c.count == 0 {
		return ""
	}
	slices.Sort(c.ways)
	who, when := fmt.Sprintf("%d of %d replicates were", c.count, replicates), fmt.Sprintf(", the first at time %.4g,", c.first)
	if replicates == 1 {
		who, when = "the replicate was", fmt.Sprintf(" at time %.4g,", c.first)
	}
	if slices.Equal(c.ways, []string{string(engine.TMax)}) {
		when = ""
	}
	switch {
	case !c.known:
		could = "and this log, from an earlier release, does not tell whether " + could
	case !c.byRule:
		could = "while an action could still run, and so " + could
	default:
		could = "while " + could
	}
	return fmt.Sprintf("%s cut off by %s%s %s; %s", who, strings.Join(c.ways, " or "), when, could, effect)
}

// changes words the states that could have changed.
func (c *cutOff) changes() string {
	const mostNames = 6
	if len(c.states) == 0 || len(c.states) > mostNames {
		return "counts could still change"
	}
	return strings.Join(c.states, ", ") + " could still change"
}

// findCutOff gathers the replicates of runs that have a state for which open holds.
func findCutOff(ctx context.Context, runs []*runlog.Run, open func(run *runlog.Run, e runlog.Ending, state int) bool) (c cutOff, err error) {
	for _, run := range runs {
		err := run.EachCutOff(ctx, func(e runlog.Ending) {
			found := false
			for state, name := range run.States {
				if open(run, e, state) {
					found, c.states = true, with(c.states, name)
				}
			}
			if found {
				c.add(e)
			}
		})
		if err != nil {
			return c, err
		}
	}
	return c, nil
}

func completed(runs []*runlog.Run) int {
	count, _ := runlog.CountReplicates(runs)
	return count
}

// SeriesNote says why the series of some states may be wrong, or returns "".
func SeriesNote(ctx context.Context, runs []*runlog.Run, states ...string) (string, error) {
	effect := "the last counts are carried forward, so later values may be wrong"
	c, err := findCutOff(ctx, runs, func(run *runlog.Run, e runlog.Ending, state int) bool {
		_, within := run.Stratum()
		open := e.MayChange(state) || within // agents may go from one stratum to another
		if run.OfEntries() {
			open, effect = e.MayEnter(state), "they have no later entries, so later values may be too low"
		}
		return open && ticks.Before(e.Time, run.LastTime()) && slices.Contains(states, run.States[state])
	})
	return c.note(completed(runs), c.changes(), effect), err
}

// OutcomeNote says which quantities might have been otherwise if the replicates had
// gone on, or returns "". It looks at those that ended in some ways or, with none, at all.
func OutcomeNote(ctx context.Context, runs []*runlog.Run, quantities []runlog.Quantity, ways ...engine.Ending) (string, error) {
	c, err := findCutOff(ctx, runs, func(run *runlog.Run, e runlog.Ending, state int) bool {
		return (ways == nil || slices.Contains(ways, e.By)) && slices.ContainsFunc(quantities, func(q runlog.Quantity) bool {
			ofState := q.Of == "" || q.Of == run.States[state]
			switch q.Kind {
			case "initial", "time_average":
				return false
			case "peak", "peak_time", "entered":
				return ofState && e.MayEnter(state)
			case "final":
				return ofState && e.MayChange(state)
			}
			return e.MayChange(state)
		})
	})
	return c.note(completed(runs), c.changes(), "outcomes are as they stood then"), err
}

// TimeAverageNote says how many time averages cover less than burn_in to tmax, or returns "".
func TimeAverageNote(ctx context.Context, runs []*runlog.Run) (string, error) {
	var beforeTMax, beforeBurnIn int
	for _, run := range runs {
		early, earlier, err := run.CountEarlyEnds(ctx)
		if err != nil {
			return "", err
		}
		beforeTMax, beforeBurnIn = beforeTMax+early, beforeBurnIn+earlier
	}
	const (
		meaning = "each time_average runs to its own replicate's end, and %d of %d ended before "
		instead = "burn_in, which gives the final count if nothing could change and otherwise no value"
	)
	switch {
	case beforeTMax > 0 && beforeBurnIn > 0:
		return fmt.Sprintf(meaning+"tmax; %d ended before "+instead, beforeTMax, completed(runs), beforeBurnIn), nil
	case beforeTMax > 0:
		return fmt.Sprintf(meaning+"tmax", beforeTMax, completed(runs)), nil
	case beforeBurnIn > 0:
		return fmt.Sprintf(meaning+instead, beforeBurnIn, completed(runs)), nil
	}
	return "", nil
}

// QuantityNotes says all that the replicates' ends mean for some quantities.
func QuantityNotes(ctx context.Context, runs []*runlog.Run, quantities []runlog.Quantity) (Notes, error) {
	cut, err := OutcomeNote(ctx, runs, quantities)
	var averages string
	if err == nil && slices.ContainsFunc(quantities, func(q runlog.Quantity) bool { return q.Kind == "time_average" }) {
		averages, err = TimeAverageNote(ctx, runs)
	}
	return notes(cut, averages), err
}

const couldInfect = "more could still be infected"

// AvertedNote says why a difference in the entries into some states may be wrong, or returns "".
func AvertedNote(ctx context.Context, runs []*runlog.Run, states []string) (string, error) {
	c, err := findCutOff(ctx, runs, func(run *runlog.Run, e runlog.Ending, state int) bool {
		return state == 0 && mayInfect(run, e, states)
	})
	return c.note(completed(runs), couldInfect, "an infection that would have come later is not counted, and may pass for averted"), err
}

// TreeNotes says whether a replicate's tree of entries into some states could have grown.
func TreeNotes(ctx context.Context, run *runlog.Run, replicate int, states []string) (Notes, error) {
	c, err := findCutOff(ctx, []*runlog.Run{run}, func(run *runlog.Run, e runlog.Ending, state int) bool {
		return state == 0 && e.Replicate == replicate && mayInfect(run, e, states)
	})
	return notes(c.note(1, couldInfect, "the tree ends there")), err
}

// mayInfect reports whether an agent could still have entered the infected states from outside them.
func mayInfect(run *runlog.Run, e runlog.Ending, infected []string) bool {
	enters, leaves := false, e.MayBear()
	for state, name := range run.States {
		if slices.Contains(infected, name) {
			enters = enters || e.MayEnter(state)
		} else {
			leaves = leaves || e.MayLeave(state)
		}
	}
	return enters && leaves
}
