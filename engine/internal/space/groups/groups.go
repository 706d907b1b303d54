// Package groups is the space of a population that is stored as counts: groups that mix
// by contact matrices, and exchange members by travel and by dated moves.
package groups

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/sparse"
	"epish/internal/base/rng"
)

// Groups is the space in one replicate.
type Groups struct {
	space.Base
	*Plan
	moveStates []model.Filter // which never change
}

// New returns the space of a plan.
func New(base space.Base, plan *Plan) *Groups {
	return &Groups{Base: base, Plan: cmp.Or(plan, &noPlan)}
}

var noPlan = Plan{travel: sparse.New(0, nil)}

func (g *Groups) Layout() (space.Layout, error) {
	if len(g.sizes) == 0 {
		return space.Layout{}, errors.New("there are no groups; make them with NewGroups")
	}
	for i, name := range g.stateNames {
		state, err := g.Model.Filter(name)
		if g.moveStates = append(g.moveStates, state); err != nil {
			first := slices.IndexFunc(g.moves, func(m space.Move) bool { return int(m.State) == i })
			return space.Layout{}, fmt.Errorf("%s: %w", g.Describe(&g.moves[first]), err)
		}
	}
	return space.Layout{
		Groups: g.sizes, Layers: g.layerNames, Places: g.Plan, PlaceAttrs: g.attrs, PlaceCount: len(g.sizes),
		ChangesForEver: len(g.travel.Values) > 0,
	}, g.checkModel()
}

const useIndividuals = "use a graph, such as epi.graph.complete"

// checkModel refuses what needs an individual.
func (g *Groups) checkModel() error {
	m := g.Model
	refuse := func(what, why, remedy string) error {
		return fmt.Errorf("%s: %s, and groups hold only counts; %s, or %s", what, why, remedy, useIndividuals)
	}
	for _, r := range m.Rules {
		switch {
		case r.Action != nil:
			return refuse(r.Label, "its action is given an agent", "act in a policy, with sim:count and sim:transfer")
		case r.Timing == model.ByDelay && r.ByContact():
			return refuse(r.Label, "by with after is one attempt along each edge", "give a rate")
		case r.Timing == model.ByDelay && r.MayStay && len(m.Stays[r.From]) > 1:
			return refuse(r.Label, "an agent that stays must remember its other delays", "branch to a state of its own")
		}
	}
	switch {
	case len(m.Hooks) > 0:
		return refuse(m.Hooks[0].Label, "it is given an agent", "isolate by a rule to a state of its own, count with record = { incidence = true }, act in a policy with when")
	case len(m.Attrs) > 0:
		return refuse(fmt.Sprintf("attribute %q", m.Attrs[0].Name), "the model gives it to each agent", "give each group a value in the space's attrs")
	}
	return nil
}

func (g *Groups) CopyFrom(from space.Space) { g.moveStates = from.(*Groups).moveStates }

func (g *Groups) Mixing() space.Mixing                               { return space.WithinPlaces }
func (g *Groups) Out(_ int32, row *space.Row)                        { *row = space.Row{} }
func (g *Groups) In(_ int32, row *space.Row)                         { *row = space.Row{} }
func (g *Groups) PlaceOf(group int32) int32                          { return group }
func (g *Groups) CountAround(group int32, f model.Filter) int        { return int(g.Agents.CountIn(group, f)) }
func (g *Groups) DrawSource(*model.Rule, int32, rng.Source) int32    { return population.NoSlot }
func (g *Groups) Travel() *sparse.Matrix                             { return g.travel }
func (g *Groups) Moves() (moves []space.Move, states []model.Filter) { return g.moves, g.moveStates }
