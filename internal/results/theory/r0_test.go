package theory_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"epish/engine"
	"epish/internal/results/theory"
)

func TestR0OfSIRIsExactlyBetaOverGamma(t *testing.T) {
	beta, gamma := 0.7, 0.3
	for _, init := range [][]engine.Init{nil, cases(400)} {
		near(t, "R0", must(theory.R0(t.Context(), &engine.Scenario{Model: sir(beta, gamma), Space: mixed(763), Init: init})), beta/gamma, 0)
	}
	near(t, "R0", must(theory.R0(t.Context(), &engine.Scenario{Model: sir(0.002, 1), Space: complete(1000), Init: cases(9)})), 2, 1e-14)
}

func TestR0AgreesWithClosedForms(t *testing.T) {
	infect, hazard := contact("S", "I", 2, "I"), -math.Log(0.7)
	dying := func(delay engine.Quantity) engine.Model {
		return model("SIR", infect, after("I", "R", delay), change("I", "", 0.5))
	}
	for name, c := range map[string]struct {
		model engine.Model
		want  float64
	}{
		"deaths in both stages": {model("SEIR", contact("S", "E", 2, "I"), change("E", "I", 3), change("I", "R", 1), change("*", "", 0.5), change("", "S", 9)), 2 * 3 / 3.5 / 1.5},
		"two courses": {model("SEAIR", contact("S", "E", 2, "I"), contact("S", "E", 0.5, "A", "E"), branching(change("E", "I", 2), "A", 0.4),
			change("I", "R", 1), change("A", "R", 0.25)), 0.25 + 0.6*2 + 0.4*2},
		"relapse":                  {model("SILR", infect, branching(change("I", "R", 1), "L", 0.75), change("L", "I", 0.01)), 8},
		"waning and imports":       {model("SIR", infect, change("I", "R", 1), change("R", "S", 1), change("S", "I", 0.1)), 2},
		"the fitter strain":        {model("SIJR", infect, contact("S", "J", 3, "J"), contact("I", "J", 9, "J"), change("I", "R", 1), change("J", "R", 1)), 3},
		"a season at time 0":       {model("SIR", written("S", "I", "2 + cos(t)", "I"), change("I", "R", 1)), 3},
		"no spread":                {sir(0, 1), 0},
		"a mean stay":              {model("SEIR", contact("S", "E", 2, "I"), after("E", "I", engine.Number(0)), after("I", "R", must(engine.Gamma(3, 2)))), 3},
		"a fixed stay or death":    {dying(engine.Number(3)), 4 * (1 - math.Exp(-1.5))},
		"a gamma stay or death":    {dying(must(engine.Gamma(3, 2))), 4 * (1 - 0.8*0.8*0.8)},
		"a skewed stay or death":   {dying(must(engine.Gamma(0.3, 2))), 4 * (1 - math.Pow(0.8, 0.3))},
		"observed stays or death":  {dying(must(engine.Empirical([]float64{4, 2}, []float64{1, 3}))), 4 * (1 - math.Exp(-2)/4 - 3*math.Exp(-1)/4)},
		"death in a latent delay":  {model("SEIR", contact("S", "E", 2, "I"), after("E", "I", engine.Number(2)), change("E", "", 0.5), change("I", "R", 1)), 2 / math.E},
		"steps":                    {stepped(model("SIR", chance("S", "I", 0.3, "I"), chance("I", "R", 0.2))), 5 * hazard},
		"steps and a delay":        {stepped(model("SIR", chance("S", "I", 0.3, "I"), after("I", "R", engine.Number(2)))), 4 * hazard},
		"steps with a rival claim": {stepped(model("SIR", chance("S", "I", 0.3, "I"), chance("I", "R", 0.2), chance("S", "R", 0.4))), 4 * hazard},
	} {
		r0, err := theory.R0(t.Context(), &engine.Scenario{Model: c.model, Space: mixed(1000), Init: cases(10)})
		if near(t, name, r0, c.want, 1e-12); err != nil {
			t.Error(name, err)
		}
	}
}

func TestR0KeepsTheVaccinatedAndTheImmune(t *testing.T) {
	s := &engine.Scenario{
		Model: model("SVIR", contact("S", "I", 2, "I"), contact("V", "I", 0.5, "I"), change("I", "R", 1)), Space: mixed(1000),
		Init: []engine.Init{{State: "I", Count: 100}, {State: "V", Share: 0.4}, {State: "R", Share: 0.1}},
	}
	near(t, "R0", must(theory.R0(t.Context(), s)), 0.5*2+0.4*0.5, 1e-14)
}

