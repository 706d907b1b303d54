package engine

import "epish/engine/internal/holds"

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

// Hold begins a hold, and returns its number for Release.
func (s *Sim) Hold(spec Hold) (int, error) { return s.holds.Begin(holds.Spec(spec)) }

// Release ends a hold.
func (s *Sim) Release(id int) error { return s.holds.Release(id) }
