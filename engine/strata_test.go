package engine_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"epish/engine"
)

// replayStrata works strata out from events whose Place is the agent's stratum from then on.
// Its peaks are of the counts that lasted.
func replayStrata(names []string, states int, starts, log []engine.Event, times []float64) []engine.Stratum {
	strata, stratumOf := make([]engine.Stratum, len(names)), map[engine.Agent]int32{}
	for i, name := range names {
		strata[i] = engine.Stratum{Name: name, Outcomes: make([]engine.StratumOutcome, states), Counts: make([][]int64, states), Entries: make([][]int64, states)}
	}
	for _, e := range starts {
		o := &strata[e.Place].Outcomes[e.To]
		stratumOf[e.Agent] = e.Place
		o.Initial++
		o.Final, o.Peak, o.Entered = o.Final+1, o.Peak+1, o.Entered+1
	}
	sampleBefore := func(time float64) {
		for ; len(times) > 0 && times[0] < time; times = times[1:] {
			for _, s := range strata {
				for state, o := range s.Outcomes {
					s.Counts[state], s.Entries[state] = append(s.Counts[state], o.Final), append(s.Entries[state], o.Entered-o.Initial)
				}
			}
		}
	}
	for i, e := range log {
		if sampleBefore(e.Time); e.From >= 0 {
			strata[stratumOf[e.Agent]].Outcomes[e.From].Final--
		}
		if stratumOf[e.Agent] = e.Place; e.To >= 0 {
			o := &strata[e.Place].Outcomes[e.To]
			if o.Final++; e.From != e.To {
				o.Entered++
			}
		}
		if i+1 < len(log) && log[i+1].Time == e.Time {
			continue
		}
		for _, s := range strata {
			for state := range s.Outcomes {
				o := &s.Outcomes[state]
				o.Peak = max(o.Peak, o.Final)
			}
		}
	}
	sampleBefore(math.Inf(1))
	return strata
}

// groupsOf returns the strata or, since one group is not split, the whole.
func groupsOf(result *engine.Result) []engine.Stratum {
	if result.Strata != nil {
		return result.Strata
	}
	var whole engine.Stratum
	for state, o := range result.Outcomes {
		whole.Outcomes = append(whole.Outcomes, engine.StratumOutcome{Initial: int64(o.Initial), Final: int64(o.Final), Peak: int64(o.Peak), Entered: o.Entered})
		if series := result.Series; series != nil {
			whole.Counts, whole.Entries = append(whole.Counts, nil), series.Entries
			for i := range series.Len() {
				whole.Counts[state] = append(whole.Counts[state], series.Count(state, i))
			}
		}
	}
	return []engine.Stratum{whole}
}

// checkStrataAddUp also checks each stratum's series against its outcomes.
func checkStrataAddUp(t testing.TB, result *engine.Result) {
	t.Helper()
	series := result.Series
	for state, whole := range result.Outcomes {
		var sum engine.StratumOutcome
		counts, entries := make([]int64, series.Len()), make([]int64, series.Len())
		for _, s := range groupsOf(result) {
			o := s.Outcomes[state]
			sum.Initial, sum.Final, sum.Peak, sum.Entered = sum.Initial+o.Initial, sum.Final+o.Final, sum.Peak+o.Peak, sum.Entered+o.Entered
			for i, count := range s.Counts[state] {
				if counts[i], entries[i] = counts[i]+count, entries[i]+s.Entries[state][i]; count < 0 || count > o.Peak {
					t.Fatalf("replicate %d: %s in %s has the counts %v and %+v", result.Replicate, whole.State, s.Name, s.Counts[state], o)
				}
			}
			if !slices.IsSorted(s.Entries[state]) || slices.Max(s.Entries[state]) > o.Entered-o.Initial {
				t.Fatalf("replicate %d: %s in %s has the entries %v and %+v", result.Replicate, whole.State, s.Name, s.Entries[state], o)
			}
		}
		if sum.Initial != int64(whole.Initial) || sum.Final != int64(whole.Final) || sum.Entered != whole.Entered || sum.Peak < int64(whole.Peak) {
			t.Fatalf("replicate %d: the strata add up to %+v, want %+v", result.Replicate, sum, whole)
		}
		for i := range counts {
			if counts[i] != series.Count(state, i) || entries[i] != series.Entries[state][i] {
				t.Fatalf("replicate %d: at %g the strata have %d in %s after %d entries, want %d after %d", result.Replicate,
					series.Time(i), counts[i], whole.State, entries[i], series.Count(state, i), series.Entries[state][i])
			}
		}
	}
}

var (
	bands    = []string{"0", "1", "2"}
	bandAttr = engine.Attr{Name: "band", Of: func(_ *engine.Sim, a engine.Agent) (engine.Value, error) { return numberValue(float64(a % 2)), nil }}
)

// withBands gives agents a band, as their attributes' last, and has a policy move some to another between events.
func withBands(s *engine.Scenario) *engine.Scenario {
	s.Model.Attrs = append(slices.Clip(s.Model.Attrs), bandAttr)
	s.Policies = append(s.Policies, engine.Policy{At: 0.6180339, Every: 1, Action: engineAction(func(w world) {
		for _, a := range must(w.Sample(engine.AnyState, 2)) {
			band := w.Rand().IntN(len(bands))
			succeed(w.SetAttr(a, "band", numberValue(float64(band))))
			succeed(w.Record("band", float64(int(a)*len(bands)+band)))
		}
	})})
	return s
}

func (p *plan) splitBy() string {
	if p.groups != nil {
		return "frailty"
	}
	return "band"
}

