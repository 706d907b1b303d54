package engine

import (
	"math"

	"epish/engine/internal/values"
)

// View is what a Func may read of an agent and of the replicate. After a bad
// read the methods return zero and Err reports why.
type View values.Reader

// View returns a view of an agent, good until the replicate next changes.
func (s *Sim) View(a Agent) (*View, error) {
	slot, err := s.world.Agents.SlotOf(a)
	if err != nil {
		return nil, err
	}
	return (*View)(s.world.Quantities.NewReader(slot)), nil
}

func (v *View) reader() *values.Reader { return (*values.Reader)(v) }

// Err returns the fault of the first bad read.
func (v *View) Err() error { return v.reader().Err() }

// Sim returns the replicate, for its names. Whatever a tabulated Func reads
// through it goes unnoticed.
func (v *View) Sim() *Sim { return v.reader().Sim().(*Sim) }

// Agent returns the agent.
func (v *View) Agent() Agent { return Agent(v.reader().Read(values.Input{Kind: values.Agent})) }

// State returns the agent's state.
func (v *View) State() string { return v.reader().State() }

// Near counts the agent's contacts in a state, whatever their weights. On a
// directed graph these are the ones with an edge to it.
func (v *View) Near(state string) int { return v.reader().Count(values.Near, state) }

// Degree counts all the agent's contacts, as Near does.
func (v *View) Degree() int { return v.Near(AnyState) }

// Total counts all agents in a state.
func (v *View) Total(state string) int { return v.reader().Count(values.Total, state) }

// Attr returns an attribute of the agent.
func (v *View) Attr(name string) Value { return v.reader().Attr(values.Attr, "attribute", name) }

// Place returns the agent's place, as in Event.Place.
func (v *View) Place() int { return int(int32(v.reader().Read(values.Input{Kind: values.Place}))) }

// PlaceAttr returns an attribute of a walker's place.
func (v *View) PlaceAttr(name string) Value {
	return v.reader().Attr(values.PlaceAttr, "attribute of places", name)
}

// Param returns a parameter.
func (v *View) Param(name string) float64 { return v.reader().Param(name) }

// Value returns what a Number, a Name or a Curve comes to for the agent, as in a rule.
func (v *View) Value(q Quantity) float64 { return v.reader().Value(amountOf(q)) }

// Time returns the simulated time. A rate may read it only with a MaxRate.
func (v *View) Time() float64 {
	return math.Float64frombits(v.reader().Read(values.Input{Kind: values.Time}))
}
