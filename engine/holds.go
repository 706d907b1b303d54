package engine

import (
	"errors"
	"fmt"
	"maps"
	"slices"
)

// Hold is a change that lasts until it is released. Holds may overlap and end in
// any order, and none undoes another or what an action has done meanwhile.
type Hold struct {
	// Close lists layers, which are off while any hold closes them.
	Close []string
	// Scale gives factors for parameters. Those of all holds multiply.
	Scale map[string]float64
	// Isolate lists agents, whose edges are out of use but in the layers under Keep.
	Isolate []Agent
	Keep    []string
}

// holds is the holds in force, which are numbered from 1.
type holds struct {
	begun    int
	closures []closure
	factors  []factor
	// inForce gives each hold's isolated agents, and isolating each such slot's holds.
	inForce   map[int][]Agent
	isolating map[int32][]isolation
}

// Hold begins a hold, and returns its number for Release.
func (s *Sim) Hold(spec Hold) (int, error) {
	h, id := &s.holds, s.holds.begun+1
	closed, err := s.layersNamed(spec.Close)
	if err != nil {
		return 0, err
	}
	kept, err := s.layersNamed(spec.Keep)
	if err != nil {
		return 0, err
	}
	if err := s.checkIsolation(spec.Isolate); err != nil {
		return 0, err
	}
	if len(spec.Scale) > 0 {
		if err := s.addFactors(id, spec.Scale); err != nil {
			return 0, err
		}
	}
	if h.inForce == nil {
		h.inForce, h.isolating = map[int][]Agent{}, map[int32][]isolation{}
	}
	h.begun, h.inForce[id] = id, slices.Clone(spec.Isolate)
	for _, a := range spec.Isolate {
		s.isolate(s.findSlot(a), isolation{id, kept})
	}
	for _, layer := range closed {
		h.closures = append(h.closures, closure{id, layer})
	}
	s.followClosures()
	return id, nil
}

func (s *Sim) addFactors(id int, scale map[string]float64) error {
	factors := slices.Clone(s.holds.factors)
	for _, name := range slices.Sorted(maps.Keys(scale)) {
		param, err := s.program.param(name)
		if err = errors.Join(err, notNegative(fmt.Sprintf("the factor for %q", name), scale[name])); err != nil {
			return err
		}
		s.checkOverridden(param)
		factors = append(factors, factor{id, param, scale[name]})
	}
	return s.scaleBy(factors)
}

// Release ends a hold.
func (s *Sim) Release(id int) error {
	h := &s.holds
	isolated, ok := h.inForce[id]
	if !ok {
		return fmt.Errorf("hold %d is not in force; release each hold once, by the number that it was given", id)
	}
	if own := func(f factor) bool { return f.hold == id }; slices.ContainsFunc(h.factors, own) {
		if err := s.scaleBy(slices.DeleteFunc(slices.Clone(h.factors), own)); err != nil {
			return err
		}
	}
	delete(h.inForce, id)
	for _, a := range isolated {
		if slot := s.findSlot(a); slot != noSlot {
			s.endIsolation(slot, id)
		}
	}
	h.closures = slices.DeleteFunc(h.closures, func(c closure) bool { return c.hold == id })
	s.followClosures()
	return nil
}
