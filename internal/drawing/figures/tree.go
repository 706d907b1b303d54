package figures

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"epish/engine"
	"epish/internal/drawing/render"
	"epish/internal/results/analysis"
	"epish/internal/results/runlog"
)

const mostCases = 50000

func (c *catalogue) tree(ctx context.Context, p Plot) (*sheet, error) {
	if len(c.rows) > 1 {
		return nil, errors.New("a tree shows one run; pick it with where, or plot its result")
	}
	run, replicate, logged := c.runs[c.rows[0]], cmp.Or(p.Replicate, 1), false
	if err := run.EachLogged(ctx, func(other int) { logged = logged || other == replicate }); err != nil {
		return nil, err
	}
	if !logged {
		return nil, fmt.Errorf("run %d has no replicate %d; the log holds %d", run.Number, replicate, run.Completed)
	}
	var starts, events []runlog.Event
	keepIn := func(list *[]runlog.Event) func(runlog.Event) error {
		return func(e runlog.Event) error {
			*list = append(*list, e)
			return nil
		}
	}
	if err := cmp.Or(run.EachStart(ctx, replicate, keepIn(&starts)), run.EachEvent(ctx, replicate, keepIn(&events))); err != nil {
		return nil, err
	}
	s, err := treeSheet(p, run.States, starts, events)
	if err == nil {
		s.notes, err = analysis.TreeNotes(ctx, run, replicate, s.States)
	}
	return s, err
}

func (l Live) events(log []engine.Event) []runlog.Event {
	state := func(i int16) string {
		if i < 0 {
			return ""
		}
		return l.States[i]
	}
	events := make([]runlog.Event, len(log))
	for i, e := range log {
		events[i] = runlog.Event{Time: e.Time, Agent: l.Result.AgentName(e.Agent), From: state(e.From), To: state(e.To)}
		if e.Source != engine.Nobody {
			events[i].Source = l.Result.AgentName(e.Source)
		}
	}
	return events
}

func treeSheet(p Plot, states []string, starts, events []runlog.Event) (*sheet, error) {
	if p.X != "" || p.Y != nil || p.By != nil || p.Panels != nil || p.Share {
		return nil, errors.New("a tree takes no x, y, by, panels or share")
	}
	if err := checkStates(p.States, states); err != nil {
		return nil, err
	}
	cases, infected := infections(p.States, starts, events)
	switch {
	case len(starts)+len(events) == 0:
		return nil, errors.New("a tree needs the events; add record = { events = true } to the scenario" + analysis.NeedsAgents)
	case len(cases) == 0:
		return nil, errors.New("there is nothing to plot: no agent infected another")
	case len(cases) > mostCases:
		return nil, fmt.Errorf("a tree of %d cases could not be made out; the most is %d, so stop the replicate sooner", len(cases), mostCases)
	}
	panel := render.Tree(cases)
	p.States = infected
	return &sheet{Plot: p, table: &Table{}, rows: []int{0}, tree: &panel, xLabel: panel.X.Label, yLabel: panel.Y.Label}, nil
}

// infections returns the changes that have a source, into any state or one of
// those given, along with the first cases and the infections from outside. It also
// returns the states that it takes to be infected.
func infections(into []string, starts, events []runlog.Event) (cases []render.Infection, states []string) {
	isPassedOn := func(e runlog.Event) bool {
		return e.Source != "" && e.From != e.To && (into == nil || slices.Contains(into, e.To))
	}
	// No state's name says that it is one of infection, but who caught and passed it on does.
	susceptible, infected, present := map[string]bool{}, map[string]bool{"I": into == nil}, map[string]string{}
	for _, e := range slices.Concat(starts, events) {
		if isPassedOn(e) {
			susceptible[e.From], infected[e.To], infected[present[e.Source]] = true, true, true
		}
		present[e.Agent] = e.To
	}
	maps.DeleteFunc(infected, func(state string, is bool) bool { return !is || state == "" })
	for _, e := range starts {
		if infected[e.To] {
			cases = append(cases, render.Infection{Agent: e.Agent})
		}
	}
	for _, e := range events {
		if isPassedOn(e) || e.Source == "" && e.From != e.To && infected[e.To] && (susceptible[e.From] || e.From == "") {
			cases = append(cases, render.Infection{Time: e.Time, Agent: e.Agent, Source: e.Source})
		}
	}
	return cases, slices.Sorted(maps.Keys(infected))
}
