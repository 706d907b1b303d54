package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/testkit/stattest"
)

func rateOf(f func(*engine.View) float64) engine.Func {
	return func(v *engine.View) (float64, error) { return f(v), nil }
}

func everyone(n int) engine.Space { return engine.Network{Graph: must(graph.Complete(n))} }

// pairs returns a graph on which node 2i is joined to node 2i+1 alone.
func pairs(count int) *graph.Graph {
	return must(graph.Households(slices.Repeat([]int{2}, count), nil))
}

func firstOfEachPairInfected(_ *engine.Sim, a engine.Agent) (string, error) {
	return []string{"I", "S"}[a%2], nil
}

func changeTimes(t *testing.T, s *engine.Scenario) []float64 {
	t.Helper()
	s.Record.Events = true
	var times []float64
	for _, e := range runReplicate(t, newRunner(t, s), 1).Log {
		times = append(times, e.Time)
	}
	return times
}

func TestSeasonalForcingIsExact(t *testing.T) {
	season := rateOf(func(v *engine.View) float64 { return 1 + math.Sin(2*math.Pi*v.Time()) })
	hazard := func(t float64) float64 { return t + (1-math.Cos(2*math.Pi*t))/(2*math.Pi) }
	states := []string{"S", "I"}

	for name, by := range map[string][]string{"alone": nil, "by contact": {"I"}} {
		times := changeTimes(t, &engine.Scenario{
			Model: engine.Model{States: states, Rules: []engine.Rule{{From: "S", To: "I", By: by, Rate: season, MaxRate: engine.Number(2)}}},
			Space: engine.Network{Graph: pairs(30_000)}, InitEach: firstOfEachPairInfected, TMax: 40,
		})
		stattest.Distribution(t, "the times of infection "+name, times, func(t float64) float64 { return 1 - math.Exp(-hazard(t)) })
	}

	births := changeTimes(t, &engine.Scenario{
		Model: engine.Model{States: states, Rules: []engine.Rule{{
			To: "S", MaxRate: engine.Number(20_000),
			Rate: engine.Func(func(v *engine.View) (float64, error) { rate, err := season(v); return 10_000 * rate, err }),
		}}},
		Space: everyone(1), TMax: 2.5,
	})
	stattest.Distribution(t, "the times of birth", births, func(t float64) float64 { return hazard(t) / hazard(2.5) })
	stattest.Estimate(t, "the number of births", float64(len(births)), math.Sqrt(10_000*hazard(2.5)), 10_000*hazard(2.5), 0)
}

// Once the fastest agents have gone, a sum kept by subtraction would hold only their rounding.
func TestRatesSpanning24OrdersOfMagnitudeStayExact(t *testing.T) {
	const scales, each = 9, 3000
	speeds, own, weighted := make([]float64, 2*scales*each), make([]graph.Edge, 0, scales*each), &graph.Builder{Weighted: true}
	for i := range scales * each {
		speeds[2*i+1] = math.Pow(1000, float64(i%scales-4))
		own = append(own, graph.Edge{From: 2 * i, To: 2*i + 1, Weight: speeds[2*i+1]})
	}
	withSpeeds := must(pairs(scales*each).WithNumbers("speed", speeds))
	speed := rateOf(func(v *engine.View) float64 { return v.Attr("speed").Number })
	for name, c := range map[string]struct {
		graph *graph.Graph
		rule  engine.Rule
	}{
		"an attribute":              {withSpeeds, engine.Rule{Rate: engine.Name("speed")}},
		"a function":                {withSpeeds, engine.Rule{Rate: speed}},
		"an attribute, for contact": {withSpeeds, engine.Rule{Rate: engine.Name("speed"), By: []string{"I"}}},
		"weights":                   {must(weighted.FromEdges(len(speeds), own...)), engine.Rule{Rate: engine.Number(1), By: []string{"I"}}},
	} {
		t.Run(name, func(t *testing.T) {
			c.rule.From, c.rule.To = "S", "R"
			result := runReplicate(t, newRunner(t, &engine.Scenario{
				Model: engine.Model{States: []string{"S", "I", "R"}, Rules: []engine.Rule{c.rule}},
				Space: engine.Network{Graph: c.graph}, InitEach: firstOfEachPairInfected, Record: engine.Record{Events: true},
			}), 1)
			waits := map[float64][]float64{}
			for _, e := range result.Log {
				waits[speeds[e.Agent]] = append(waits[speeds[e.Agent]], e.Time*speeds[e.Agent])
			}
			if len(result.Log) != scales*each {
				t.Errorf("%d agents changed, want %d", len(result.Log), scales*each)
			}
			for speed, scaled := range waits {
				stattest.Mean(t, fmt.Sprintf("the scaled wait at rate %g", speed), stattest.Of(scaled...), 1)
			}
		})
	}
}

