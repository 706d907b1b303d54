package engine_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine"
	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
)

// country is SIRS among many groups of unequal size, whose series is audited against the hazards.
type country struct {
	groups int
	// largest is the greatest size, and the least is 1.
	largest float64
	travel  float64
	seasons bool
	// wary makes the contact rate a function, which falls as the group's cases rise.
	wary         bool
	step, leap   float64
	replicates   int
	spec         engine.GroupsSpec
	contactRates []float64
}

const (
	countryRecovery = 0.6
	countryWaning   = 0.4
)

func countries() map[string]country {
	return map[string]country{
		"exact":             {groups: 300, largest: 8000, replicates: 1},
		"travel":            {groups: 300, largest: 5000, travel: 0.3, replicates: 1},
		"thinning":          {groups: 200, largest: 8000, travel: 0.1, seasons: true, replicates: 1},
		"villages":          {groups: 1500, largest: 12, travel: 0.5, seasons: true, replicates: 10},
		"function":          {groups: 100, largest: 8000, travel: 0.1, wary: true, replicates: 1},
		"cities":            {groups: 8, largest: 1e6, travel: 0.05, seasons: true, replicates: 1},
		"steps":             {groups: 300, largest: 1e7, seasons: true, step: 0.25, replicates: 2},
		"leaps":             {groups: 300, largest: 1e7, travel: 0.3, seasons: true, leap: 0.25, replicates: 2},
		"leaps of billions": {groups: 20, largest: 1e11, travel: 0.3, leap: 0.5, replicates: 10},
	}
}

func (c *country) season(time float64) float64 {
	if c.seasons {
		return 1 + 0.8*math.Sin(3*time)
	}
	return 1
}

func wariness(cases, others int) float64 { return 2 - 2*float64(cases)/float64(1+others) }

// scenario multiplies the contact rate by a factor, which the audit knows nothing of.
func (c *country) scenario(factor float64) *engine.Scenario {
	r, contacts := seeded(), []engine.Entry(nil)
	c.spec.Attrs = map[string][]engine.Value{}
	for group := range c.groups {
		c.spec.Sizes = append(c.spec.Sizes, int64(math.Pow(c.largest, float64(group*7%c.groups)/float64(c.groups-1))))
		c.contactRates = append(c.contactRates, 0.05*math.Pow(10, r.Float64()))
		c.spec.Attrs["beta"] = append(c.spec.Attrs["beta"], numberValue(c.contactRates[group]))
		contacts = append(contacts, engine.Entry{Row: group, Column: group, Value: 5})
		for range 4 {
			other := (group + 1 + r.IntN(c.groups-1)) % c.groups
			contacts = append(contacts, engine.Entry{Row: group, Column: other, Value: 3 * r.Float64()})
			if c.travel > 0 {
				c.spec.Travel = append(c.spec.Travel, engine.Entry{Row: group, Column: other, Value: c.travel * r.Float64() / 2})
			}
		}
	}
	c.spec.Contacts = []engine.Layer{{Entries: contacts}}
	contact := fmt.Sprint(factor, " * beta")
	if c.seasons {
		contact += " * (1 + 0.8 * sin(3 * t))"
	}
	rules := []engine.Rule{{From: "S", To: "I", By: []string{"I"}, Rate: engine.Name(contact)}, atRate("I", "R", countryRecovery), atRate("R", "S", countryWaning)}
	if c.wary {
		rules[0].Rate = rateOf(func(v *engine.View) float64 { return v.Attr("beta").Number * wariness(v.Near("I"), v.Degree()) })
	}
	for i := 0; i < len(rules) && c.step > 0; i++ {
		rules[i].Rate, rules[i].Prob = nil, rules[i].Rate
	}
	return &engine.Scenario{
		Model: engine.Model{States: []string{"S", "I", "R"}, Rules: rules, Step: c.step}, Space: must(engine.NewGroups(c.spec)),
		Init: []engine.Init{{State: "I", Share: 0.1}, {State: "R", Share: 0.4}}, TMax: 4, Leap: c.leap, Record: engine.Record{Incidence: true, Every: max(c.step, c.leap, 1.0/64)},
	}
}

