package engine

import (
	"slices"

	"epish/engine/internal/links"
	"epish/internal/base/spell"
)

// closure is one reason for a layer to be off: a hold, or its own switch.
type closure struct{ hold, layer int }

// ownSwitch stands for SetLayer among the holds' numbers.
const ownSwitch = 0

// SetLayer switches all the edges of a layer on or off. One that a hold closes
// stays off until that is released.
func (s *Sim) SetLayer(name string, on bool) error {
	layer, err := s.layerNamed(name)
	if err != nil {
		return err
	}
	off := closure{ownSwitch, layer}
	if s.holds.closures = slices.DeleteFunc(s.holds.closures, func(c closure) bool { return c == off }); !on {
		s.holds.closures = append(s.holds.closures, off)
	}
	s.followClosures()
	return nil
}

func (s *Sim) followClosures() {
	var off [256]bool
	for _, c := range s.holds.closures {
		off[c.layer] = true
	}
	if off != s.layerOff {
		s.layerOff, s.unplanned, s.unsettled = off, true, true
	}
}

func (s *Sim) someLayerOff() bool { return len(s.holds.closures) > 0 }

func (s *Sim) layersNamed(names []string) (layers []int, err error) {
	layers = make([]int, len(names))
	for i := 0; i < len(names) && err == nil; i++ {
		layers[i], err = s.layerNamed(names[i])
	}
	return layers, err
}

func (s *Sim) layerNames() []string {
	if s.kind != networkSpace {
		return nil
	}
	return s.data.Layers
}

func (s *Sim) layerNamed(name string) (int, error) {
	layer := slices.Index(s.layerNames(), name)
	if layer < 0 {
		return 0, spell.Unknown("layer", name, s.layerNames())
	}
	return layer, nil
}

// carries reports whether edge i of a row is switched on and in a layer.
func (w *world) carries(row *links.Row, i, layer int) bool {
	own := row.Layer(i)
	return !w.layerOff[own] && (layer == allLayers || layer == int(own))
}
