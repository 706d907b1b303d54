package scripts_test

import (
	"fmt"
	"math"
	"testing"

	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
)

func TestWalkersMatchTheirReference(t *testing.T) {
	out := run(t, "testdata/walkers_at_20.lua")
	for graph, want := range map[string]float64{"complete": 47.67, "torus": 45.00, "ring": 37.44} {
		got := out.sample("SELECT final FROM outcomes JOIN params USING (run) WHERE state = 'I' AND value = ?", graph)
		stattest.Reference(t, graph, got.Mean(), got.StdErr(), want, 0.07)
	}
}

func TestWalkersStaysAreExponential(t *testing.T) {
	out := run(t, "walkers_scis.lua", "experiments=single", "tmax=100", "replicates=2", "lambda=2", "tau=3", "gamma=0.5")
	// Stays that begin long before the end all finish, so none is lost for being long.
	const stays = `SELECT length FROM (
		SELECT t, to_state, lead(t) OVER (PARTITION BY agent ORDER BY seq) - t AS length
		FROM events WHERE (from_state = to_state) = ?) WHERE t < 60 AND to_state LIKE ?`
	for _, stay := range []struct {
		name  string
		move  bool
		state string
		rate  float64
	}{{"at a vertex", true, "%", 2}, {"in C", false, "C", 3}, {"in I", false, "I", 0.5}} {
		var lengths []float64
		for _, row := range out.rows(stays, stay.move, stay.state) {
			lengths = append(lengths, row[0])
		}
		stattest.Distribution(t, stay.name, lengths, func(x float64) float64 { return 1 - math.Exp(-stay.rate*x) })
		stattest.Mean(t, stay.name, stattest.Of(lengths...), 1/stay.rate)
	}
	out.wrote("walkers_output/stays.csv", "walkers_output/time_with_count.csv", "walkers_output/walker_149.csv",
		"figures/walkers_counts.png", "figures/walkers_stays.png", "figures/walkers_vertices.png", "figures/walkers.gif")
}

func TestWalkersReproduceThePublishedThresholds(t *testing.T) {
	testenv.Long(t)
	out := run(t, "walkers_scis.lua", "experiments=thresholds", "threshold_replicates=10")
	const durations = `SELECT avg(end_time), run FROM replicates JOIN params USING (run)
		WHERE name = 'published' AND value = ? GROUP BY run`
	for side, lasts := range map[string]bool{"dies early": false, "lasts": true} {
		rows := out.rows(durations, side)
		if len(rows) != 6 {
			t.Errorf("%d points say %q, want 6", len(rows), side)
		}
		for _, row := range rows {
			// A threshold is where the mean duration passes half of the time allowed.
			if row[0] > 50_000 != lasts {
				t.Errorf("run %v %s as published, but its mean duration is %v", row[1], side, row[0])
			}
		}
	}
}

func TestWalkersSweepTheirPhaseTransitions(t *testing.T) {
	out := run(t, "walkers_scis.lua", "experiments=walkers,mobility,first_cases", "vertices=25", "tmax=100", "replicates=5",
		"walker_counts=5,100", "mobile_walkers=18", "mobilities=0.1,20", "infected_shares=0.2,0.9")
	for _, side := range []struct {
		sweep, name string
		dies, lasts float64
	}{{"by_count", "walkers", 5, 100}, {"by_first_cases", "walkers", 5, 100}, {"by_mobility", "mobility", 0.1, 20}} {
		const query = `SELECT end_time FROM replicates JOIN runs USING (run) JOIN params p USING (run)
			WHERE sweep = ? AND p.name = ? AND value = ?`
		short := out.sample(query, "walkers_"+side.sweep, side.name, side.dies).Mean()
		long := out.sample(query, "walkers_"+side.sweep, side.name, side.lasts).Mean()
		if !(short < 50 && long > 50) {
			t.Errorf("%s: the mean durations are %v and %v", side.sweep, short, long)
		}
		out.wrote(fmt.Sprintf("figures/walkers_%s.png", side.sweep))
	}
}

func TestWalkersRefuseBadArguments(t *testing.T) {
	refuses(t, `experiment "all" is not`, "walkers_scis.lua", "experiments=all")
	refuses(t, `graph "rign" is not complete`, "walkers_scis.lua", "graph=rign")
	refuses(t, "such as 49 or 64, not 50", "walkers_scis.lua", "graph=torus", "vertices=50")
	refuses(t, "300 first cases cannot be picked from 150", "walkers_scis.lua", "infected=2")
}
