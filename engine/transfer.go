package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/check"
	"epish/engine/internal/headcount"
	"epish/engine/internal/model"
)

// Transfer changes the state of agents who are picked at random, in any space.
type Transfer struct {
	From []string
	To   string
	// Count agents are picked, or all if there are fewer. Share, from 0 to 1, instead
	// picks that part of those who qualify, rounded to the nearest agent.
	Count int
	Share float64
	// Probs gives, for some of the states, the chance that an agent who is picked changes, as a Number,
	// a Name or a Curve. For the others it is 1.
	Probs map[string]Quantity

	// The rest is for Groups. Groups, unless empty, are the only ones to pick from. Since counts have
	// no agents to remember, Mark marks those who are picked, for good, and Unmarked passes over the marked.
	Groups         []string
	Mark, Unmarked bool
}

// Transfer returns the number of agents that it changed, and the number that it picked.
func (s *Sim) Transfer(t Transfer) (changed, picked int, err error) {
	from, err := s.model.StatesNamed(t.From)
	to, noState := s.model.State(t.To)
	if err = cmp.Or(err, noState, check.NotNegative("count", float64(t.Count)), check.Probability("the share", t.Share)); err != nil {
		return 0, 0, err
	}
	chance, err := s.chancesOf(t.Probs)
	switch {
	case err != nil:
		return 0, 0, err
	case len(from) == 0:
		return 0, 0, errors.New("it has no state to take agents from; name one")
	case s.counts != nil:
		return s.transferCounts(&t, &headcount.Transfer{From: from, To: to, Chance: chance, Mark: t.Mark, Unmarked: t.Unmarked})
	case len(t.Groups) > 0:
		_, err = s.world.Contacts.FindGroup(t.Groups[0])
		return 0, 0, err
	case t.Mark || t.Unmarked:
		return 0, 0, errors.New("marks are for groups, and this space has individuals; keep them in a table, or give them an attribute")
	}
	return s.transferAgents(&t, from, to, chance)
}

func (t *Transfer) wantedAmong(qualifying int) int {
	return min(t.Count, qualifying) + int(math.Round(t.Share*float64(qualifying)))
}

// chancesOf returns what gives the chance for the agent in a slot, or for a group's members.
func (s *Sim) chancesOf(probs map[string]Quantity) (func(slot int32, state uint8) (float64, error), error) {
	var formulas map[uint8]Formula
	for name, q := range probs {
		state, err := s.model.State(name)
		f, unreadable := s.Formula(q)
		if err = cmp.Or(err, unreadable); err != nil {
			return nil, fmt.Errorf("prob: %w", err)
		}
		if formulas == nil {
			formulas = map[uint8]Formula{}
		}
		formulas[state] = f
	}
	return func(slot int32, state uint8) (float64, error) {
		f, ok := formulas[state]
		if !ok {
			return 1, nil
		}
		chance, err := s.world.Quantities.At(f.formula.Formula, slot, s.Time())
		if err == nil && !(chance >= 0 && chance <= 1) {
			err = check.Probability(fmt.Sprintf("the chance %v", probs[s.model.States[state]]), chance)
		}
		return chance, err
	}, nil
}

func (s *Sim) transferCounts(t *Transfer, among *headcount.Transfer) (int, int, error) {
	for _, name := range t.Groups {
		group, err := s.world.Contacts.FindGroup(name)
		if among.Groups = append(among.Groups, group); err != nil {
			return 0, 0, err
		}
	}
	for group := 0; len(t.Groups) == 0 && group < s.world.Agents.Groups(); group++ {
		among.Groups = append(among.Groups, int32(group))
	}
	slices.Sort(among.Groups)
	among.Groups = slices.Compact(among.Groups)
	among.Count = int64(t.wantedAmong(int(s.counts.Qualifying(among))))
	changed, picked, err := s.counts.Transfer(among, s.world.Streams.Current())
	return int(changed), int(picked), err
}

func (s *Sim) transferAgents(t *Transfer, from []uint8, to uint8, chance func(int32, uint8) (float64, error)) (changed, picked int, err error) {
	agents, random, among := s.world.Agents, s.world.Streams.Current(), 0
	for _, state := range from {
		among += agents.Count(state)
	}
	picked = min(t.wantedAmong(among), among)
	var changing []Agent
	for i, left := 0, picked; left > 0; i++ {
		count := int(random.Hypergeometric(int64(among), int64(agents.Count(from[i])), int64(left)))
		among, left = among-agents.Count(from[i]), left-count
		for _, slot := range agents.Sample(model.Filter(from[i]), count, random) {
			p, err := chance(slot, from[i])
			if err != nil {
				return 0, 0, err
			}
			if from[i] != to && (p == 1 || random.Float64() < p) {
				changing = append(changing, agents.AgentIn(slot))
			}
		}
	}
	for _, a := range changing {
		// An encounter among walkers may have changed the agent meanwhile.
		if slot := agents.FindSlot(a); slot >= 0 && slices.Contains(from, agents.State(slot)) && agents.State(slot) != to && err == nil {
			changed, err = changed+1, s.world.SetState(a, to, Nobody)
		}
	}
	return changed, picked, err
}
