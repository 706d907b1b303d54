package population_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "epish/internal/testkit/testenv/fixedseed"

	"epish/engine/internal/clock"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/internal/base/rng"
)

func newPopulation(c *clock.Clock) *population.Population {
	return population.New(&model.Model{States: []string{"S", "I", "R"}}, c)
}

func TestMembersAreRightHoweverManyHaveChanged(t *testing.T) {
	p := newPopulation(new(clock.Clock))
	rapid.Check(t, func(t *rapid.T) {
		agents := rapid.SampledFrom([]int{1, 100, 5000}).Draw(t, "agents")
		random := rng.New(rapid.Uint64().Draw(t, "seed"))
		p.Reset(agents, nil)
		want := make([]uint8, agents)
		for range rapid.SampledFrom([]int{0, 5, 100, 3000}).Draw(t, "changes") {
			slot, to := random.IntN(agents), uint8(random.IntN(3))
			if want[slot] != to {
				want[slot] = to
				p.Change(int32(slot), to, model.Nobody)
			}
		}
		for state := range uint8(3) {
			var members []int32
			for slot := range want {
				if want[slot] == state {
					members = append(members, int32(slot))
				}
			}
			if got := p.Members(state, nil); !slices.Equal(got, members) || p.Count(state) != len(members) {
				t.Fatalf("state %d has %v, want %v", state, got, members)
			}
		}
	})
}

func TestANewbornTakesADeadAgentsSlotButNotItsNumber(t *testing.T) {
	var c clock.Clock
	p := newPopulation(&c)
	var heard []population.Change
	p.Changed.Listen(func(c population.Change) { heard = append(heard, c) })
	p.Reset(3, nil)
	p.Change(1, model.Gone, model.Nobody)
	slot, err := p.SlotForBirth()
	p.Change(slot, 2, model.Nobody)
	if err != nil || slot != 1 || p.AgentIn(slot) != 3 || p.FindSlot(3) != 1 || p.Alive(1) || p.Living() != 3 {
		t.Errorf("agent %d is in slot %d of %d, with error %v", p.AgentIn(slot), slot, p.Slots(), err)
	}
	want := []population.Change{{Slot: 1, To: model.Gone, Source: model.Nobody}, {Slot: 1, From: model.Gone, To: 2, Source: model.Nobody}}
	if !slices.Equal(heard, want) || c.Interruptions() != 2 {
		t.Errorf("heard %v, of which %d interrupted; want %v", heard, c.Interruptions(), want)
	}
}
