package theory

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epish/engine"
	"epish/internal/base/lists"
)

// groupStart returns the counts expected at the start, by group and then by state.
// A complete graph is one group.
func (s *system) groupStart() ([]float64, error) {
	if s.groups == nil {
		everyone, err := s.classes(degrees{}, Homogeneous)
		if err != nil {
			return nil, err
		}
		return everyone[0].counts, nil
	}
	// The engine places those who are given by group, and the rest are spread over the room that is left.
	fixed := *s.Scenario
	fixed.Space, fixed.Init = s.sim.Space(), slices.DeleteFunc(slices.Clone(s.Init), func(init engine.Init) bool { return init.Group == "" })
	sim, err := begin(fixed)
	if err != nil {
		return nil, err
	}
	full := map[string]bool{} // the first state can be given only with all the others
	for _, init := range fixed.Init {
		full[init.Group] = full[init.Group] || s.state(init.State) == 0 && (init.Count > 0 || init.Share > 0)
	}
	states := len(s.Model.States)
	counts, room := make([]float64, len(s.groups.Names)*states), make([]float64, len(s.groups.Names))
	spread := make([]float64, states)
	for group, name := range s.groups.Names {
		for state, stateName := range s.Model.States {
			placed, err := sim.CountIn(stateName, name)
			drawn, err2 := s.sim.CountIn(stateName, name)
			if err != nil || err2 != nil {
				return nil, cmp.Or(err, err2)
			}
			counts[group*states+state] = float64(placed)
			spread[state] += float64(drawn - placed)
		}
		if !full[name] {
			room[group] = counts[group*states]
		}
	}
	allRoom := max(floats.Sum(room), 1)
	for group := range room {
		floats.AddScaled(counts[group*states:][:states], room[group]/allRoom, spread)
	}
	return counts, nil
}

// contacts lists the entries of one layer or, for "", of all.
func (s *system) contacts(layer string) (entries []engine.Entry) {
	if s.groups == nil {
		return []engine.Entry{{Value: float64(s.graph.Nodes())}}
	}
	for _, l := range s.groups.Contacts {
		if layer == "" || layer == l.Name {
			entries = append(entries, l.Entries...)
		}
	}
	return entries
}

func (s *system) travel() []engine.Entry {
	if s.groups == nil {
		return nil
	}
	return s.groups.Travel
}

func (s *system) groupSizes() []float64 {
	if s.groups == nil {
		return []float64{float64(s.graph.Nodes())}
	}
	return lists.Map(s.groups.Sizes, func(size int64) float64 { return float64(size) })
}

// move makes the dated moves of one instant, as they are on average.
func (s *system) move(counts []float64, moves []engine.Move) error {
	states, groups := len(s.Model.States), s.sim.Space().(engine.Groups)
	before, left := slices.Clone(counts), slices.Clone(counts)
	for _, m := range moves {
		first, end := max(s.state(m.State), 0), s.state(m.State)+1
		if m.State == "" {
			end = states
		}
		// An end with no name is outside, and is not used.
		var from, to int
		if m.To != "" {
			to, _ = groups.Find(m.To)
		}
		if m.From == "" {
			counts[to*states+first] += float64(m.Count)
			continue
		}
		from, _ = groups.Find(m.From)
		there, leaving := left[from*states:][first:end], make([]float64, end-first)
		if floats.ScaleTo(leaving, m.Share, before[from*states:][first:end]); m.Count > 0 {
			floats.ScaleTo(leaving, float64(m.Count)/floats.Sum(there), there)
		}
		wanted := float64(m.Count) + m.Share*floats.Sum(before[from*states:][first:end])
		if has := floats.Sum(there); wanted > has*(1+1e-6)+errorFloor {
			return fmt.Errorf("a move at time %g takes %.6g agents from group %q, where the equations have %.6g for it; take fewer", m.Time, wanted, m.From, has)
		}
		for i, count := range leaving {
			count = min(count, there[i])
			there[i], counts[from*states+first+i] = there[i]-count, counts[from*states+first+i]-count
			if m.To != "" {
				counts[to*states+first+i] += count
			}
		}
	}
	return nil
}
