package engine_test

import (
	"context"
	"fmt"
	"hash/maphash"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"epish/engine"
)

// forkPlans tests the random plans of every kind of space, and those whose policies contend.
func forkPlans(t *testing.T, test func(*testing.T, *plan)) {
	forRandomPlans(t, 0, samePlans, test)
	for seed := range uint64(12) {
		t.Run(fmt.Sprint("owners/", seed), func(t *testing.T) { test(t, inventContest(seed)) })
	}
}

// meddle changes all that it can. What a space refuses is left out.
func meddle(sim *engine.Sim, r *rand.Rand) {
	sim.Reseed(r.Uint64())
	succeed(sim.SetParam("b", 1+r.Float64()))
	_ = sim.SetLayer("home", false)
	_ = sim.SetOpen(0, false)
	_ = sim.SetPlaceAttr(0, "c", numberValue(r.Float64()))
	succeed(sim.Record("meddling", 1))
	succeed(sim.Schedule(engine.Policy{At: sim.Time() + 0.2, Action: func(*engine.Sim) error { return nil }}))
	if agents := must(sim.Sample(engine.AnyState, 4)); len(agents) == 4 {
		succeed(sim.SetState(agents[0], "I"))
		succeed(sim.SetAttr(agents[0], "c", numberValue(r.Float64())))
		_, _ = sim.Hold(engine.Hold{Isolate: agents[1:2]})
		_, _ = sim.RemoveEdge(agents[2], agents[3], "")
		succeed(sim.RemoveAgent(agents[3]))
	}
	must(sim.AddAgent("S"))
}

func TestAForkGoesOnAsItsParentWouldAndSharesNothing(t *testing.T) {
	forkPlans(t, func(t *testing.T, p *plan) {
		r := rand.New(rand.NewPCG(p.seed, 5))
		p.endEarly()
		s := p.scenario(6)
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
				succeed(fork.Advance(t.Context(), p.tmax))
				checkSameResult(t, "the fork", fork.Result(), want)
			}
			// This leaves used in some other shape for the next round.
			parent.ForkInto(used)
			meddle(used, r)
			succeed(used.Advance(t.Context(), 1))
			if fingerprint(parent) != before {
				t.Fatalf("at %g, running the forks changed their parent", parent.Time())
			}
		}
		fork := parent.Fork()
		before := fingerprint(fork)
		succeed(parent.Advance(t.Context(), p.tmax))
		checkSameResult(t, "the parent", parent.Result(), want)
		if meddle(parent, r); fingerprint(fork) != before {
			t.Fatal("running the parent changed its fork")
		}
	})
}

func TestAForkOfAChangedReplicateKeepsTheChanges(t *testing.T) {
	forkPlans(t, func(t *testing.T, p *plan) {
		r, parent := rand.New(rand.NewPCG(p.seed, 6)), must(engine.Start(p.scenario(7), 1))
		used := parent.Fork()
		for range 2 {
			succeed(parent.Advance(t.Context(), r.Float64()))
			meddle(parent, r)
			meddle(used, r)
		}
		kept := used.Result()
		before := fingerprint(kept)
		parent.ForkInto(used)
		forks := []*engine.Sim{parent.Fork(), used}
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

// fingerprint hashes all the memory that a value reaches.
func fingerprint(value any) uint64 { return hashOf(reflect.ValueOf(value), map[uintptr]bool{}) }

// sharedCaches fill as they are read, under locks, with what any reader would find.
var sharedCaches = []string{"*graph.Graph", "*csr.Data", "*lattice.Lattice"}

var hashSeed = maphash.MakeSeed()

func hashOf(v reflect.Value, seen map[uintptr]bool) (sum uint64) {
	add := func(x uint64) { sum = maphash.Comparable(hashSeed, [2]uint64{sum, x}) }
	switch v.Kind() {
	case reflect.Pointer:
		if add(uint64(v.Pointer())); !v.IsNil() && !seen[v.Pointer()] && !slices.Contains(sharedCaches, v.Type().String()) {
			seen[v.Pointer()] = true
			add(hashOf(v.Elem(), seen))
		}
	case reflect.Interface:
		add(hashOf(v.Elem(), seen))
	case reflect.Struct:
		for i := range v.NumField() {
			add(hashOf(v.Field(i), seen))
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			add(hashOf(v.Index(i), seen))
		}
	case reflect.Map: // in any order
		for key, value := range v.Seq2() {
			sum += maphash.Comparable(hashSeed, [2]uint64{hashOf(key, seen), hashOf(value, seen)})
		}
	case reflect.String:
		add(maphash.String(hashSeed, v.String()))
	case reflect.Bool:
		add(maphash.Comparable(hashSeed, v.Bool()))
	default:
		switch {
		case v.CanInt():
			add(uint64(v.Int()))
		case v.CanUint():
			add(v.Uint())
		case v.CanFloat():
			add(math.Float64bits(v.Float()))
		}
	}
	return sum
}
