package engine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"epish/engine/internal/check"
	"epish/engine/internal/model"
	"epish/engine/internal/space"
)

// Agent identifies an agent. On a Network the first agents have their nodes'
// numbers. Newborns continue the count, and no number is used twice.
type Agent = model.Agent

// Nobody is the source of a change that no contact caused.
const Nobody = model.Nobody

// Value is an attribute's value: its Kind, and a Number (1 or 0 for a BoolKind) or
// a Text. The zero Value is a missing one.
type Value = model.Value

// Kind says what a Value holds.
type Kind = model.Kind

// The kinds of Value.
const (
	MissingKind = model.MissingKind
	NumberKind  = model.NumberKind
	TextKind    = model.TextKind
	BoolKind    = model.BoolKind
)

// Alive reports whether an agent has been born and has not died.
func (s *Sim) Alive(a Agent) bool { return s.world.Agents.Alive(a) }

// Lookup returns the agent, living or dead, with a name.
func (s *Sim) Lookup(name string) (Agent, error) { return s.world.Agents.Lookup(name) }

// Count returns the number of agents in a state.
func (s *Sim) Count(state string) (int, error) {
	f, err := s.model.Filter(state)
	return s.world.Agents.Total(f), err
}

// Agents lists the agents in a state, oldest first.
func (s *Sim) Agents(state string) ([]Agent, error) {
	f, err := s.model.Filter(state)
	if err = cmp.Or(err, s.world.Agents.CheckIndividuals()); err != nil {
		return nil, err
	}
	agents := s.world.Agents.AgentsIn(s.world.Agents.List(f))
	if s.world.Agents.Born() > 0 {
		slices.Sort(agents)
	}
	return agents, nil
}

// Sample returns count different agents of a state, or all if there are fewer,
// in random order.
func (s *Sim) Sample(state string, count int) ([]Agent, error) {
	f, err := s.model.Filter(state)
	if err = errors.Join(err, check.NotNegative("count", float64(count)), s.world.Agents.CheckIndividuals()); err != nil {
		return nil, err
	}
	return s.world.Agents.AgentsIn(s.world.Agents.Sample(f, count, s.world.Streams.Current())), nil
}

// SampleByDegree returns count different agents, each drawn in proportion to
// its contacts, or all that have any if there are fewer.
func (s *Sim) SampleByDegree(count int) ([]Agent, error) {
	if err := cmp.Or(check.NotNegative("count", float64(count)), s.world.Agents.CheckIndividuals()); err != nil {
		return nil, err
	}
	return s.world.Agents.AgentsIn(s.world.Contacts.SampleByDegree(count, s.world.Streams.Current())), nil
}

// State returns an agent's state.
func (s *Sim) State(a Agent) (string, error) {
	slot, err := s.world.Agents.SlotOf(a)
	if err != nil {
		return "", err
	}
	return s.model.States[s.world.Agents.State(slot)], nil
}

// SetState moves an agent to a state, unless it is there already.
func (s *Sim) SetState(a Agent, state string) error { return s.Infect(a, state, Nobody) }

// Infect is SetState with a source for the log and the hooks.
func (s *Sim) Infect(a Agent, state string, source Agent) error {
	to, err := s.model.State(state)
	if err != nil {
		return err
	}
	if source >= s.world.Agents.NextAgent() && !s.world.Agents.Counted() {
		return fmt.Errorf("there is no agent number %d to be the source", source)
	}
	return s.world.SetState(a, to, source)
}

// RemoveAgent kills an agent.
func (s *Sim) RemoveAgent(a Agent) error { return s.world.SetState(a, model.Gone, Nobody) }

// AddAgent adds an agent: with no edges unless the graph is complete, at a
// random place, or in a random free cell. It returns Nobody if a grid is full.
func (s *Sim) AddAgent(state string) (Agent, error) { return s.world.AddAgent(state, space.NoPlace) }

// AttrNames lists the agents' attributes, or the groups'.
func (s *Sim) AttrNames() []string {
	if s.counts != nil {
		return s.world.Contacts.PlaceAttrs.Names()
	}
	return s.world.Agents.Attrs.Names()
}

// Attr returns an attribute of an agent.
func (s *Sim) Attr(a Agent, name string) (Value, error) {
	view, err := s.View(a)
	if err != nil || (s.world.Agents.Attrs.Index(name) < 0 && slices.Contains(s.model.ParamNames, name)) {
		return Value{}, err
	}
	value := view.Attr(name)
	return value, view.Err()
}

// SetAttr sets an attribute of an agent. The name is one that the model or the
// graph declares, or a parameter's, which the agent then overrides.
func (s *Sim) SetAttr(a Agent, name string, value Value) error {
	return s.world.Agents.SetAttr(a, name, value)
}