func TestR0OfReducibleAndPeriodicContacts(t *testing.T) {
	var river []engine.Entry
	for town := range 499 {
		river = append(river, engine.Entry{Row: town, Column: town, Value: 2}, engine.Entry{Row: town + 1, Column: town, Value: 5})
	}
	for want, spec := range map[float64]engine.GroupsSpec{
		6: {Sizes: []int64{10, 700}, Contacts: matrix([]float64{0, 9}, []float64{4, 0})},
		3: {Sizes: []int64{10, 0, 20}, Attrs: attr("beta", 2, 9, 3)},
		2: {Sizes: slices.Repeat([]int64{100}, 500), Contacts: []engine.Layer{{Entries: river}}},
	} {
		near(t, "R0", must(theory.R0(t.Context(), &engine.Scenario{Model: namedSIR(1, 1), Space: groups(spec)})), want, 1e-13)
	}
}

func TestR0WithTravelAgreesWithTheDenseMatrix(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{3, 320} {
		spec := engine.GroupsSpec{Contacts: []engine.Layer{{Name: "home"}, {Name: "unused", Entries: entries([]float64{50})}}}
		infections, exits, gammas := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil), make([]float64, n)
		for i := range n {
			spec.Sizes, gammas[i] = append(spec.Sizes, 100+random.Int64N(900)), 0.5+random.Float64()
		}
		for i := range n {
			met, visited, contacts, rate := random.IntN(n), (i+1)%n, 3*random.Float64(), random.Float64()
			spec.Contacts[0].Entries = append(spec.Contacts[0].Entries, engine.Entry{Row: i, Column: met, Value: contacts})
			spec.Travel = append(spec.Travel, engine.Entry{Row: i, Column: visited, Value: rate})
			infections.Set(i, met, 2*contacts*float64(spec.Sizes[i])/float64(spec.Sizes[met]))
			exits.Set(i, i, gammas[i]+rate)
			exits.Set(visited, i, -rate)
		}
		var next mat.Dense
		var eigen mat.Eigen
		if err := next.Solve(exits, infections); err != nil || !eigen.Factorize(&next, mat.EigenNone) {
			t.Fatal("no reference", err)
		}
		want := 0.0
		for _, value := range eigen.Values(nil) {
			want = max(want, real(value))
		}
		spec.Attrs = attr("gamma", gammas...)
		s := &engine.Scenario{Model: namedSIR(2, 1), Space: groups(spec)}
		s.Model.Rules[0].Layer = "home"
		near(t, "R0", must(theory.R0(t.Context(), s)), want, 1e-11)
	}
}

// Here rounding moves the eigenvalue that most methods find, from 1.4 towards 1.5.
func TestR0OfTownsWithADrift(t *testing.T) {
	const n = 80
	contacts := []engine.Entry{{Value: 1}}
	for town := 1; town < n; town++ {
		contacts = append(contacts, engine.Entry{Row: town, Column: town, Value: 1},
			engine.Entry{Row: town, Column: town - 1, Value: 0.4}, engine.Entry{Row: town - 1, Column: town, Value: 0.1})
	}
	space := groups(engine.GroupsSpec{Sizes: slices.Repeat([]int64{1000}, n), Contacts: []engine.Layer{{Entries: contacts}}})
	near(t, "R0", must(theory.R0(t.Context(), &engine.Scenario{Model: sir(1, 1), Space: space})), 1+0.4*math.Cos(math.Pi/(n+1)), 1e-11)
}

func TestR0OfTenThousandTownsOnAGrid(t *testing.T) {
	const side = 100
	var contacts []engine.Entry
	for town := range side * side {
		contacts = append(contacts, engine.Entry{Row: town, Column: town, Value: 1})
		for _, other := range []int{town + 1, town + side} {
			if other < side*side && (other%side != 0 || other == town+side) {
				contacts = append(contacts, engine.Entry{Row: town, Column: other, Value: 0.05}, engine.Entry{Row: other, Column: town, Value: 0.05})
			}
		}
	}
	space := groups(engine.GroupsSpec{Sizes: slices.Repeat([]int64{1000}, side*side), Contacts: []engine.Layer{{Entries: contacts}}})
	near(t, "R0", must(theory.R0(t.Context(), &engine.Scenario{Model: sir(2, 1), Space: space})), 2*(1+0.2*math.Cos(math.Pi/(side+1))), 1e-12)
}

