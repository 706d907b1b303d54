package runs

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"epish/engine"
	"epish/internal/base/spell"
	"epish/internal/results/report"
	"epish/luabind/internal/api"
)

// chooseInfections returns what a comparison counts as infections, in words or as ""
// if that is unknown. Unless it is one state's entries, each model has to count them.
func chooseInfections(c api.Call, models []engine.Model) (name string, counts []engine.Infections, err error) {
	counts = make([]engine.Infections, len(models))
	if chosen := c.Option("infection"); chosen.Given() {
		return chosenInfections(chosen.Texts(), models, counts)
	}
	var entries, others, deadEnds []string
	reentered := false
	for i, model := range models {
		infection := infectionOf(model)
		if infection.entries == nil {
			return "", make([]engine.Infections, len(models)), nil
		}
		entries, others = union(entries, infection.entries...), union(others, infection.others...)
		counts[i].States = infection.states
		for _, entry := range infection.entries {
			if !slices.Contains(infection.states, entry) {
				counts[i].Branches = append(counts[i].Branches, entry)
			}
		}
		deadEnds = union(deadEnds, counts[i].Branches...)
		reentered = reentered || slices.ContainsFunc(model.Rules, func(r engine.Rule) bool {
			return slices.Contains(infection.states, r.From) && overlap(targetsOf(r), infection.entries)
		})
	}
	entries, others = inWords(entries), inWords(others)
	name = report.NameInfection(entries)
	if others != nil {
		c.Host().Notef(`an infection is taken to be an entry into %s, though contact with a case also leads to %s; to choose, write infection = { "%s" }`,
			name, strings.Join(others, ", "), strings.Join(slices.Concat(entries, others), `", "`))
	}
	if deadEnds = slices.DeleteFunc(deadEnds, func(state string) bool { return state == death }); len(deadEnds) > 0 {
		c.Host().Notef(`an infection is taken to be an entry into %s, though nobody in %s goes on to infect; to choose, write infection = "%s"`,
			name, strings.Join(deadEnds, " or "), entries[0])
	}
	if len(entries) == 1 && !reentered {
		clear(counts)
	}
	return name, counts, nil
}

func chosenInfections(states []string, models []engine.Model, counts []engine.Infections) (string, []engine.Infections, error) {
	if states = union(nil, states...); states == nil {
		return "", nil, errors.New("infection is an empty list; name at least one state, or leave it out")
	}
	var known []string
	for i, model := range models {
		own := slices.DeleteFunc(slices.Clone(states), func(state string) bool { return !slices.Contains(model.States, state) })
		if len(own) == 0 {
			return "", nil, fmt.Errorf("in infection: %w", spell.Unknown("state", states[0], model.States))
		}
		if known = union(known, model.States...); len(states) > 1 {
			counts[i].States = own
		}
	}
	for _, state := range states {
		if !slices.Contains(known, state) {
			return "", nil, fmt.Errorf("in infection: %w", spell.Unknown("state", state, known))
		}
	}
	return report.NameInfection(states), counts, nil
}

// death stands among the names of states, as it does in the engine.
const death = ""

func inWords(states []string) (words []string) {
	for _, state := range states {
		words = append(words, cmp.Or(state, "death"))
	}
	return words
}

// infection is how a model's rules infect.
type infection struct {
	// states are those of a case, and entries those that infection leads to.
	states, entries []string
	// others are where contact with a case leads without seeming to infect.
	others []string
}