// With d infected, each susceptible's rate is lambda*gamma^d, which reaches 1e24.
func TestStationaryMeansOfABirthDeathChain(t *testing.T) {
	for _, c := range []struct {
		n     int
		gamma float64
	}{{20, 0.6}, {20, 1.1}, {10, 1.6}, {60, 2.6}} {
		infection := func(d int) float64 { return 10 / float64(c.n) * math.Pow(c.gamma, float64(d)) }
		logWeights := make([]float64, c.n+1)
		for d := range c.n {
			logWeights[d+1] = logWeights[d] + math.Log(float64(c.n-d)*infection(d)/float64(d+1))
		}
		want, logTotal := 0.0, floats.LogSumExp(logWeights)
		for d, logWeight := range logWeights {
			want += float64(d) * math.Exp(logWeight-logTotal)
		}

		runner := newRunner(t, &engine.Scenario{
			Model: engine.Model{States: []string{"S", "I"}, Rules: []engine.Rule{
				{From: "S", To: "I", Rate: rateOf(func(v *engine.View) float64 { return infection(v.Total("I")) })},
				{From: "I", To: "S", Rate: engine.Number(1)},
			}},
			Space: everyone(c.n), TMax: 120, BurnIn: 20,
		})
		var infected, events stattest.Sample
		for replicate := 1; replicate <= 100; replicate++ {
			result := runReplicate(t, runner, replicate)
			infected.Add(result.Outcomes[1].TimeAverage)
			events.Add(float64(result.Events))
		}
		stattest.Mean(t, fmt.Sprintf("the mean infected of %d at gamma %g", c.n, c.gamma), infected, want)
		if perTime := events.Mean() / 120; math.Abs(perTime/(2*want)-1) > 0.1 {
			t.Errorf("n = %d, gamma = %g: %g events for each unit of time, want about %g", c.n, c.gamma, perTime, 2*want)
		}
	}
}

// At a very high rate a recovered agent's stay in S is short, but it is exactly
// exponential in its infected contacts, before and after the engine changes its method.
func TestStaysAreExactAtVeryHighContactRates(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	hubs := must(graph.BarabasiAlbert(300, 3, r))
	edges := slices.Collect(hubs.All())
	for i := range edges {
		edges[i].Weight = math.Pow(10, 3*r.Float64()-1.5)
	}
	for name, g := range map[string]*graph.Graph{"hubs": hubs, "weights": must((&graph.Builder{Weighted: true}).FromEdges(300, edges...))} {
		for _, beta := range []float64{0.5, 10, 10_000} {
			t.Run(fmt.Sprintf("%s/%g", name, beta), func(t *testing.T) {
				t.Parallel()
				scale := func(factor float64) func(*engine.Sim) error {
					return func(sim *engine.Sim) error { return sim.SetParam("beta", beta*factor) }
				}
				result := runReplicate(t, newRunner(t, &engine.Scenario{
					Model: recoveryModel(beta, "S"), Space: engine.Network{Graph: g}, Init: []engine.Init{{State: "I", Share: 1}},
					Policies: []engine.Policy{{At: 40, Action: scale(0.5)}, {At: 80, Action: scale(1)}},
					TMax:     120, Record: engine.Record{Events: true},
				}), 1)
				exposures := exposuresAtInfection(g, result.Log, func(time float64) float64 {
					return beta * (time - 0.5*min(max(time-40, 0), 40))
				})
				stattest.Distribution(t, "the hazard gathered before infection", exposures, distuv.UnitUniform.CDF)
			})
		}
	}
}