func TestR0RefusesWhatItWouldMisdescribe(t *testing.T) {
	infect, recovery, three := contact("S", "I", 2, "I"), change("I", "R", 1), engine.Number(3)
	travel := func(sizes ...int64) engine.Space {
		return groups(engine.GroupsSpec{Sizes: sizes, Travel: entries([]float64{0, 1})})
	}
	for want, s := range map[string]engine.Scenario{
		"R0 is infinite":              {Model: sir(1, 0)},
		"no rule has by":              {Model: model("SIR", recovery)},
		"acts by the first state":     {Model: model("SIR", contact("S", "I", 1, "*"))},
		"unclear whether":             {Model: model("SVIR", infect, recovery, contact("V", "I", 1, "I"), change("V", "I", 0.1))},
		"contacts who infect nobody":  {Model: model("SIR", infect, contact("I", "R", 1, "R"))},
		"races with another delay":    {Model: model("SIR", infect, after("I", "R", three), after("I", "S", three))},
		"may leave a case where":      {Model: model("SIR", infect, branching(after("I", "R", three), "I", 0.5))},
		"all of them rates":           {Model: stepped(model("SIR", infect, chance("I", "R", 0.5)))},
		"a whole number of them":      {Model: stepped(model("SIR", chance("S", "I", 0.1, "I"), after("I", "R", engine.Number(1.2))))},
		"take along as they travel":   {Model: model("SIR", infect, after("I", "R", three)), Space: travel(9, 9)},
		`group "2" starts empty`:      {Model: sir(1, 1), Space: travel(9, 0)},
		"use final_size(scenario).r0": {Model: sir(1, 1), Space: engine.Network{Graph: configuration(20, 3)}},
	} {
		if s.Space == nil {
			s.Space = mixed(100)
		}
		_, err := theory.R0(t.Context(), &s)
		refused(t, err, want)
	}
}

func TestParamForR0SolvesForAnyMonotonicParameter(t *testing.T) {
	s := &engine.Scenario{Model: model("SIR", written("S", "I", "beta * exp(boost) * (1 - cover)", "I"), written("I", "R", "1 / days"), written("I", "", "mu")), Space: mixed(100)}
	s.Model.Params = map[string]float64{"beta": 1, "boost": 0, "cover": 0, "days": 4, "mu": 0.25} // R0 is 2
	for _, c := range []struct {
		name     string
		r0, want float64
	}{
		{"beta", 2.5, 1.25}, {"beta", 2, 1}, {"days", 3, 12}, {"days", 0.04, 4.0 / 99}, {"days", 2, 4},
		{"mu", 0.5, 1.75}, {"mu", 4, 0}, {"boost", 1e-3, math.Log(5e-4)}, {"boost", 2e6, math.Log(1e6)}, {"cover", 0.1, 0.95},
	} {
		x, err := theory.ParamForR0(t.Context(), s, c.name, c.r0)
		if near(t, c.name, x, c.want, 1e-12); err != nil {
			t.Error(err)
		}
	}
	_, err := theory.ParamForR0(t.Context(), s, "days", 5)
	refused(t, err, "the nearest found is 4,")
	for name, m := range map[string]engine.Model{"beta": namedSIR(0, 3), "gamma": namedSIR(12, 0)} {
		want := map[string]float64{"beta": 6, "gamma": 6}[name]
		near(t, name+" from 0", must(theory.ParamForR0(t.Context(), &engine.Scenario{Model: m, Space: mixed(9)}, name, 2)), want, 1e-12)
	}
}

func TestParamForR0RefusesAParameterThatCannotServe(t *testing.T) {
	s := &engine.Scenario{Model: namedSIR(1, 1), Space: groups(engine.GroupsSpec{Sizes: []int64{5, 5}, Attrs: attr("gamma", 1, 2)})}
	s.Model.Params = map[string]float64{"gamma": 1, "scale": 1, "waning": 1}
	s.Model.Formulas = map[string]engine.Quantity{"beta": engine.Name("2 * scale")}
	for name, want := range map[string]string{
		"gamma": "overrides any parameter", "beta": "that it rests on: scale", "waning": `R0 is 2 whatever "waning" is`, "scales": `"scale"`,
	} {
		_, err := theory.ParamForR0(t.Context(), s, name, 2)
		refused(t, err, want)
	}
}
