package population

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"epish/engine/internal/check"
	"epish/engine/internal/model"
	"epish/internal/base/rng"
)

// Init is an engine.Init.
type Init struct {
	State string
	Names []string
	Count int
	Share float64
	Group string
}

// Place gives an agent another state to start in.
func (p *Population) Place(slot int32, state uint8) {
	from := p.state[slot]
	p.tally(from).Count--
	p.tally(state).Count++
	p.set(slot, state)
	p.Placed.Send(Change{slot, from, state, model.Nobody})
}

// PlaceAll places the named agents, or those of named groups, and then the random ones among the rest.
func (p *Population) PlaceAll(inits []Init, findGroup func(string) (int32, error), random rng.Source) error {
	if len(inits) == 0 {
		return nil
	}
	var named map[model.Agent]bool
	var byGroup map[int32][]Init
	for _, init := range inits {
		state, err := p.model.State(init.State)
		err = cmp.Or(err, check.NotNegative("its count", float64(init.Count)), check.Probability("its share", init.Share))
		if err == nil && len(init.Names) > 0 {
			named, err = p.placeNamed(init.Names, state, named)
		}
		if err == nil && init.Group != "" {
			var group int32
			if group, err = findGroup(init.Group); byGroup == nil {
				byGroup = map[int32][]Init{}
			}
			byGroup[group] = append(byGroup[group], init)
		}
		if err != nil {
			return fmt.Errorf("init of %q: %w", init.State, err)
		}
	}
	if p.Counted() {
		return p.placeInGroups(inits, byGroup, random)
	}
	counts, err := p.countsWanted(inits, "", p.originals, len(named))
	if err == nil {
		p.placeAtRandom(counts, named, p.originals-len(named), random)
	}
	return err
}

func (p *Population) placeNamed(names []string, state uint8, named map[model.Agent]bool) (map[model.Agent]bool, error) {
	if p.Counted() {
		return nil, errors.New("groups hold counts and no individuals to name; give a count, or one for each group, as in { child = 10 }")
	}
	if named == nil {
		named = map[model.Agent]bool{}
	}
	for _, name := range names {
		a, err := p.Lookup(name)
		if err == nil && named[a] {
			err = fmt.Errorf("node %q is named twice; give each one state", name)
		}
		if err != nil {
			return nil, err
		}
		if named[a] = true; state != 0 {
			p.Place(int32(a), state)
		}
	}
	return named, nil
}

// countsWanted returns, by state, how many of some agents the inits of a group, or of none, ask for.
func (p *Population) countsWanted(inits []Init, group string, agents, placed int) ([]int, error) {
	counts, where := make([]int, len(p.model.States)), ""
	wanted, exact := 0, 0.0
	for _, init := range inits {
		if init.Group != group {
			continue
		}
		state, _ := p.model.State(init.State)
		count, share := init.Count, init.Share*float64(agents)
		if share > 0 {
			count += max(int(math.Round(share)), 1)
		}
		counts[state], wanted, exact = counts[state]+count, wanted+count, exact+float64(init.Count)+share
	}
	if group != "" {
		where = fmt.Sprintf(" in group %q", group)
	}
	spare := agents - placed
	if exact > float64(spare)*(1+1e-12) {
		return nil, fmt.Errorf("init asks for %d agents%s, and there are only %d; ask for fewer", wanted+placed, where, agents)
	}
	if left := spare - wanted + counts[0]; counts[0] > 0 && spare > wanted && exact < float64(spare)*(1-1e-12) {
		return nil, fmt.Errorf("init gives %q %d agents%s, but it is the first state and so gets all the %d that are left; leave it out, or give the others a state",
			p.model.States[0], counts[0], where, left)
	}
	for ; wanted > spare; wanted-- { // shares were rounded up
		counts[slices.Index(counts, slices.Max(counts))]--
	}
	return counts, nil
}

func (p *Population) placeInGroups(inits []Init, byGroup map[int32][]Init, streams rng.Source) error {
	spare, placed := slices.Clone(p.sizes), 0
	place := func(group int32, state, count int) {
		row := p.ByGroup.Row(group)
		row[0] -= int64(count)
		row[state] += int64(count)
		p.tally(0).Count -= count
		p.tally(uint8(state)).Count += count
		spare[group], placed = spare[group]-int64(count), placed+count
	}
	for _, group := range slices.Sorted(maps.Keys(byGroup)) {
		counts, err := p.countsWanted(byGroup[group], byGroup[group][0].Group, int(p.sizes[group]), 0)
		if err != nil {
			return err
		}
		for state, count := range counts {
			place(group, state, count)
		}
	}
	counts, err := p.countsWanted(inits, "", p.Living(), placed)
	for state := 1; state < len(counts); state++ {
		random, among := streams.Named(p.model.States[state]), int64(p.Living()-placed)
		for group, left := int32(0), int64(counts[state]); left > 0; group++ {
			count := random.Hypergeometric(among, spare[group], left)
			among, left = among-spare[group], left-count
			place(group, state, int(count))
		}
	}
	return err
}

// placeAtRandom goes through the states in the model's order, so that the
// order of Init does not matter. Each state has its own stream, so that picks for
// one hardly change with those for another.
func (p *Population) placeAtRandom(counts []int, named map[model.Agent]bool, spare int, streams rng.Source) {
	free := func(slot int) bool { return p.state[slot] == 0 && (named == nil || !named[model.Agent(slot)]) }
	for state := 1; state < len(counts); state++ {
		if counts[state] == 0 {
			continue
		}
		random := streams.Named(p.model.States[state])
		for left, next := counts[state], 0; left > 0; next++ {
			slot := next // when all that are left are wanted, there is no need to search
			if counts[state] < spare {
				slot = random.IntN(p.originals)
			}
			if free(slot) {
				p.Place(int32(slot), uint8(state))
				left--
			}
		}
		spare -= counts[state]
	}
}
