package engine

// Param returns a parameter's present value, the holds' factors included.
func (s *Sim) Param(name string) (float64, error) { return s.world.Params.Get(name) }

// Unscaled returns the value that a parameter would have without the holds.
func (s *Sim) Unscaled(name string) (float64, error) { return s.world.Params.Unscaled(name) }

// Params returns all parameters' present values.
func (s *Sim) Params() map[string]float64 { return s.world.Params.All() }

// SetParam changes a parameter from now on. The holds that scale it then scale
// this value. Delays already drawn stay.
func (s *Sim) SetParam(name string, value float64) error { return s.world.Params.Set(name, value) }

// Overridden lists the parameters whose values have come to nothing: at the start,
// or when they were set or scaled, every agent or place had an attribute of that
// name, no attribute's function has read them since, and no rule's ever has.
func (s *Sim) Overridden() (names []string) { return s.world.Params.Overridden() }

// Refresh forgets the tabulated values of every Func. If they come out the same
// again, the replicate is as it would have been.
func (s *Sim) Refresh() { s.world.Quantities.Refresh() }
