package scripts_test

import (
	"fmt"
	"strings"
	"testing"

	"epish/internal/testkit/stattest"
)

func TestVoluntaryVaccinationMatchesItsReference(t *testing.T) {
	for _, reference := range []struct {
		shape, replicates int
		finals            [3][2]float64 // S, R and V, with their standard errors
	}{
		{30, 1600, [3][2]float64{{42.2, 0.2}, {682.2, 0.4}, {275.6, 0.3}}},
		{10, 1400, [3][2]float64{{50.3, 0.2}, {668.8, 0.4}, {280.8, 0.3}}},
		{3, 700, [3][2]float64{{77.3, 0.3}, {627.7, 0.4}, {295.0, 0.3}}},
		{1, 300, [3][2]float64{{162.9, 0.3}, {539.9, 0.4}, {297.3, 0.3}}},
	} {
		out := run(t, "sirv_configuration.lua", "questions=spread", "nus=2",
			fmt.Sprint("shapes=", reference.shape), fmt.Sprint("replicates=", reference.replicates))
		for i, state := range []string{"S", "R", "V"} {
			got, want := out.sample("SELECT final FROM outcomes WHERE state = ?", state), reference.finals[i]
			stattest.Reference(t, fmt.Sprint(state, " at shape ", reference.shape), got.Mean(), got.StdErr(), want[0], want[1])
		}
	}
}

func TestVoluntaryVaccinationPassesItsChecks(t *testing.T) {
	out := run(t, "testdata/sirv_checks.lua", "questions=")
	const named = "events JOIN runs USING (run) WHERE name = "
	for _, check := range []struct {
		what, count string
		least, most float64
	}{
		{"a sure contact is infected, then recovers", `(SELECT 1 FROM ` + named + `'pair' AND agent = 'other'
			GROUP BY replicate HAVING count(*) = 2 AND min(iif(to_state = 'I', t, NULL)) < min(iif(to_state = 'R', t, NULL)))`, 300, 300},
		{"infection reaches the far end of a line", named + `'line' AND agent = 'far' AND to_state = 'I'`, 1, 300},
		{"infection skips the middle of a line", `events e JOIN runs USING (run) WHERE name = 'line' AND agent = 'far' AND to_state IN ('I', 'R')
			AND NOT EXISTS (SELECT 1 FROM events m WHERE (m.run, m.replicate) = (e.run, e.replicate) AND m.agent = 'middle' AND m.t < e.t)`, 0, 0},
		{"all cases end recovered", `outcomes JOIN runs USING (run) WHERE name = 'all' AND state = 'R' AND final = 4`, 300, 300},
		{"the cases around an immune hub recover", `events JOIN runs USING (run) WHERE name IN ('vaccinated', 'recovered')`, 1800, 1800},
		{"a vaccinated hub changes", named + `'vaccinated' AND agent = 'hub'`, 0, 0},
		{"a recovered hub changes", named + `'recovered' AND agent = 'hub'`, 0, 0},
		{"infection crosses its own component", named + `'components' AND agent = 'b'`, 1, 600},
		{"the other component changes", named + `'components' AND agent IN ('x', 'y', 'z')`, 0, 0},
	} {
		if got := out.rows("SELECT count(*) FROM " + check.count)[0][0]; got < check.least || got > check.most {
			t.Errorf("%s: %g times, want %g to %g", check.what, got, check.least, check.most)
		}
	}
}

func TestEveryHistoryFollowsTheRulesOfVoluntaryVaccination(t *testing.T) {
	out := run(t, "sirv_configuration.lua", "questions=spread", "shapes=3", "nus=2", "replicates=5", "events=true")
	for replicate := 1; replicate <= 5; replicate++ {
		const susceptible, infected, recovered, vaccinated = 0, 1, 2, 3
		var states [1001]float64
		for _, start := range out.rows("SELECT agent, instr('IRV', state) FROM starts WHERE replicate = ?", replicate) {
			states[int(start[0])] = start[1]
		}
		events := out.rows(`SELECT agent, instr('IRV', from_state), instr('IRV', to_state), coalesce(source, 0)
			FROM events WHERE replicate = ? ORDER BY t`, replicate)
		for _, e := range events {
			agent, from, to, source := int(e[0]), e[1], e[2], int(e[3])
			allowed := from == susceptible && (to == infected && states[source] == infected || to == vaccinated) ||
				from == infected && to == recovered
			if !allowed || states[agent] != from {
				t.Fatalf("replicate %d: agent %d, in state %g, has the event %v", replicate, agent, states[agent], e)
			}
			states[agent] = to
		}
		if logged := out.rows("SELECT events FROM replicates WHERE replicate = ?", replicate)[0][0]; int(logged) != len(events) || logged == 0 {
			t.Errorf("replicate %d had %g events, and the log has %d", replicate, logged, len(events))
		}
	}
}

func TestVoluntaryVaccinationAnswersItsThreeQuestions(t *testing.T) {
	out := run(t, "sirv_configuration.lua", "shapes=1", "nus=2", "efforts=1,4", "replicates=20")
	out.wrote("figures/sirv_spread.png", "figures/sirv_strategy.png", "figures/sirv_first_cases.png")
	if questions := strings.Count(out.stdout, "?"); questions != 3 {
		t.Errorf("%d questions in\n%s", questions, out.stdout)
	}
	peakTime := func(variant string) float64 {
		return out.sample("SELECT peak_time FROM outcomes JOIN runs USING (run) WHERE name = ? AND state = 'I'", variant).Mean()
	}
	if hubs, random, leaves := peakTime("hubs"), peakTime("random"), peakTime("leaves"); !(hubs < random && random < leaves) {
		t.Errorf("the peak comes at %g from hubs, %g from anyone and %g from leaves", hubs, random, leaves)
	}
}
