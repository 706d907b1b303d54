package model

import "slices"

// Infections counts infections without slowing the kernel, which counts only
// the entries into each state. Every entry into a gateway is taken for an infection,
// and the changes that are seen one by one correct that. A nil one counts nothing.
type Infections struct {
	// A gateway is entered by a rule from outside the infected states, and an
	// inner state by one from inside them.
	infected, gateway, inner StateSet
	branches                 StateSet
}

func (m *Model) newInfections(infected, branches []string) (*Infections, error) {
	states, err := m.StatesNamed(infected)
	if len(states) == 0 {
		return nil, err
	}
	c := &Infections{infected: SetOf(states)}
	for _, name := range branches {
		to, err := m.end(name)
		if err != nil {
			return nil, err
		}
		c.branches[to] = true
	}
	for _, r := range m.Rules {
		for _, to := range r.Outcomes() {
			if c.infected[to] && to != r.From {
				c.gateway[to] = c.gateway[to] || !c.infected[r.From]
				c.inner[to] = c.inner[to] || c.infected[r.From]
			}
		}
	}
	return c, nil
}

// IsMixed reports whether each entry into a state must be seen, to tell what it is.
func (c *Infections) IsMixed(state int) bool {
	return c != nil && c.gateway[state] && c.inner[state]
}

// Correction returns what a change adds to the count, beyond its entry.
func (c *Infections) Correction(from, to uint8) int64 {
	switch {
	case c == nil || !c.infected[to] || c.gateway[to] != c.infected[from]:
		return 0
	case c.gateway[to]:
		return -1
	}
	return 1
}

// SideBranch returns 1 for an infection that takes an agent past the infected states.
func (c *Infections) SideBranch(r *Rule, to uint8) int64 {
	if c == nil || !c.branches[to] || r.Branches == nil || c.infected[to] || c.infected[r.From] {
		return 0
	}
	if c.infected[r.To] || r.ByContact() && slices.ContainsFunc(r.Branches, func(b Branch) bool { return c.infected[b.To] }) {
		return 1
	}
	return 0
}

// Among returns the infections that a state's entries and first agents stand for.
func (c *Infections) Among(state int, entered, initial int64) int64 {
	switch {
	case c.gateway[state]:
		return entered
	case c.infected[state]:
		return initial
	}
	return 0
}
