package direct_test

import (
	"math"
	"slices"
	"testing"

	"epish/engine/graph"
	"epish/engine/internal/model"
	"epish/engine/internal/parttest"
	"epish/engine/internal/process/direct"
	"epish/engine/internal/streams"
	"epish/engine/internal/world"
	"epish/internal/testkit/stattest"
)

// The kernel runs SIR on a sparse graph by its frontier, and SIS by its lists.
func forBothMethods(t *testing.T, test func(t *testing.T, rules []direct.Rule)) {
	for name, to := range map[string]uint8{"frontier": parttest.R, "lists": parttest.S} {
		t.Run(name, func(t *testing.T) {
			test(t, []direct.Rule{
				{From: parttest.S, To: parttest.I, Source: parttest.I, Contact: true, Plain: true, Rate: 3},
				{ID: 1, From: parttest.I, To: to, Plain: true, Rate: 1},
			})
		})
	}
}

// run starts from one case, and makes the changes that are proposed until there have been some.
func run(w *world.World, rules []direct.Rule, replicate int, proposed model.StateSet, changes int64) {
	var k direct.Kernel
	parttest.Begin(w, replicate, 1)
	k.Reset(w.Agents)
	k.Reseed(w.Streams.For(streams.Kernel))
	k.Propose(&proposed)
	k.Load(rules, direct.NewStubs(&w.Contacts.Layout.Graph.Out), 3)
	for k.Schedule(0); !k.Idle() && w.Agents.Events() < changes; k.Schedule(w.Clock.Now()) {
		pause, event := k.Run(direct.Limits{Horizon: math.Inf(1), Events: changes - 1})
		if w.Clock.MoveTo(k.Next()); pause == direct.Proposed {
			w.Agents.Change(event.Slot, rules[event.Rule].To, model.Nobody)
			k.Changed(event.Slot, rules[event.Rule].From, rules[event.Rule].To)
		}
	}
}

func TestTheFirstChangeOnARingHasTheRatesOfItsRules(t *testing.T) {
	forBothMethods(t, func(t *testing.T, rules []direct.Rule) {
		const replicates, total = 10_000, 2*3 + 1.0
		w := parttest.OnGraph(model.Spec{}, parttest.Must(graph.Ring(5, 2)))
		var times stattest.Sample
		recoveries := 0
		for replicate := range replicates {
			run(w, rules, replicate, model.StateSet{}, 1)
			if times.Add(w.Agents.LastChange()); w.Agents.Count(parttest.I) == 0 {
				recoveries++
			}
		}
		stattest.Mean(t, "its time", times, 1/total)
		stattest.Proportion(t, "recoveries", recoveries, replicates, 1/total)
	})
}

func TestProposingChangesDrawsTheSameNumbersAsMakingThem(t *testing.T) {
	forBothMethods(t, func(t *testing.T, rules []direct.Rule) {
		g := parttest.Must(graph.Ring(200, 6))
		made, proposed := parttest.OnGraph(model.Spec{}, g), parttest.OnGraph(model.Spec{}, g)
		for replicate := range 20 {
			run(made, rules, replicate, model.StateSet{}, 300)
			run(proposed, rules, replicate, model.StateSet{parttest.I: true}, 300)
			if !slices.Equal(made.Agents.States(), proposed.Agents.States()) || made.Agents.LastChange() != proposed.Agents.LastChange() {
				t.Fatalf("replicate %d ends at %g or at %g", replicate, made.Agents.LastChange(), proposed.Agents.LastChange())
			}
		}
	})
}