// exposuresAtInfection replays SIS from all infected. Between one infection and
// the next, the hazard summed over all agents is a unit exponential, which it
// returns as a uniform. dose is the integral of the contact rate.
func exposuresAtInfection(g *graph.Graph, log []engine.Event, dose func(float64) float64) []float64 {
	susceptible := make([]bool, g.Nodes())
	var uniforms []float64
	var openWeight, gathered, before float64
	for _, e := range log {
		gathered, before = gathered+openWeight*(dose(e.Time)-before), dose(e.Time)
		agent := int(e.Agent)
		for edge := range g.From(agent) {
			if susceptible[edge.To] == susceptible[agent] {
				openWeight += edge.Weight
			} else {
				openWeight -= edge.Weight
			}
		}
		if susceptible[agent] = !susceptible[agent]; !susceptible[agent] {
			uniforms, gathered = append(uniforms, -math.Expm1(-gathered)), 0
		}
	}
	return uniforms
}

func TestStaysFollowTheirDelaysAndCompete(t *testing.T) {
	times := changeTimes(t, &engine.Scenario{
		Model: engine.Model{States: []string{"I", "R"}, Rules: []engine.Rule{
			{From: "I", To: "R", After: must(engine.Gamma(3, 2))},
			{From: "I", To: "R", After: must(engine.Uniform(1, 4))},
			{From: "I", Rate: engine.Number(0.2)},
		}},
		Space: everyone(50_000),
	})
	stattest.Distribution(t, "the shortest of three", times, func(t float64) float64 {
		return 1 - (1-gammaCDF(3, 2)(t))*min(1, (4-t)/3)*math.Exp(-0.2*t)
	})
}

// Reed and Frost's chain binomial, whose final size is known exactly.
func TestSynchronousSIRMatchesTheChainBinomial(t *testing.T) {
	const n, escape = 12, 0.85
	want := make([]float64, n+1)
	var spread func(susceptible, infected int, chance float64)
	spread = func(susceptible, infected int, chance float64) {
		if infected == 0 {
			want[n-susceptible] += chance
			return
		}
		binomial := distuv.Binomial{N: float64(susceptible), P: 1 - math.Pow(escape, float64(infected))}
		for next := 0; next <= susceptible; next++ {
			spread(susceptible-next, next, chance*binomial.Prob(float64(next)))
		}
	}
	spread(n-1, 1, 1)

	clique := must(graph.Households([]int{n}, nil))
	onePlace := engine.Places{Graph: must(graph.Complete(1)), Agents: n, MoveRate: engine.Number(0)}
	for name, space := range map[string]engine.Space{"complete": everyone(n), "stored": engine.Network{Graph: clique}, "one place": onePlace} {
		runner := newRunner(t, &engine.Scenario{
			Model: engine.Model{States: []string{"S", "I", "R"}, Step: 1, Rules: []engine.Rule{
				{From: "S", To: "I", By: []string{"I"}, Prob: engine.Number(1 - escape)},
				{From: "I", To: "R", After: engine.Number(1)},
			}},
			Space: space, Init: []engine.Init{{State: "I", Count: 1}},
		})
		sizes := make([]int, n+1)
		for replicate := 1; replicate <= 20_000; replicate++ {
			sizes[runReplicate(t, runner, replicate).Outcomes[2].Final]++
		}
		stattest.Frequencies(t, "the final size, "+name, sizes, want)
	}
}
