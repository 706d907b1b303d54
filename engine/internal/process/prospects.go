package process

import (
	"slices"

	"epish/engine/internal/model"
)

// Prospects is what could still happen if a replicate went on. It errs towards yes.
type Prospects struct {
	// Until is the latest time at which anything could.
	Until float64

	model                    *model.Model
	occupied, entries, exits model.StateSet
	anything, anyRate        bool
	grown                    bool
}

// Foresee asks the processes, last first, until they add nothing more.
func (p *Prospects) Foresee(m *model.Model, count func(state uint8) int, processes []Process) {
	p.model, p.occupied[model.Gone] = m, true
	for state := range uint8(len(m.States)) {
		p.occupied[state] = count(state) > 0
	}
	for p.grown = true; p.grown && !p.anything; {
		p.grown = false
		for _, each := range slices.Backward(processes) {
			each.Foresee(p)
		}
	}
}

// AllowAnything says that an action could run of which nothing is known.
func (p *Prospects) AllowAnything() { p.anything = true }

// AllowAction says that one could run that may change any rate, but puts agents only in some states.
func (p *Prospects) AllowAction(enters []uint8) {
	p.grown, p.anyRate = p.grown || !p.anyRate, true
	for _, to := range enters {
		for from := range uint8(len(p.model.States)) {
			if p.occupied[from] {
				p.Allow(from, to)
			}
		}
	}
}

// AllowRules allows the rules of a timing that could find agents to act on, unless
// they are stalled and no action could change that.
func (p *Prospects) AllowRules(timing model.Timing, stalled func(*model.Rule) bool) {
	occupied := func(state uint8) bool { return p.occupied[state] }
	for _, r := range p.model.Rules {
		if p.anything || r.Timing != timing || r.Moves || !occupied(r.From) ||
			(r.ByContact() && !slices.ContainsFunc(r.By, occupied)) || (!p.anyRate && stalled(r)) {
			continue
		}
		p.anything = r.Action != nil
		for _, to := range r.Outcomes() {
			p.Allow(r.From, to)
		}
	}
}

// Allow says that an agent could change from one state to another.
func (p *Prospects) Allow(from, to uint8) {
	if to != from {
		p.grown = p.grown || !p.entries[to] || !p.exits[from]
		p.occupied[to], p.entries[to], p.exits[from] = true, true, true
		p.anything = p.anything || slices.ContainsFunc(p.model.Hooks, func(h model.Hook) bool { return h.From[from] && h.To[to] })
	}
}

// AllowDeaths says that the agents whom a filter covers could die.
func (p *Prospects) AllowDeaths(f model.Filter) {
	for state := range uint8(len(p.model.States)) {
		if f.Covers(state) && p.occupied[state] {
			p.Allow(state, model.Gone)
		}
	}
}

// Anything reports whether an action could run, and so do anything.
func (p *Prospects) Anything() bool { return p.anything }

// MayEnter reports whether an agent could enter a state.
func (p *Prospects) MayEnter(state uint8) bool { return p.anything || p.entries[state] }

// MayLeave reports whether one could leave it. To leave model.Gone is to be born.
func (p *Prospects) MayLeave(state uint8) bool { return p.anything || p.exits[state] }

// MayChange reports whether a state's count could change.
func (p *Prospects) MayChange(state uint8) bool { return p.MayEnter(state) || p.MayLeave(state) }

// Eventful reports whether anything at all could.
func (p *Prospects) Eventful() bool { return p.anyRate || slices.Contains(p.exits[:], true) }
