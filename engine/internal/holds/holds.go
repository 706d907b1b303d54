// Package holds keeps the changes that last until they are released: closed
// layers, scaled parameters and isolated agents.
package holds

import (
	"errors"
	"fmt"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/reuse"
	"epish/engine/internal/world"
)

// Spec is an engine.Hold.
type Spec struct {
	Close   []string
	Scale   map[string]float64
	Isolate []model.Agent
	Keep    []string
}

// Holds is the holds in force, which are numbered from 1.
type Holds struct {
	w     *world.World
	begun int
	// inForce gives each hold's isolated agents, in a list that never changes.
	inForce map[int][]model.Agent
}

// New returns a world's holds.
func New(w *world.World) *Holds { return &Holds{w: w} }

// Reset begins a replicate.
func (h *Holds) Reset() {
	h.begun = 0
	clear(h.inForce)
}

// CopyFrom gives h the holds of other. The world copies their effects.
func (h *Holds) CopyFrom(other *Holds) {
	h.begun, h.inForce = other.begun, reuse.Map(h.inForce, other.inForce)
}

// Begin begins a hold, and returns its number.
func (h *Holds) Begin(spec Spec) (int, error) {
	w, id := h.w, h.begun+1
	closed, err := h.layersNamed(spec.Close)
	if err != nil {
		return 0, err
	}
	kept, err := h.layersNamed(spec.Keep)
	if err == nil {
		err = h.checkIsolation(spec.Isolate)
	}
	if err == nil && len(spec.Scale) > 0 {
		err = w.Params.Scale(id, spec.Scale)
	}
	if err != nil {
		return 0, err
	}
	if h.inForce == nil {
		h.inForce = map[int][]model.Agent{}
	}
	h.begun, h.inForce[id] = id, slices.Clone(spec.Isolate)
	for _, a := range spec.Isolate {
		w.Contacts.Edges.Isolate(w.Agents.FindSlot(a), id, kept)
	}
	w.Contacts.Layers.Close(id, closed...)
	return id, nil
}

func (h *Holds) layersNamed(names []string) (layers []int, err error) {
	layers = make([]int, len(names))
	for i := 0; i < len(names) && err == nil; i++ {
		layers[i], err = h.w.Contacts.Layers.Named(names[i])
	}
	return layers, err
}

func (h *Holds) checkIsolation(agents []model.Agent) error {
	if agents != nil && h.w.Agents.Counted() {
		return errors.New("isolation takes an agent's edges away, and groups hold only counts; isolate agents in a state of their own, or close a layer")
	}
	if agents != nil && h.w.Contacts.Edges == nil {
		return errors.New("isolation takes edges away, and moving agents have none; isolate agents in a state of their own")
	}
	for _, a := range agents {
		if _, err := h.w.Agents.SlotOf(a); err != nil {
			return err
		}
	}
	if len(agents) == 0 {
		return nil
	}
	return h.w.Contacts.Edges.StoreEdges()
}

// Release ends a hold.
func (h *Holds) Release(id int) error {
	w := h.w
	isolated, ok := h.inForce[id]
	if !ok {
		return fmt.Errorf("hold %d is not in force; release each hold once, by the number that it was given", id)
	}
	if err := w.Params.Unscale(id); err != nil {
		return err
	}
	delete(h.inForce, id)
	for _, a := range isolated {
		if slot := w.Agents.FindSlot(a); slot != population.NoSlot {
			w.Contacts.Edges.EndIsolation(slot, id)
		}
	}
	w.Contacts.Layers.Reopen(id, space.AllLayers)
	return nil
}

// HoldBackARule reports whether a hold could be all that keeps a rule from acting.
func (h *Holds) HoldBackARule() bool {
	return len(h.inForce) > 0 && slices.ContainsFunc(h.w.Model.Rules, func(r *model.Rule) bool {
		return !r.Moves && h.w.HasAgentsFor(r) && (r.ByContact() || h.w.Params.MayScale(r.Amount))
	})
}
