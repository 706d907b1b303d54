package engine_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"epish/engine"
	"epish/internal/base/cores"
	"epish/internal/base/lists"
	"epish/internal/base/rng"
	"epish/internal/fitting/filter"
	"epish/internal/fitting/fit"
	"epish/internal/fitting/observe"
	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
)

// plainParticles is a filter.Particles for callbacks that keep nothing of their own.
type plainParticles struct {
	first *engine.Sim
	sims  []*engine.Sim
}

func (p *plainParticles) Prepare(cores.Worker, []float64) error { return nil }
func (p *plainParticles) Copy(_ cores.Worker, from, to int)     { p.sims[from].ForkInto(p.sims[to]) }
func (p *plainParticles) Sim(i int) *engine.Sim                 { return p.sims[i] }

func (p *plainParticles) Grow(n int) error {
	for len(p.sims) < n {
		p.sims = append(p.sims, p.first.Fork())
	}
	return nil
}

func (p *plainParticles) Start(_ cores.Worker, i int, seed uint64, replicate int, params map[string]float64) error {
	return p.sims[i].Restart(seed, replicate, params)
}

func (p *plainParticles) Advance(ctx context.Context, _ cores.Worker, i int, dt float64) error {
	return p.sims[i].Advance(ctx, dt)
}

// The rows fall between the plans' steps and policies.
var rowTimes = []fit.Number{0.43, 0.91, 1.37, 1.93}

// seenIn returns the infected, and the new ones since the row before, at each row and then at the end.
func seenIn(p *plan, h history) (infected, entries []float64) {
	state := int16(slices.Index(p.states, "I"))
	count, log := float64(h.initial[state]), h.log
	for _, time := range append(slices.Clip(rowTimes), fit.Number(p.tmax)) {
		entered := 0.0
		for ; len(log) > 0 && log[0].Time <= float64(time); log = log[1:] {
			switch e := log[0]; {
			case e.From == e.To:
			case e.To == state:
				count, entered = count+1, entered+1
			case e.From == state:
				count--
			}
		}
		infected, entries = append(infected, count), append(entries, entered)
	}
	return infected, entries
}

// filterAgreesWithLiteral weighs literal histories by one's data. Their mean weight is the
// likelihood, and their weighted end is the forecast, for which the filter's particles are retraced.
func filterAgreesWithLiteral(t *testing.T, p *plan) {
	const sd, histories, filters, particles = 1.5, 3000, 300, 8
	if p.endEarly(); p.groups != nil && p.groups.Moves != nil {
		p.groups.Moves = nil
		p.space = must(engine.NewGroups(*p.groups))
	}
	p.maxEvents = 0 // which a filter refuses
	random := rand.New(rand.NewPCG(1, 2))
	infected, entries := seenIn(p, runLiterally(p, random))
	var want, got [2]stattest.Sample
	for range histories {
		counts, entered := seenIn(p, runLiterally(p, random))
		weight := 1.0
		for row := range rowTimes {
			a, b := counts[row]-infected[row], entered[row]-entries[row]
			weight *= math.Exp(-(a*a + b*b) / (2 * sd * sd))
		}
		want[0].Add(weight)
		want[1].Add(weight * counts[len(rowTimes)])
	}

	quiet, recorded := p.scenario(1), p.scenario(1)
	quiet.TMax, quiet.Record = 0, engine.Record{NoSeries: true}
	model := filter.Model{Data: fit.Data{Times: rowTimes}, Note: func(string) {}}
	for i, values := range [][]float64{infected, entries} {
		model.Observations = append(model.Observations, observe.Observation{
			States: []string{"I"}, New: i == 1, Noise: observe.Normal, Reporting: engine.Number(1), Spread: engine.Number(sd),
		})
		model.Data.Columns = append(model.Data.Columns, fit.Column{Values: lists.Map(values, func(x float64) fit.Number { return fit.Number(x) })})
	}
	model.NewParticles = func() filter.Particles { return &plainParticles{first: must(engine.Start(quiet, 1))} }
	f := filter.New(&model, cores.New(1))
	model.NewParticles = func() filter.Particles { return &plainParticles{first: must(engine.Start(recorded, 1))} }
	tracer, picks := filter.NewTracer(&model), rng.New(3)
	for seed := range uint64(filters) {
		weight := math.Exp(must(f.Run(t.Context(), nil, particles, seed)).Loglik) * math.Pow(2*math.Pi*sd*sd, float64(len(rowTimes)))
		must(tracer.Retrace(t.Context(), 0, nil, f.DrawPath(&picks), &picks))
		_, sim := tracer.Particle()
		sim.Reseed(seed)
		succeed(tracer.Advance(t.Context(), 0, p.tmax))
		got[0].Add(weight)
		got[1].Add(weight * float64(must(sim.Count("I"))))
	}
	for i, what := range []string{"the likelihood", "the forecast, times the likelihood,"} {
		stattest.Estimate(t, what, got[i].Mean(), got[i].StdErr(), want[i].Mean(), want[i].StdErr())
	}
}

var filteredKinds = append([]spaceKind{countedGroups}, spaceKinds...)

func TestFiltersOfRandomModelsAgreeWithTheLiteralSimulator(t *testing.T) {
	forPlansIn(t, filteredKinds[:2], 0, 1, filterAgreesWithLiteral)
}

func TestManyMoreFiltersAgreeWithTheLiteralSimulator(t *testing.T) {
	testenv.Long(t)
	forPlansIn(t, filteredKinds, 0, 4, filterAgreesWithLiteral)
}
