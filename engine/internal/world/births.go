package world

import (
	"cmp"
	"fmt"

	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/space"
)

// AddAgent is a birth that no rule makes, at a place or at space.NoPlace for any.
// It returns Nobody if there is no room.
func (w *World) AddAgent(state string, place int32) (model.Agent, error) {
	to, err := w.Model.State(state)
	if err = cmp.Or(err, w.Agents.CheckIndividuals()); err != nil {
		return model.Nobody, err
	}
	slot := w.addNewborn(to, place)
	if w.AfterChange.Send(); slot == population.NoSlot {
		return model.Nobody, w.Clock.Err()
	}
	return w.Agents.AgentIn(slot), w.Clock.Err()
}

// addNewborn returns the newborn's slot, or NoSlot if there is no room.
func (w *World) addNewborn(state uint8, place int32) int32 {
	if place == space.NoPlace {
		var ok bool
		if place, ok = w.Contacts.FindRoom(); !ok {
			return population.NoSlot
		}
	}
	slot, err := w.Agents.SlotForBirth()
	if err != nil {
		w.Clock.Fail("", err)
		return population.NoSlot
	}
	w.Contacts.BeforeBirth(slot, place)
	w.Agents.Change(slot, state, model.Nobody)
	w.Contacts.AfterBirth(slot)
	for i := range w.Model.Attrs {
		w.giveAttr(i, slot)
	}
	return slot
}

// GiveFirstAttrs gives the first agents the model's attributes.
func (w *World) GiveFirstAttrs() {
	for i, attr := range w.Model.Attrs {
		for slot := 0; slot < w.Agents.Originals() && w.Clock.Err() == nil && (attr.Of != nil || attr.Drawn != nil); slot++ {
			w.giveAttr(i, int32(slot))
		}
	}
}

func (w *World) giveAttr(i int, slot int32) {
	attr, agent := &w.Model.Attrs[i], w.Agents.AgentIn(slot)
	if attr.Of == nil && attr.Drawn == nil {
		return
	}
	var value model.Value
	var err error
	outer := w.Streams.Enter(w.Streams.OfAttr(i))
	if attr.Of != nil {
		value, err = attr.Of(w.Sim, agent)
	} else if dist := w.Quantities.Dist(attr.Drawn, slot); dist != nil {
		value = model.Value{Kind: model.NumberKind, Number: dist.Draw(w.Sim.Rand())}
	}
	w.Streams.Leave(outer)
	if err == nil {
		err = w.Agents.SetAttr(agent, attr.Name, value)
	}
	if err != nil {
		w.Clock.Fail(fmt.Sprintf("attribute %q of agent %s", attr.Name, w.Agents.Names().Of(agent)), err)
	}
}
