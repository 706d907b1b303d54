package population

import (
	"cmp"
	"fmt"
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
}

// Place gives an agent another state to start in.
func (p *Population) Place(slot int32, state uint8) {
	from := p.state[slot]
	p.tally(from).Count--
	p.tally(state).Count++
	p.set(slot, state)
	p.Placed.Send(Change{slot, from, state, model.Nobody})
}

// PlaceAll places the named agents, and then the random ones among the rest.
func (p *Population) PlaceAll(inits []Init, random rng.Source) error {
	if len(inits) == 0 {
		return nil
	}
	var named map[model.Agent]bool
	counts := make([]int, len(p.model.States))
	wanted, exact := 0, 0.0
	for _, init := range inits {
		state, err := p.model.State(init.State)
		if err = cmp.Or(err, check.NotNegative("its count", float64(init.Count)), check.Probability("its share", init.Share)); err != nil {
			return fmt.Errorf("init of %q: %w", init.State, err)
		}
		for _, name := range init.Names {
			a, err := p.Lookup(name)
			if err == nil && named[a] {
				err = fmt.Errorf("node %q is named twice; give each one state", name)
			}
			if err != nil {
				return fmt.Errorf("init of %q: %w", init.State, err)
			}
			if named == nil {
				named = map[model.Agent]bool{}
			}
			if named[a] = true; state != 0 {
				p.Place(int32(a), state)
			}
		}
		count, share := init.Count, init.Share*float64(p.originals)
		if share > 0 {
			count += max(int(math.Round(share)), 1)
		}
		counts[state], wanted, exact = counts[state]+count, wanted+count, exact+float64(init.Count)+share
	}
	spare := p.originals - len(named)
	if exact > float64(spare)*(1+1e-12) {
		return fmt.Errorf("init asks for %d agents, and there are only %d; ask for fewer", wanted+len(named), p.originals)
	}
	if left := spare - wanted + counts[0]; counts[0] > 0 && spare > wanted && exact < float64(spare)*(1-1e-12) {
		return fmt.Errorf("init gives %q %d agents, but it is the first state and so gets all the %d that are left; leave it out, or give the others a state",
			p.model.States[0], counts[0], left)
	}
	for ; wanted > spare; wanted-- { // shares were rounded up
		counts[slices.Index(counts, slices.Max(counts))]--
	}
	p.placeAtRandom(counts, named, spare, random)
	return nil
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
