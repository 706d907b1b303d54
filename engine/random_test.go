package engine_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"epish/engine"
	"epish/engine/internal/process/delays"
	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
)

func TestRandomModelsAgreeWithTheLiteralSimulator(t *testing.T) {
	forRandomPlans(t, 0, 2, agreeToAnyEnd)
}

func TestManyMoreRandomModelsAgreeWithTheLiteralSimulator(t *testing.T) {
	testenv.Long(t)
	forRandomPlans(t, 2, 40, agreeToAnyEnd)
}

func TestRandomGroupsAgreeWithTheLiteralSimulator(t *testing.T) {
	forPlansIn(t, []spaceKind{countedGroups}, 0, 4, agreeToAnyEnd)
}

func TestManyMoreRandomGroupsAgreeWithTheLiteralSimulator(t *testing.T) {
	testenv.Long(t)
	forPlansIn(t, []spaceKind{countedGroups}, 4, 20, agreeToAnyEnd)
}

func agreeToAnyEnd(t *testing.T, p *plan) {
	if p.endEarly(); p.groups != nil {
		p.moveCounts()
	}
	agreeWithLiteral(t, p, p.scenario(1))
}

// forRandomPlans tests the plans of some seeds in every kind of space that has individuals.
func forRandomPlans(t *testing.T, first, end uint64, test func(*testing.T, *plan)) {
	forPlansIn(t, spaceKinds, first, end, test)
}

func forGroupPlans(t *testing.T, first, end uint64, test func(*testing.T, *plan)) {
	forPlansIn(t, groupKinds, first, end, test)
}

func forEveryPlan(t *testing.T, first, end uint64, test func(*testing.T, *plan)) {
	forPlansIn(t, everyKind, first, end, test)
}

func seededBy(p *plan) *rand.Rand { return rand.New(rand.NewPCG(p.seed, 8)) }

func forPlansIn(t *testing.T, kinds []spaceKind, first, end uint64, test func(*testing.T, *plan)) {
	for _, kind := range kinds {
		for seed := first; seed < end; seed++ {
			t.Run(fmt.Sprintf("%s/%d", kind, seed), func(t *testing.T) {
				t.Parallel()
				p := inventPlan(kind, seed)
				defer func() {
					if t.Failed() {
						t.Log(p)
					}
				}()
				test(t, p)
			})
		}
	}
}

func (p *plan) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "step %g, %v, start %v, stop %v, max_events %d", p.step, p.params, p.init, p.stop, p.maxEvents)
	if fmt.Fprintf(&text, "\nformulas %v", p.derived); p.groups != nil {
		fmt.Fprintf(&text, "\nleap %g among %+v", p.leap, *p.groups)
	}
	for _, r := range p.rules {
		fmt.Fprintf(&text, "\n%q -> %q by %v in %q: rate %v, prob %v, after %v, branches %v, action %t",
			r.From, r.To, r.By, r.Layer, r.Rate, r.Prob, r.After, r.Branches, r.react != nil)
	}
	for _, h := range p.hooks {
		fmt.Fprintf(&text, "\nhook %q -> %q", h.from, h.to)
	}
	for _, policy := range p.policies {
		fmt.Fprintf(&text, "\npolicy at %g every %g when %v", policy.At, policy.Every, policy.When)
	}
	return text.String()
}

func agreeWithLiteral(t testing.TB, p *plan, scenario *engine.Scenario) {
	runner := newRunner(t, scenario)
	agreeWith(t, p, func(replicate int) *engine.Result {
		result, err := runner.Run(t.Context(), replicate)
		if err != nil && !isOverdrawn(err) {
			t.Fatal(err)
		}
		return result
	})
}

func isOverdrawn(err error) bool { return strings.Contains(err.Error(), "take fewer, or give a share") }

// agreeWith runs replicates until each side has seen enough events to show a
// rate that is 10% off. A nil Result is that of an overdrawn move.
func agreeWith(t testing.TB, p *plan, run func(replicate int) *engine.Result) {
	const enoughEvents, fewestReplicates, mostReplicates = 80_000, 300, 8000
	r := rand.New(rand.NewPCG(1, 2))
	got, want := newTraits(p), newTraits(p)
	for events := 0; want.replicates < fewestReplicates || events < enoughEvents && want.replicates < mostReplicates; {
		h := runLiterally(p, r)
		events += len(h.log)
		want.add(h)
	}
	for got.replicates < 2*want.replicates {
		got.add(historyOf(run(got.replicates + 1)))
	}
	all := maps.Clone(got.samples)
	maps.Copy(all, want.samples)
	for _, key := range slices.SortedFunc(maps.Keys(all), func(a, b trait) int { return strings.Compare(a.String(), b.String()) }) {
		stattest.Agree(t, key.String(), got.sample(key), want.sample(key))
	}
}

func newRunner(t testing.TB, s *engine.Scenario) *engine.Runner {
	t.Helper()
	runner, err := engine.NewRunner(s)
	if err != nil {
		t.Fatal(err)
	}
	return runner
}