// flows returns the expected exits from each state, and the travel along each entry, in an interval that begins with a sample's counts.
func (c *country) flows(strata []engine.Stratum, sample int, time, length float64) (exits [][3]tally, travel []tally) {
	exposure, leaving := make([]float64, c.groups), make([]float64, c.groups)
	for _, e := range c.spec.Contacts[0].Entries {
		if counts := strata[e.Column].Counts; counts[1][sample] > 0 {
			exposure[e.Row] += e.Value * float64(counts[1][sample]) / float64(counts[0][sample]+counts[1][sample]+counts[2][sample])
		}
	}
	for _, e := range c.spec.Travel {
		leaving[e.Row] += e.Value
	}
	hazards := func(group int) [3]float64 {
		rate := c.contactRates[group] * c.season(time)
		if counts := strata[group].Counts; c.wary {
			rate *= wariness(int(counts[1][sample]), int(max(counts[0][sample]+counts[1][sample]+counts[2][sample]-1, 0)))
		}
		return [3]float64{rate * exposure[group], countryRecovery, countryWaning}
	}
	flow := func(group, state int, hazard float64) tally {
		count, chance := float64(strata[group].Counts[state][sample]), hazard
		switch all := hazards(group)[state] + leaving[group]; {
		case c.step > 0 && state == 0:
			chance = 1 - math.Pow(1-c.contactRates[group]*c.season(time), exposure[group])
		case c.leap > 0 && hazard > 0:
			chance = -math.Expm1(-all*length) * hazard / all
		case c.step == 0:
			return tally{expected: count * hazard * length, variance: count * hazard * length}
		}
		return tally{expected: count * chance, variance: count * chance * (1 - chance)}
	}
	exits, travel = make([][3]tally, c.groups), make([]tally, len(c.spec.Travel))
	for state := range 3 {
		for group := range exits {
			exits[group][state] = flow(group, state, hazards(group)[state])
		}
		for i, e := range c.spec.Travel {
			travel[i].add(flow(e.Row, state, e.Value))
		}
	}
	return exits, travel
}

// audit integrates exact hazards by the trapezium rule, whose error is under a thousandth, and so under the noise.
func (c country) audit(t testing.TB, factor float64) {
	s := c.scenario(factor)
	bySize, byTime, growth := [3]ledger{{}, {}, {}}, [3]ledger{{}, {}, {}}, make([]tally, c.groups)
	for replicate, runner := 1, newRunner(t, s); replicate <= c.replicates; replicate++ {
		result := runReplicate(t, runner, replicate)
		checkStrataAddUp(t, result)
		last, every := result.Series.Len()-1, result.Series.Every
		for i := range last + 1 {
			time, length := result.Series.Time(i)+c.step+c.leap/2, every
			if c.step+c.leap > 0 && i == last {
				length = 0
			} else if c.step+c.leap == 0 && i%last == 0 {
				length /= 2
			}
			exits, travel := c.flows(result.Strata, i, time, length)
			for group, stratum := range result.Strata {
				for state, y := range exits[group] {
					if entries := stratum.Entries[(state+1)%3]; i < last {
						y.seen = float64(entries[i+1] - entries[i])
					}
					if length > 0 {
						bySize[state].add(magnitude(float64(c.spec.Sizes[group])), y)
					}
					if c.step+c.leap == 0 && i > 0 && i < last { // half of this sample's weight belongs to the interval before
						y = tally{y.seen, y.expected / 2, y.variance / 2}
						byTime[state].add((i-1)*8/last, tally{0, y.expected, y.variance})
					}
					if length > 0 {
						byTime[state].add(min(i*8/last, 7), y)
					}
				}
			}
			for j, y := range travel {
				growth[c.spec.Travel[j].Column].add(y)
				growth[c.spec.Travel[j].Row].add(tally{0, -y.expected, y.variance})
			}
		}
		for group, stratum := range result.Strata {
			for _, o := range stratum.Outcomes {
				growth[group].seen += float64(o.Final - o.Initial)
			}
		}
	}
	for state, name := range s.Model.States {
		bySize[state].checkCounts(t, "exits from "+name+" by the group's size")
		byTime[state].check(t, "exits from "+name+" by time")
	}
	var residuals []float64
	for group := 0; group < c.groups && c.travel > 0; group += 2 { // what one group gains another loses, so not all are free
		if growth[group].variance > 30 {
			residuals = append(residuals, growth[group].residual())
		}
	}
	if c.travel > 0 {
		stattest.Residuals(t, "the groups' growth by travel", residuals...)
	}
}

func TestManyUnequalGroupsFollowTheirHazards(t *testing.T) {
	for name, c := range countries() {
		t.Run(name, func(t *testing.T) {
			if c.groups > 1000 {
				testenv.Long(t)
			}
			t.Parallel()
			c.audit(t, 1)
		})
	}
}

func TestTheAuditOfGroupsWouldShowARateTenPercentOff(t *testing.T) {
	for _, name := range []string{"exact", "thinning", "steps", "leaps"} {
		audited := witness{TB: t}
		if countries()[name].audit(&audited, 1.1); !audited.failed {
			t.Errorf("with %s, the audit accepts a contact rate that is 10%% too high", name)
		}
	}
}

