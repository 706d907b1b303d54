package luafit_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"
)

// outbreak is a small random model with data, whose likelihood the forward algorithm gives exactly.
type outbreak struct {
	n, cases int
	rules    []rule
	// From slowAt on, a policy multiplies the contact rate by slowBy. The first recovery multiplies it by caution.
	slowAt, slowBy, caution float64
	// It stops once so many are in R, unless that is 0.
	stopAt int

	seen              []int // states
	isNew             bool
	noise             string
	reporting, spread float64
	times, data       []float64 // NaN is missing
}

const (
	s = iota
	e
	i
	r
)

var stateNames = [...]string{"S", "E", "I", "R"}

type rule struct {
	from, to  int
	rate      float64
	byContact bool
}

// configuration is all that the future, and the next row, depend on.
type configuration struct {
	counts   [4]int
	entries  int
	cautious bool
}

func (c configuration) key() int {
	key := c.entries
	for _, count := range c.counts {
		key = key*16 + count
	}
	if c.cautious {
		return 2*key + 1
	}
	return 2 * key
}

type chances map[configuration]float64

// inOrder keeps the sums, and so the invented data, the same in every run.
func (p chances) inOrder() []configuration {
	return slices.SortedFunc(maps.Keys(p), func(a, b configuration) int { return a.key() - b.key() })
}

func inventOutbreak(seed uint64) (o *outbreak, rows []float64) {
	random := rand.New(rand.NewPCG(seed, 15))
	between := func(low, high float64) float64 { return math.Round(100*(low+(high-low)*random.Float64())) / 100 }
	o = &outbreak{n: 5 + random.IntN(4), cases: 1 + random.IntN(2), slowAt: between(0.5, 2), slowBy: 1, caution: 1, reporting: between(0.5, 0.95), spread: between(1, 3)}
	infected := []int{i, e}[random.IntN(2)]
	o.rules = []rule{{s, infected, between(1.5, 3), true}, {i, r, between(0.3, 0.9), false}}
	if infected == e {
		o.rules = append(o.rules, rule{e, i, between(1, 3), false})
	}
	if random.IntN(3) == 0 {
		o.rules = append(o.rules, rule{r, s, between(0.2, 0.8), false})
	}
	switch seed % 4 {
	case 1:
		o.slowBy = between(0.1, 0.5)
	case 2:
		o.caution = between(0.1, 0.5)
	case 3:
		o.stopAt = 2 + random.IntN(2)
	}
	o.seen, o.isNew = [][]int{{i}, {r}, {e, i}}[random.IntN(3)], random.IntN(2) == 0
	if o.isNew {
		o.seen = o.seen[len(o.seen)-1:]
	}
	o.noise = []string{"poisson", "binomial", "negative_binomial", "normal"}[random.IntN(4)]

	p := chances{{counts: [4]int{o.n - o.cases, 0, o.cases, 0}}: 1}
	for time := 0.0; len(o.times) < 5; {
		before := time
		time = math.Round(100*(time+between(0.4, 1))) / 100
		p = o.evolve(o.evolve(p, min(time, o.slowAt)-before, 1), time-max(before, o.slowAt), o.slowBy)
		observed := math.NaN()
		if len(o.times) == 0 || random.IntN(5) > 0 {
			observed = o.invent(p, random)
		}
		var loglik float64
		p, loglik = o.condition(p, observed)
		o.times, o.data, rows = append(o.times, time), append(o.data, observed), append(rows, loglik)
	}
	return o, rows
}

// evolve solves the master equation by uniformisation.
func (o *outbreak) evolve(p chances, dt, slowBy float64) chances {
	if dt <= 0 {
		return p
	}
	const negligible = 1e-12
	bound, result := 3*float64(o.n), chances{}
	jumps := distuv.Poisson{Lambda: bound * dt}
	for k := 0.0; jumps.CDF(k-1) < 1-negligible; k++ {
		next, weight := chances{}, jumps.Prob(k)
		for _, c := range p.inOrder() {
			stays := p[c]
			result[c] += weight * p[c]
			for _, rule := range o.rules {
				if flow := p[c] * o.hazard(rule, c, slowBy) / bound; flow > negligible {
					next[o.after(rule, c)] += flow
					stays -= flow
				}
			}
			next[c] += stays
		}
		p = next
	}
	return result
}

func (o *outbreak) hazard(rule rule, c configuration, slowBy float64) float64 {
	hazard := rule.rate * float64(c.counts[rule.from])
	switch {
	case o.stopAt > 0 && c.counts[r] >= o.stopAt:
		return 0
	case !rule.byContact:
		return hazard
	case c.cautious:
		hazard *= o.caution
	}
	return hazard * slowBy * float64(c.counts[i]) / float64(o.n)
}

