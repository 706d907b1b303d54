package engine

import (
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/storage/attrs"
	"epish/internal/base/spell"
)

// AttrNames lists the agents' attributes.
func (s *Sim) AttrNames() []string { return s.attrs.Names() }

// Attr returns an attribute of an agent.
func (s *Sim) Attr(a Agent, name string) (Value, error) {
	view, err := s.View(a)
	if err != nil || (s.attrs.Index(name) < 0 && slices.Contains(s.program.paramNames, name)) {
		return Value{}, err
	}
	value := view.Attr(name)
	return value, view.err
}

// SetAttr sets an attribute of an agent. The name is one that the model or the
// graph declares, or a parameter's, which the agent then overrides.
func (s *Sim) SetAttr(a Agent, name string, value Value) error {
	slot, err := s.slotOf(a)
	if err != nil {
		return err
	}
	i, err := s.write(&s.attrs, slot, name, value)
	if err == nil && !s.unplanned {
		for _, c := range s.channels {
			if c.rule.from == s.census.State[slot] && slices.Contains(c.own, input{attrInput, i}) {
				c.seat(slot)
			}
		}
	}
	return err
}

// write sets a value and returns its column, or -1 if it was already so.
func (s *Sim) write(columns *attrs.Table, at int32, name string, value Value) (int, error) {
	if value.Kind == NumberKind && math.IsNaN(value.Number) {
		return -1, fmt.Errorf("attribute %q would be NaN; give a number, or no value", name)
	}
	i := columns.Index(name)
	if i < 0 {
		if !slices.Contains(s.program.paramNames, name) {
			return -1, spell.Unknown("attribute", name, slices.Concat(columns.Names(), s.program.paramNames))
		}
		i = columns.Ensure(name)
		for _, q := range s.program.quantities {
			if q.name == name {
				s.findColumns(q)
				s.unplanned = true
			}
		}
	}
	column := (*columns)[i]
	boxed := box(column, value)
	if boxed == column.Get(at) {
		return -1, nil
	}
	column.Set(at, boxed)
	s.unsettled = true
	return i, nil
}

// giveAttr gives an agent the model's attribute i.
func (s *Sim) giveAttr(i int, slot int32) {
	attr, agent := &s.program.attrs[i], s.agentIn(slot)
	if attr.Of == nil && attr.Dist.draw == nil {
		return
	}
	var value Value
	var err error
	outer := s.enterCallback(s.attrStreams + i)
	if attr.Of != nil {
		value, err = attr.Of(s, agent)
	} else {
		value = Value{Kind: NumberKind, Number: attr.Dist.Draw(s.Rand())}
	}
	s.leaveCallback(outer)
	if err == nil {
		err = s.SetAttr(agent, attr.Name, value)
	}
	if err != nil {
		s.fail(fmt.Sprintf("attribute %q of agent %s", attr.Name, s.AgentName(agent)), err)
	}
}

func box(column *attrs.Column, value Value) attrs.Box {
	switch {
	case value.Kind == NumberKind:
		return attrs.Number(value.Number)
	case value.Kind == TextKind:
		return column.Text(value.Text)
	case value.Kind == BoolKind && value.Number != 0:
		return attrs.True
	case value.Kind == BoolKind:
		return attrs.False
	}
	return attrs.Missing
}

func unbox(column *attrs.Column, b attrs.Box) Value {
	if x, ok := b.Number(); ok {
		return Value{Kind: NumberKind, Number: x}
	}
	switch b {
	case attrs.Missing:
		return Value{}
	case attrs.False:
		return Value{Kind: BoolKind}
	case attrs.True:
		return Value{Kind: BoolKind, Number: 1}
	default:
		return Value{Kind: TextKind, Text: column.Label(b)}
	}
}
