package theory

import (
	"errors"
	"slices"

	"epish/engine"
)

// contagion is a model as its early cases meet it, at time 0. A cell is a state in a
// group, and has the number group × states + state.
type contagion struct {
	*system
	width int          // the number of states
	flows []groupFlows // by rule
	// infected marks the states of cases: the sources, and those that lead to one without contact.
	infected []bool
	// inSteps says that cases go by steps, which are then the unit of time.
	inSteps bool
	// stays has, by cell, the stay of a case there.
	stays []stay
	// onward has the chance that a case goes from the column's cell to the row's.
	onward []engine.Entry
}

func (s *system) contagion() (*contagion, error) {
	c := &contagion{system: s, width: len(s.Model.States), flows: make([]groupFlows, len(s.Model.Rules))}
	for i, rule := range s.Model.Rules {
		var err error
		if rule.From == "" {
			c.flows[i] = groupFlows{nil}
		} else if c.flows[i], err = s.flowsAt(rule, 0); err != nil {
			return nil, err
		}
	}
	if err := c.findInfected(); err != nil {
		return nil, err
	}
	if err := c.checkTimings(); err != nil {
		return nil, err
	}
	return c, c.findStays()
}

// allFlows yields each flow of each rule, in any group.
func (c *contagion) allFlows(yield func(engine.Rule, flow) bool) {
	for i, byGroup := range c.flows {
		for _, flows := range byGroup {
			for _, f := range flows {
				if !yield(c.Model.Rules[i], f) {
					return
				}
			}
		}
	}
}

func (c *contagion) isInfected(state int) bool { return state != outside && c.infected[state] }

func (c *contagion) findInfected() error {
	c.infected = make([]bool, c.width)
	for _, rule := range c.Model.Rules {
		for _, state := range c.states(rule.By...) {
			if c.infected[state] = true; state == 0 {
				return refuse(rule, "acts by the first state, %s, so no start is free of infection; list the susceptible state first", c.Model.States[0])
			}
		}
	}
	if !slices.Contains(c.infected, true) {
		return errors.New("no rule has by, so nobody infects anyone; write infection as in { \"S -> I\", by = \"I\", rate = \"beta\" }")
	}
	caught, infects := slices.Clone(c.infected), make([]bool, c.width)
	for grew := true; grew; {
		grew = false
		for _, f := range c.allFlows {
			// What leads out of the first state without contact is infection from elsewhere.
			if f.by == nil && f.from != 0 && !c.infected[f.from] && c.isInfected(f.to) {
				c.infected[f.from], grew = true, true
			}
		}
	}
	for _, rule := range c.Model.Rules {
		if slices.ContainsFunc(c.states(rule.From), func(state int) bool { return !c.isInfected(state) }) {
			for _, source := range c.states(rule.By...) {
				infects[source] = true
			}
		}
	}
	for _, f := range c.allFlows {
		if f.by != nil && f.to != outside {
			caught[f.to] = true
		}
	}
	// Contact between two cases is too rare to count while there are few.
	for rule, f := range c.allFlows {
		switch {
		case f.by == nil || !c.infected[f.from]:
		case !caught[f.from]:
			return refuse(rule, "acts on %s, which also becomes infectious without contact, so it is unclear whether those are cases; set that rate to 0", c.Model.States[f.from])
		case slices.ContainsFunc(f.by, func(source int) bool { return !infects[source] }):
			return refuse(rule, "acts on cases through contacts who infect nobody, which the next-generation matrix cannot hold; give it a rate without by")
		}
	}
	return nil
}

// checkTimings refuses cases whose course is not one of steps alone, or of rates and delays alone.
func (c *contagion) checkTimings() error {
	var stepped, rated *engine.Rule
	for rule, f := range c.allFlows {
		switch {
		case f.by != nil && rule.After != nil:
			return refuse(rule, "makes one attempt along each edge, which the next-generation matrix cannot hold; give it a rate")
		case (f.by != nil) == c.infected[f.from]:
		case rule.Prob != nil:
			stepped = &rule
		case rule.Rate != nil:
			rated = &rule
		}
	}
	switch {
	case stepped != nil && rated != nil:
		return refuse(*stepped, "has a prob, and other rules for cases have rates, so that a case's time depends on when in a step it began; give all of them rates, or all probs")
	case stepped != nil && len(c.travel()) > 0:
		return refuse(*stepped, "has a prob, and cases travel between the steps; give it a rate")
	}
	c.inSteps = stepped != nil
	return nil
}

// exposure is one way for a case to infect. It gives an agent in the cell atRisk the hazard
// rate / among, where among is the size of the source's group, of going to a cell.
type exposure struct {
	source, atRisk, to int
	rate, among        float64
}

func (c *contagion) exposures(yield func(exposure) bool) {
	sizes := c.groupSizes()
	for i, rule := range c.Model.Rules {
		if len(rule.By) == 0 {
			continue
		}
		for _, contact := range c.contacts(rule.Layer) {
			row, column, among := contact.Row*c.width, contact.Column*c.width, sizes[contact.Column]
			for _, f := range c.flows[i].in(contact.Row) {
				if c.infected[f.from] || f.to == outside || among == 0 || contact.Value == 0 {
					continue
				}
				for _, source := range f.by {
					if !yield(exposure{column + source, row + f.from, row + f.to, f.rate * contact.Value * c.unrivalled(contact.Row, f.from), among}) {
						return
					}
				}
			}
		}
	}
}

// infections returns how many cases in the row's cell one stay in the column's gives, among some counts.
func (c *contagion) infections(counts []float64) (entries []engine.Entry) {
	for e := range c.exposures {
		if c.infected[e.to%c.width] && counts[e.atRisk] > 0 {
			entries = append(entries, engine.Entry{Row: e.to, Column: e.source, Value: c.stays[e.source].during(e.rate * (counts[e.atRisk] / e.among))})
		}
	}
	return entries
}

// unrivalled returns the chance that an infection takes. In a step, it loses half the time to another change.
func (c *contagion) unrivalled(group, state int) float64 {
	chance := 1.0
	for i := 0; i < len(c.flows) && c.inSteps; i++ {
		for _, f := range c.flows[i].in(group) {
			if c.Model.Rules[i].Prob != nil && f.by == nil && f.from == state {
				chance -= f.rate / 2
			}
		}
	}
	return chance
}