func (o *outbreak) after(rule rule, c configuration) configuration {
	c.counts[rule.from]--
	c.counts[rule.to]++
	if c.cautious = c.cautious || (rule.to == r && o.caution != 1); o.isNew && rule.to == o.seen[0] {
		c.entries++
	}
	return c
}

func (o *outbreak) density(observed float64, c configuration) float64 {
	truth := c.entries
	for j := 0; j < len(o.seen) && !o.isNew; j++ {
		truth += c.counts[o.seen[j]]
	}
	mean, chance := o.reporting*float64(truth), 1.0
	switch o.noise {
	case "normal":
		z := (observed - mean) / o.spread
		return math.Exp(-z*z/2) / o.spread / math.Sqrt(2*math.Pi)
	case "poisson":
		for k := range int(observed) {
			chance *= mean / float64(k+1)
		}
		return chance * math.Exp(-mean)
	case "binomial":
		for k := range int(observed) {
			chance *= float64(truth-k) / float64(k+1) * o.reporting / (1 - o.reporting)
		}
		return math.Abs(chance) * math.Pow(1-o.reporting, float64(truth))
	}
	for k := range int(observed) {
		chance *= (o.spread + float64(k)) / float64(k+1) * mean / (mean + o.spread)
	}
	return chance * math.Pow(o.spread/(mean+o.spread), o.spread)
}

// invent draws a whole number in proportion to its predictive density.
func (o *outbreak) invent(p chances, random *rand.Rand) float64 {
	weights := make([]float64, o.n+1)
	for _, c := range p.inOrder() {
		for y := range weights {
			weights[y] += p[c] * o.density(float64(y), c)
		}
	}
	return distuv.NewCategorical(weights, random).Rand()
}

func (o *outbreak) condition(p chances, observed float64) (chances, float64) {
	given, total := chances{}, 0.0
	for _, c := range p.inOrder() {
		chance := p[c]
		if !math.IsNaN(observed) {
			chance *= o.density(observed, c)
		}
		c.entries = 0
		given[c], total = given[c]+chance, total+chance
	}
	for c := range given {
		given[c] /= total
	}
	return given, math.Log(total)
}

// spaces gives each way to make everyone meet, with what a contact's rate must be divided by.
var spaces = map[string][2]string{
	"counts":   {"epi.space.mixed { n = n }", "1"},
	"complete": {"epi.graph.complete { n = n }", "n"},
	"stored":   {"stored(n, 1, 1, 1).space", "n"},
	"fresh":    {"function() return epi.graph.complete { n = n } end", "n"},
	"walkers":  {"epi.space.places { graph = epi.graph.complete { n = 1 }, agents = n, move_rate = 0 }", "n"},
}

// lua declares the outbreak as the options of epi.likelihood.
func (o *outbreak) lua(space string) string {
	var text strings.Builder
	say := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	say("local n, cautious, rules, policies = %d, false, {}, {}", o.n)
	for _, rule := range o.rules {
		rate := fmt.Sprint(rule.rate)
		switch {
		case rule.byContact && o.caution != 1:
			rate = fmt.Sprintf(`function(_, p) return p.beta * (cautious and %g or 1) end, by = "I"`, o.caution)
		case rule.byContact:
			rate = `"beta", by = "I"`
		}
		say(`rules[#rules + 1] = { "%s -> %s", rate = %s }`, stateNames[rule.from], stateNames[rule.to], rate)
	}
	if o.slowBy != 1 {
		say(`policies[1] = { at = %g, action = function(sim) sim:set_param("beta", sim.params.beta * %g) end }`, o.slowAt, o.slowBy)
	}
	if o.caution != 1 {
		say(`policies[1] = { when = "R >= 1", action = function() cautious = true end }`)
	}
	say(`local model = epi.model { states = { "S", "E", "I", "R" }, params = { beta = %g / %s, rho = %g }, rules = rules }`, o.rules[0].rate, spaces[space][1], o.reporting)
	say("local options = { data = {}, scenario = { model = model, space = %s, init = { I = %d }, policies = policies } }", spaces[space][0], o.cases)
	if o.stopAt > 0 {
		say(`options.scenario.stop = "R >= %d"`, o.stopAt)
	}
	for row, time := range o.times {
		say("options.data[%d] = { t = %g, y = %s }", row+1, time, strings.Replace(fmt.Sprint(o.data[row]), "NaN", "nil", 1))
	}
	var seen []string
	for _, state := range o.seen {
		seen = append(seen, stateNames[state])
	}
	key, spread := "count", map[string]string{"negative_binomial": "size", "normal": "sd"}[o.noise]
	if o.isNew {
		key = "new"
	}
	say(`options.observe = { y = { %s = %q, noise = %q, reporting = "rho" } }`, key, strings.Join(seen, " + "), o.noise)
	if spread != "" {
		say("options.observe.y.%s = %g", spread, o.spread)
	}
	return text.String()
}
