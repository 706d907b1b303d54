package engine_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"epish/engine"
	"epish/engine/graph"
)

// forkPlans tests the random plans of every kind of space, and those whose policies contend.
func forkPlans(t *testing.T, test func(*testing.T, *plan)) {
	forEveryPlan(t, 0, samePlans, test)
	for seed := range uint64(12) {
		t.Run(fmt.Sprint("owners/", seed), func(t *testing.T) { test(t, inventContest(seed)) })
	}
	// These reach what the random ones seldom do: the kernel's frontier, and walkers who have most places to themselves.
	for name, space := range map[string]engine.Space{
		"forward": engine.Network{Graph: must(graph.ErdosRenyi(60, 0.06, seeded()))},
		"sparse":  engine.Places{Graph: must(graph.Ring(45, 4)), Agents: 10, MoveRate: engine.Number(9)},
	} {
		for seed := range uint64(4) {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				test(t, &plan{
					states: []string{"S", "I", "R"}, params: map[string]float64{"b": 1, "c": 1}, tmax: 6, seed: seed,
					space: space, init: []engine.Init{{State: "I", Count: 4}},
					rules: []planRule{{Rule: atRate("S", "I", 1.5, "I")}, {Rule: atRate("I", "R", 0.5)}},
				})
			})
		}
	}
}

// meddle changes all that it can. What a space refuses is left out.
func (p *plan) meddle(sim *engine.Sim, r *rand.Rand) {
	sim.Reseed(r.Uint64())
	succeed(sim.SetParam("b", 1+r.Float64()))
	must(sim.Hold(engine.Hold{Scale: map[string]float64{"b": 0.5}}))
	_ = sim.SetLayer("home", false)
	_ = sim.SetOpen(0, false)
	attr, most := "c", 1.0
	if p.groups != nil && slices.ContainsFunc(p.rules, func(r planRule) bool { return r.From == "" }) {
		attr, most = "frailty", 0.3 // groups refuse a new one that their shared births would read
	}
	_ = sim.SetPlaceAttr(0, attr, numberValue(most*r.Float64()))
	succeed(sim.Record("meddling", 1))
	succeed(sim.Schedule(engine.Policy{At: sim.Time() + 0.2, Action: func(*engine.Sim) error { return nil }}))
	if _, counted := sim.Space().(engine.Groups); counted {
		_, _, err := sim.Transfer(engine.Transfer{From: []string{engine.AnyState}, To: "I", Count: 3, Mark: true})
		succeed(err)
		return
	}
	if agents := must(sim.Sample(engine.AnyState, 4)); len(agents) == 4 {
		succeed(sim.SetState(agents[0], "I"))
		succeed(sim.SetAttr(agents[0], "c", numberValue(r.Float64())))
		_, _ = sim.Hold(engine.Hold{Isolate: agents[1:2]})
		_, _ = sim.RemoveEdge(agents[2], agents[3], "")
		succeed(sim.RemoveAgent(agents[3]))
		succeed(sim.SetAttr(agents[2], "note", engine.Value{Kind: engine.TextKind, Text: fmt.Sprint(r.IntN(3))}))
	}
	must(sim.AddAgent("S"))
}

// scenarioWithNotes lets meddle give agents a text.
func (p *plan) scenarioWithNotes(seed uint64) *engine.Scenario {
	s := p.scenarioInStrata(seed)
	if p.groups == nil {
		s.Model.Attrs = append(s.Model.Attrs, engine.Attr{Name: "note"})
	}
	return s
}

func notesOf(sim *engine.Sim) (notes []string) {
	for _, a := range must(sim.Agents(engine.AnyState)) {
		notes = append(notes, must(sim.Attr(a, "note")).Text)
	}
	return notes
}

func TestAForkGoesOnAsItsParentWouldAndSharesNothing(t *testing.T) {
	forkPlans(t, func(t *testing.T, p *plan) {
		r := rand.New(rand.NewPCG(p.seed, 5))
		p.endEarly()
		s := p.scenarioWithNotes(6)
		if p.seed%2 == 0 {
			s.Record = engine.Record{} // the kernel then makes changes unannounced
		}
		want, parent, used := runFresh(t, s, 1), must(engine.Start(s, 1)), must(engine.Start(s, 2))
		for _, dt := range []float64{-1, 0.5, r.Float64(), r.Float64()} {
			if dt >= 0 { // the first fork is of one that has not run at all
				succeed(parent.Advance(t.Context(), dt))
			}
			before := fingerprint(parent)
			parent.ForkInto(used)
			for _, fork := range []*engine.Sim{parent.Fork(), used, used.Fork()} {
				checkSharesNothing(t, fork, parent)
				succeed(fork.Advance(t.Context(), p.tmax))
				checkSameResult(t, "the fork", fork.Result(), want)
			}
			// This leaves used in some other shape for the next round.
			parent.ForkInto(used)
			p.meddle(used, r)
			succeed(used.Advance(t.Context(), 1))
			if fingerprint(parent) != before {
				t.Fatalf("at %g, running the forks changed their parent", parent.Time())
			}
		}
		fork := parent.Fork()
		before := fingerprint(fork)
		succeed(parent.Advance(t.Context(), p.tmax))
		checkSameResult(t, "the parent", parent.Result(), want)
		if p.meddle(parent, r); fingerprint(fork) != before {
			t.Fatal("running the parent changed its fork")
		}
	})
}