// infectionOf finds no entries in a model that leaves them open.
func infectionOf(model engine.Model) infection {
	contacts := slices.DeleteFunc(slices.Clone(model.Rules), func(r engine.Rule) bool { return len(r.By) == 0 })
	hasI := slices.Contains(model.States, "I")
	var found infection
	switch targets := targetsOf(contacts...); {
	case hasI:
		found.states = infectedStates(model, "I")
	case len(targets) == 1:
		found.states = infectedStates(model, targets[0])
	case len(contacts) > 0:
		found.states = infectedStates(model, contacts[0].By[0])
	}
	fromFirstState := true
	for _, rule := range contacts {
		targets := infectingTargets(model, rule)
		switch {
		case slices.Contains(found.states, rule.From):
		case overlap(targets, found.states):
			found.entries, fromFirstState = union(found.entries, targets...), fromFirstState && rule.From == model.States[0]
		case (overlap(rule.By, found.states) || overlap(rule.By, targets)) && rule.From == model.States[0] || !hasI:
			found.others = union(found.others, targets...)
		}
	}
	switch {
	case hasI && found.entries == nil: // a rate function infects
		found.entries = []string{"I"}
		for _, rule := range model.Rules {
			if rule.From == model.States[0] && rule.To == "I" {
				found.entries = union(found.entries, infectingTargets(model, rule)...)
			}
		}
	case !hasI && len(found.entries)+len(found.others) > 1 && (found.others != nil || !fromFirstState):
		return infection{}
	}
	found.others = slices.DeleteFunc(found.others, func(state string) bool { return slices.Contains(found.entries, state) })
	if len(found.others) == 0 {
		found.others = nil
	}
	return found
}

// infectingTargets leaves out of a rule's targets the first state and a branch to V.
func infectingTargets(model engine.Model, rule engine.Rule) []string {
	targets := targetsOf(rule)
	branches := len(targets) > 1
	return slices.DeleteFunc(targets, func(state string) bool { return state == model.States[0] || state == "V" && branches })
}

// infectedStates returns an infectious state, those that infect as it does or that it
// turns into and that spread, and those that lead from a contact to any of them.
func infectedStates(model engine.Model, infectious string) []string {
	susceptible, reached := []string{model.States[0], engine.AnyState}, []string{}
	for _, rule := range model.Rules {
		if len(rule.By) > 0 {
			susceptible, reached = union(susceptible, rule.From), union(reached, targetsOf(rule)...)
		}
	}
	states := []string{infectious}
	isNew := func(state string) bool {
		return !slices.Contains(susceptible, state) && !slices.Contains(states, state)
	}
	for range len(model.States) { // reached stops at the infectious, since what follows them is no way in
		for _, rule := range model.Rules {
			if len(rule.By) == 0 && slices.Contains(reached, rule.From) && isNew(rule.From) {
				reached = union(reached, targetsOf(rule)...)
			}
		}
	}
	for before := 0; before < len(states); {
		before = len(states)
		// Those who carry it between hosts, as a mosquito does, are not counted with them.
		direct := slices.ContainsFunc(model.Rules, func(r engine.Rule) bool { return overlap(r.By, states) && overlap(targetsOf(r), states) })
		for _, rule := range model.Rules {
			switch {
			case len(rule.By) == 0 && slices.Contains(states, rule.From): // as when a strain mutates
				states = union(states, slices.DeleteFunc(targetsOf(rule), func(state string) bool { return !isNew(state) || !spreads(model, state) })...)
			case !overlap(targetsOf(rule), states):
			case len(rule.By) == 0 && slices.Contains(reached, rule.From) && isNew(rule.From):
				states = append(states, rule.From)
			case direct && !slices.Contains(states, rule.From):
				states = union(states, slices.DeleteFunc(slices.Clone(rule.By), func(state string) bool { return !isNew(state) })...)
			}
		}
	}
	return states
}

// spreads reports whether contact with a state takes agents there from the first.
func spreads(model engine.Model, state string) bool {
	return slices.ContainsFunc(model.Rules, func(r engine.Rule) bool {
		return r.From == model.States[0] && r.To == state && slices.Contains(r.By, state)
	})
}

// targetsOf returns the other states that rules lead to.
func targetsOf(rules ...engine.Rule) (targets []string) {
	for _, rule := range rules {
		outcomes := []string{rule.To}
		for _, branch := range rule.Branches {
			outcomes = append(outcomes, branch.To)
		}
		for _, to := range outcomes {
			if to != rule.From {
				targets = union(targets, to)
			}
		}
	}
	return targets
}

func union(list []string, more ...string) []string {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

func overlap(a, b []string) bool {
	return slices.ContainsFunc(a, func(item string) bool { return slices.Contains(b, item) })
}