// scenarioInStrata gives a third of the plans strata by an attribute, and all the plans that attribute.
func (p *plan) scenarioInStrata(seed uint64) *engine.Scenario {
	s := p.scenario(seed)
	if p.groups == nil {
		s.Model.Attrs = append(slices.Clip(s.Model.Attrs), bandAttr)
	}
	if p.seed%3 == 0 {
		s.Record.By, s.Record.Incidence = p.splitBy(), true
	}
	return s
}

// eventsByBand puts the band in each event's Place, and adds the changes of band as moves.
func eventsByBand(result *engine.Result) (starts, log []engine.Event) {
	state, band := map[engine.Agent]int16{}, map[engine.Agent]int32{}
	for _, e := range result.Starts {
		state[e.Agent] = e.To
	}
	for _, o := range result.Outcomes {
		for range o.Initial {
			a := engine.Agent(len(starts))
			starts = append(starts, engine.Event{Agent: a, To: state[a], Place: int32(a % 2)})
		}
	}
	measures := slices.DeleteFunc(slices.Clone(result.Measures), func(m engine.Measure) bool { return m.Name != "band" })
	for _, e := range append(changesOnly(result.Log), engine.Event{Time: math.Inf(1)}) {
		for ; len(measures) > 0 && measures[0].Time < e.Time; measures = measures[1:] {
			a := engine.Agent(int(measures[0].Value) / len(bands))
			band[a] = int32(int(measures[0].Value) % len(bands))
			log = append(log, engine.Event{Time: measures[0].Time, Agent: a, From: state[a], To: state[a], Place: band[a]})
		}
		if _, moved := band[e.Agent]; !moved {
			band[e.Agent] = int32(e.Agent % 2)
		}
		state[e.Agent], e.Place = e.To, band[e.Agent]
		log = append(log, e)
	}
	return starts, log[:len(log)-1]
}

func TestStrataAgreeWithAReplayOfTheEvents(t *testing.T) {
	forRandomPlans(t, 0, samePlans, func(t *testing.T, p *plan) {
		p.endEarly()
		s := withBands(p.scenario(2))
		s.Record = engine.Record{Events: true, Incidence: true, By: "band", Every: 0.25}
		runner := newRunner(t, s)
		for replicate := 1; replicate <= 4; replicate++ {
			result := runReplicate(t, runner, replicate)
			checkStrataAddUp(t, result)
			var times []float64
			for i := range result.Series.Len() {
				times = append(times, result.Series.Time(i))
			}
			starts, log := eventsByBand(result)
			want := replayStrata(bands, len(p.states), starts, log, times)
			for _, got := range result.Strata {
				band := want[slices.Index(bands, got.Name)]
				for state, o := range got.Outcomes {
					// A count that an action lowers at the same instant may be the peak.
					if o.Peak > band.Outcomes[state].Peak && (len(s.Policies) > 1 || p.hooks != nil) {
						band.Outcomes[state].Peak = o.Peak
					}
				}
				if fmt.Sprint(got) != fmt.Sprint(band) {
					t.Fatalf("replicate %d has the stratum\n%v, but its log gives\n%v", replicate, got, band)
				}
			}
		}
	})
}

func TestGroupsAddUpToTheWhole(t *testing.T) {
	forGroupPlans(t, 0, samePlans, func(t *testing.T, p *plan) {
		p.endEarly()
		s := p.scenarioInStrata(2)
		intervals := []float64{0, 0.1, 0.25}
		if p.leap > 0 {
			intervals = []float64{0, p.leap, 3 * p.leap}
		}
		s.Record.Every = pickOne(seededBy(p), intervals)
		runner := newRunner(t, s)
		for replicate := 1; replicate <= 10; replicate++ {
			checkStrataAddUp(t, runReplicate(t, runner, replicate))
		}
	})
}

func TestGroupsWithOneValueMakeOneStratum(t *testing.T) {
	forGroupPlans(t, 0, samePlans, func(t *testing.T, p *plan) {
		p.groups.Attrs["band"] = []engine.Value{numberValue(1), numberValue(0), numberValue(1)}[:len(p.groups.Names)]
		p.space = must(engine.NewGroups(*p.groups))
		s := p.scenario(2)
		groups := groupsOf(runFresh(t, s, 1))
		s.Record.By = "band"
		result := runFresh(t, s, 1)
		// The other band is then what the totals leave.
		if checkStrataAddUp(t, result); len(groups) > 1 {
			want := groups[1]
			if want.Name = "0"; fmt.Sprint(result.Strata[0]) != fmt.Sprint(want) {
				t.Errorf("the band of one group is\n%v, want\n%v", result.Strata[0], want)
			}
		}
	})
}

func TestANewbornCountsForTheStratumThatItsActionGivesIt(t *testing.T) {
	result := runFresh(t, &engine.Scenario{
		Model: engine.Model{States: []string{"S"}, Attrs: []engine.Attr{bandAttr}, Rules: []engine.Rule{{
			To: "S", Rate: engine.Number(20), Action: func(sim *engine.Sim, e engine.Event) error { return sim.SetAttr(e.Agent, "band", numberValue(2)) },
		}}},
		Space: everyone(4), TMax: 1, Record: engine.Record{By: "band", Incidence: true},
	}, 1)
	checkStrataAddUp(t, result)
	for i, entered := range []int64{2, 2, result.Events} {
		if got := result.Strata[i].Outcomes[0]; got.Entered != entered || got.Peak != entered {
			t.Errorf("band %d has %+v, want %d who entered and stayed", i, got, entered)
		}
	}
}
