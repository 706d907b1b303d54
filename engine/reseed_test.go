package engine_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine"
	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
)

// futures runs reseeded forks of one replicate for a time.
func futures(t *testing.T, parent *engine.Sim, dt float64, count uint64, each func(*engine.Result)) {
	for seed := range count {
		fork := parent.Fork()
		fork.Reseed(seed)
		succeed(fork.Advance(t.Context(), dt))
		each(fork.Result())
	}
}

func configurationOf(result *engine.Result) int {
	configuration := infectedDigit
	for _, e := range result.Log {
		configuration += int(e.To-e.From) * powerOf3(int(e.Agent))
	}
	return configuration
}

// Nothing that the parent had drawn ahead may show in its forks.
func TestReseededForksFollowTheMasterEquationFromWhereTheyPart(t *testing.T) {
	for _, name := range []string{"plain", "weighted", "complete"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := smallGraphs()[name]
			parent := must(engine.Start(&engine.Scenario{
				Model: recoveryModel(2, "S"), Space: engine.Network{Graph: g}, Record: engine.Record{Events: true, NoSeries: true},
				Init: []engine.Init{{State: "I", Names: []string{"1"}}},
			}, 1))
			for agent := range engine.Agent(3) {
				succeed(parent.SetState(agent+1, "I"))
			}
			succeed(parent.Advance(t.Context(), 0.3))
			counts := make([]int, powerOf3(g.Nodes()))
			futures(t, parent, 0.4, 1500, func(r *engine.Result) { counts[configurationOf(r)]++ })
			want := newMasterEquation(g, 2, susceptibleDigit).solve(configurationOf(parent.Result()), 0.4)
			stattest.Frequencies(t, "the configuration", counts, want)
		})
	}
}

func TestReseededForksOfGroupsFollowTheirChain(t *testing.T) {
	for seed, leap := range []float64{0, 0, 0.5} {
		p := inventChain(uint64(100+seed), leap)
		parent, fork := must(engine.Start(p.scenarioWithNoSeries(), 1)), new(engine.Sim)
		// Moves at time 0 would give every fork one start.
		if !slices.ContainsFunc(p.groups.Moves, func(m engine.Move) bool { return m.Time == 0 }) {
			succeed(parent.Advance(t.Context(), 1e-9))
		}
		checkChain(t, p, func(replicate int) *engine.Result {
			parent.ForkInto(fork)
			fork.Reseed(uint64(replicate))
			succeed(fork.Advance(t.Context(), p.tmax))
			return fork.Result()
		})
	}
}

func TestReseededWalkersMoveAfresh(t *testing.T) {
	const walkers, dt = 30, 0.05
	parent := must(engine.Start(scis(smallGraphs()["plain"], walkers, 10), 1))
	succeed(parent.Advance(t.Context(), 0.2))
	before, counts, chances := parent.Result().Moves, make([]int, 30), make([]float64, 30)
	futures(t, parent, dt, 1000, func(r *engine.Result) { counts[r.Moves-before]++ })
	for moves := range chances {
		chances[moves] = distuv.Poisson{Lambda: walkers * walkRate * dt}.Prob(float64(moves))
	}
	stattest.Frequencies(t, "the moves", counts, chances)
}

func TestReseedingKeepsTheDistribution(t *testing.T) {
	testenv.Long(t)
	forPlansIn(t, append([]spaceKind{countedGroups}, spaceKinds...), 100, 103, func(t *testing.T, p *plan) {
		s := p.scenario(1)
		agreeWith(t, p, func(replicate int) *engine.Result {
			sim := must(engine.Start(s, replicate))
			succeed(sim.Advance(t.Context(), 1.4))
			sim.Reseed(1)
			succeed(sim.Advance(t.Context(), p.tmax))
			return sim.Result()
		})
	})
}