func TestAForkOfAChangedReplicateKeepsTheChanges(t *testing.T) {
	forkPlans(t, func(t *testing.T, p *plan) {
		r, parent := rand.New(rand.NewPCG(p.seed, 6)), must(engine.Start(p.scenarioWithNotes(7), 1))
		used := parent.Fork()
		for range 2 {
			succeed(parent.Advance(t.Context(), r.Float64()))
			p.meddle(parent, r)
			p.meddle(used, r)
		}
		// These changes wait, half dealt with, for the next event.
		succeed(parent.Advance(t.Context(), 0))
		_, _, err := parent.Transfer(engine.Transfer{From: []string{"I"}, To: "S", Count: 2})
		succeed(err)
		kept := used.Result()
		before := fingerprint(kept)
		parent.ForkInto(used)
		forks := []*engine.Sim{parent.Fork(), used}
		checkSharesNothing(t, used, parent)
		if p.groups == nil {
			for _, sim := range append(forks, parent) {
				succeed(sim.SetAttr(must(sim.Agents(engine.AnyState))[0], "note", engine.Value{Kind: engine.TextKind, Text: "1"}))
			}
			if got, want := notesOf(used), notesOf(parent); !slices.Equal(got, want) {
				t.Errorf("the fork has the notes %q, want %q", got, want)
			}
		}
		// Run together, they show the race detector anything that they share.
		var all errgroup.Group
		for _, sim := range append(forks, parent) {
			all.Go(func() error { return sim.Advance(t.Context(), p.tmax) })
		}
		succeed(all.Wait())
		for _, fork := range forks {
			checkSameResult(t, "the fork", fork.Result(), parent.Result())
		}
		if fingerprint(kept) != before {
			t.Error("using a Sim again changed a result that it had given")
		}
	})
}

// The small scenarios never fill a batch of the kernel, nor leave the front of the delays' queue.
func TestForksOfLargeReplicatesGoOnAlike(t *testing.T) {
	cases := largeCases()
	for name, c := range map[string]largeCase{
		"hubs": cases["sir/hubs"], "weights": cases["sis/weights"], "function": cases["sir/function"],
		"high-rate": cases["sis/high-rate"], "delays": largeDelayCases()["random"],
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := c.plan().scenario(1)
			s.Record = engine.Record{}
			parent := must(engine.Start(s, 1))
			succeed(parent.Advance(t.Context(), 1.5))
			fork := parent.Fork()
			succeed(fork.Advance(t.Context(), 1))
			parent.ForkInto(fork)
			checkSharesNothing(t, fork, parent)
			for _, sim := range []*engine.Sim{fork, parent} {
				succeed(sim.Advance(t.Context(), 1.5))
			}
			checkSameResult(t, "the fork", fork.Result(), parent.Result())
		})
	}
}

func midEpidemic(rules ...engine.Rule) *engine.Sim {
	sim := must(engine.Start(outbreak(randomNetwork(1000), 0, rules...), 1))
	for must(sim.Count("S")) > 500 {
		succeed(sim.Step(context.Background()))
	}
	return sim
}

var forkedModels = map[string][]engine.Rule{
	"sir": {spreads(0.3), endsIn("R")},
	"sis": {spreads(0.3), endsIn("S")},
	"function": {{From: "S", To: "I", Rate: engine.Func(func(v *engine.View) (float64, error) {
		return 0.3 * float64(v.Near("I")), nil
	})}, endsIn("R")},
	"delays": {spreads(0.3), after("I", "R", 1)},
}

func TestForkingIntoAUsedSimAllocatesNothing(t *testing.T) {
	for name, rules := range forkedModels {
		parent := midEpidemic(rules...)
		fork := parent.Fork()
		if allocations := testing.AllocsPerRun(5, func() { parent.ForkInto(fork) }); allocations > 0 {
			t.Errorf("%s: %g allocations", name, allocations)
		}
	}
}

func BenchmarkFork(b *testing.B) {
	for name, rules := range sortedItems(forkedModels) {
		parent := midEpidemic(rules...)
		b.Run(name+"/new", func(b *testing.B) {
			for b.Loop() {
				parent.Fork()
			}
		})
		b.Run(name+"/reused", func(b *testing.B) {
			for fork := parent.Fork(); b.Loop(); {
				parent.ForkInto(fork)
			}
		})
	}
}