func TestOneGroupAgreesWithACompleteGraph(t *testing.T) {
	const agents, replicates = 1000, 400
	run := func(space engine.Space, perContact, step float64, delayed bool) (samples [12]stattest.Sample) {
		infection := atRate("S", "E", 2*perContact, "I")
		if step > 0 {
			infection = withChance("S", "E", engine.Number(-math.Expm1(-2*step*perContact)), "I")
		}
		// Rates alone take the group's fastest loop.
		rules := []engine.Rule{infection, atRate("E", "I", 2), atRate("I", "R", perContact, "I"), atRate("I", "S", 0.2)}
		if delayed {
			rules[1], rules[2] = after("E", "I", 0.5), engine.Rule{From: "I", To: "R", After: must(engine.Gamma(3, 2))}
		}
		runner := newRunner(t, &engine.Scenario{
			Model: engine.Model{States: []string{"S", "E", "I", "R"}, Step: step, Rules: rules},
			Space: space, Init: []engine.Init{{State: "I", Count: 20}}, TMax: 6, Record: engine.Record{NoSeries: true},
			Policies: []engine.Policy{{At: 2, Every: 1, Action: func(sim *engine.Sim) error {
				_, _, err := sim.Transfer(engine.Transfer{From: []string{"S", "E", "I"}, To: "R", Share: 0.1})
				return err
			}}},
		})
		for replicate := 1; replicate <= replicates; replicate++ {
			for state, o := range runReplicate(t, runner, replicate).Outcomes {
				for i, x := range []float64{float64(o.Final), float64(o.Peak), o.TimeAverage} {
					samples[3*state+i].Add(x)
				}
			}
		}
		return samples
	}
	for _, c := range []struct {
		step    float64
		delayed bool
	}{{0, true}, {0.25, true}, {0, false}} {
		want := run(everyone(agents), 1.0/agents, c.step, c.delayed)
		for i, got := range run(groupsOfSizes(agents), 1, c.step, c.delayed) {
			stattest.Agree(t, fmt.Sprintf("with %+v, the %s of state %d", c, []string{"final count", "peak", "average"}[i%3], i/3), got, want[i])
		}
	}
}

// Nothing here changes who is due when, so each agent's delay ends as it was drawn.
func TestManyDelaysOutlastTravelMovesAndMarks(t *testing.T) {
	gamma, halves := must(engine.Gamma(3, 2)), must(engine.Empirical([]float64{0.25, 0.75, 1.25, 2}, nil))
	gammaBy := distuv.Gamma{Alpha: 3, Beta: 2}.CDF
	halvesBy := func(time float64) float64 { // halves round up
		return float64(len(slices.DeleteFunc([]float64{0.5, 1, 1.5, 2}, func(x float64) bool { return x > time }))) / 4
	}
	for name, c := range map[string]struct {
		delay        engine.Dist
		leap         float64
		size         int64
		replicates   int
		shareEndedBy func(float64) float64
	}{
		"exact":                  {gamma, 0, 30_000, 1, gammaBy},
		"leaps":                  {gamma, 0.5, 1e9, 1, func(time float64) float64 { return gammaBy(time + 0.25) }},
		"leaps of a few":         {gamma, 0.5, 40, 300, func(time float64) float64 { return gammaBy(time + 0.25) }},
		"halves of leaps":        {halves, 0.5, 1e6, 1, halvesBy},
		"halves of leaps of few": {halves, 0.5, 10, 300, halvesBy},
	} {
		t.Run(name, func(t *testing.T) {
			runner := newRunner(t, &engine.Scenario{
				Model: engine.Model{States: []string{"E", "I"}, Rules: []engine.Rule{{From: "E", To: "I", After: c.delay}}},
				Space: must(engine.NewGroups(engine.GroupsSpec{
					Sizes: []int64{c.size, 2 * c.size}, Travel: matrix([]float64{0, 1}, []float64{0.3, 0}), Moves: []engine.Move{{Time: 0.7, From: "2", To: "1", Share: 0.5}},
				})),
				Policies: []engine.Policy{{At: 0.2, Every: 0.4, Action: func(sim *engine.Sim) error {
					_, _, err := sim.Transfer(engine.Transfer{From: []string{"E"}, To: "E", Share: 0.3, Groups: []string{"1"}, Mark: true, Unmarked: true})
					return err
				}}},
				TMax: 4, Leap: c.leap, Record: engine.Record{Every: 0.5},
			})
			counts, shares := make([]int, 10), make([]float64, 10)
			for replicate := 1; replicate <= c.replicates; replicate++ {
				series, before, shareBefore := runReplicate(t, runner, replicate).Series, int64(0), 0.0
				for i := range counts {
					ended, share := 3*c.size, 1.0
					if i < series.Len() {
						ended, share = series.Count(1, i), c.shareEndedBy(series.Time(i))
					}
					counts[i], shares[i], before, shareBefore = counts[i]+int(ended-before), share-shareBefore, ended, share
				}
			}
			stattest.Frequencies(t, "the ends of the delays", counts, shares)
		})
	}
}
