package engine

import "slices"

// Infections says what counts as one: being in one of States at the start, and
// each entry into them from any other state or by birth.
type Infections struct {
	States []string
	// Branches lists other outcomes of a rule that infects, which count too; "" is death.
	Branches []string
}

// infectionCounter counts infections without slowing the kernel, which counts only
// the entries into each state. Every entry into a gateway is taken for an infection,
// and the changes that are seen one by one correct that. A nil one counts nothing.
type infectionCounter struct {
	// A gateway is entered by a rule from outside the infected states, and an
	// inner state by one from inside them.
	infected, gateway, inner stateSet
	branches                 stateSet
}

func (p *program) newInfectionCounter(spec Infections) (*infectionCounter, error) {
	states, err := p.statesNamed(spec.States)
	if len(states) == 0 {
		return nil, err
	}
	c := &infectionCounter{infected: setOf(states)}
	for _, name := range spec.Branches {
		to, err := p.end(name)
		if err != nil {
			return nil, err
		}
		c.branches[to] = true
	}
	for _, r := range p.rules {
		for _, to := range r.outcomes() {
			if c.infected[to] && to != r.from {
				c.gateway[to] = c.gateway[to] || !c.infected[r.from]
				c.inner[to] = c.inner[to] || c.infected[r.from]
			}
		}
	}
	return c, nil
}

// isMixed reports whether each entry into a state must be seen, to tell what it is.
func (c *infectionCounter) isMixed(state int) bool {
	return c != nil && c.gateway[state] && c.inner[state]
}

func (c *infectionCounter) correction(from, to uint8) int64 {
	switch {
	case c == nil || !c.infected[to] || c.gateway[to] != c.infected[from]:
		return 0
	case c.gateway[to]:
		return -1
	}
	return 1
}

// sideBranch returns 1 for an infection that takes an agent past the infected states.
func (c *infectionCounter) sideBranch(r *rule, to uint8) int64 {
	if c == nil || !c.branches[to] || r.branches == nil || c.infected[to] || c.infected[r.from] {
		return 0
	}
	if c.infected[r.to] || r.contact() && slices.ContainsFunc(r.branches, func(b branch) bool { return c.infected[b.to] }) {
		return 1
	}
	return 0
}

func (s *Sim) countInfections() int64 {
	c, count := s.program.infections, s.recorder.infections
	if c == nil {
		return -1
	}
	for state := range s.program.states {
		if y := &s.census.Tally[state]; c.gateway[state] {
			count += y.Entered
		} else if c.infected[state] {
			count += int64(y.Initial)
		}
	}
	return count
}