func runReplicate(t testing.TB, runner *engine.Runner, replicate int) *engine.Result {
	t.Helper()
	result, err := runner.Run(t.Context(), replicate)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func historyOf(result *engine.Result) history {
	if result == nil {
		return history{overdrawn: true}
	}
	h := history{log: result.Log, measures: result.Measures, events: result.Events, infections: result.Infections}
	if result.Starts == nil && result.Series.Entries != nil {
		h.strata = groupsOf(result)
	}
	if result.EndedBy == engine.Stopped || result.EndedBy == engine.MaxEvents {
		h.stoppedAt = result.EndTime
	}
	for _, outcome := range result.Outcomes {
		h.initial = append(h.initial, outcome.Initial)
	}
	return h
}

// trait names one number that sums up a replicate.
type trait struct {
	what string
	i, j int
}

func (k trait) String() string { return fmt.Sprintf("%s (%d, %d)", k.what, k.i, k.j) }

// traits collects a sample of every trait. One that a replicate lacks is zero.
type traits struct {
	tmax float64
	// A count that an action or a dated move lowers at the same instant may be the peak.
	comparesPeaks bool
	replicates    int
	samples       map[trait]*stattest.Sample
	latest        map[trait]float64
}

func newTraits(p *plan) *traits {
	return &traits{tmax: p.tmax, comparesPeaks: p.policies == nil && (p.groups == nil || p.groups.Moves == nil), samples: map[trait]*stattest.Sample{}, latest: map[trait]float64{}}
}

func (s *traits) add(h history) {
	clear(s.latest)
	switch {
	case h.overdrawn:
		s.latest[trait{what: "overdrawn moves"}], h.measures = 1, nil
	case h.strata != nil:
		s.sumUpGroups(h)
	default:
		s.sumUp(h)
	}
	for _, m := range h.measures {
		s.latest[trait{what: "measure " + m.Name}] += m.Value
	}
	for key, value := range s.latest {
		s.padded(key).Add(value)
	}
	s.replicates++
}

func (s *traits) padded(key trait) *stattest.Sample {
	sample := s.samples[key]
	if sample == nil {
		sample = new(stattest.Sample)
		s.samples[key] = sample
	}
	for sample.Len() < s.replicates {
		sample.Add(0)
	}
	return sample
}

func (s *traits) sample(key trait) stattest.Sample { return *s.padded(key) }

func (s *traits) sumUp(h history) {
	const followed = 4 // agents and places
	for state, count := range h.initial {
		s.latest[trait{"final count of state", state, 0}] = float64(count)
		s.latest[trait{"time in state", state, 0}] = float64(count) * s.tmax
	}
	// The engine stops once no state can change, so later moves are left out.
	for len(h.log) > 0 && h.log[len(h.log)-1].From == h.log[len(h.log)-1].To {
		h.log = h.log[:len(h.log)-1]
	}
	for _, e := range h.log {
		if e.Place >= 0 {
			s.latest[trait{"events at place", int(e.Place) % followed, 0}]++
		}
		if e.From == e.To {
			s.latest[trait{"moves in state", int(e.From), 0}]++
			continue
		}
		s.latest[trait{"changes between states", int(e.From), int(e.To)}]++
		s.latest[trait{"changes by whole time", int(e.Time), 0}]++
		s.latest[trait{"changes of agent", min(int(e.Agent), followed), 0}]++
		s.latest[trait{"changes caused by agent", min(int(e.Source), followed), 0}]++
		s.latest[trait{"final count of state", int(e.From), 0}]--
		s.latest[trait{"final count of state", int(e.To), 0}]++
		s.latest[trait{"time in state", int(e.From), 0}] -= s.tmax - e.Time
		s.latest[trait{"time in state", int(e.To), 0}] += s.tmax - e.Time
	}
	for state := range h.initial {
		final := s.latest[trait{"final count of state", state, 0}]
		s.latest[trait{"squared final count of state", state, 0}] = final * final
	}
}

// censusEvery is the interval at which groups are compared.
const censusEvery = 0.5

func (s *traits) sumUpGroups(h history) {
	s.latest[trait{what: "events"}], s.latest[trait{what: "time of an early end"}] = float64(h.events), h.stoppedAt
	s.latest[trait{what: "infections"}] = float64(h.infections)
	for group, stratum := range h.strata {
		for state, o := range stratum.Outcomes {
			s.latest[trait{"final count of group and state", group, state}] = float64(o.Final)
			s.latest[trait{"squared final count of group and state", group, state}] = float64(o.Final * o.Final)
			s.latest[trait{"entries of group and state", group, state}] = float64(o.Entered)
			if s.comparesPeaks {
				s.latest[trait{"peak of group and state", group, state}] = float64(o.Peak)
			}
			for i := range int(s.tmax/censusEvery) + 1 {
				count, entries := float64(o.Final), float64(o.Entered)-float64(o.Initial)
				if i < len(stratum.Counts[state]) {
					count, entries = float64(stratum.Counts[state][i]), float64(stratum.Entries[state][i])
				}
				s.latest[trait{"summed counts of group and state", group, state}] += count
				s.latest[trait{"entries of state by census", state, i}] += entries
			}
		}
	}
}

// The random scenarios have 6 to 11 agents, and so try both kinds of entry.
func init() { delays.SmallestCrowd = 8 }
