package population

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "epish/internal/testkit/testenv/fixedseed"

	"epish/internal/base/rng"
)

func TestMembersAreRightHoweverManyHaveChanged(t *testing.T) {
	var c census
	rapid.Check(t, func(t *rapid.T) {
		agents := rapid.SampledFrom([]int{1, 100, 5000}).Draw(t, "agents")
		random := rng.New(rapid.Uint64().Draw(t, "seed"))
		c.reset(agents, 3)
		want := make([]uint8, agents)
		for i := range rapid.SampledFrom([]int{0, 5, 100, 3000}).Draw(t, "changes") {
			slot, to := random.IntN(agents), uint8(random.IntN(3))
			if want[slot] != to {
				c.count(int32(slot), want[slot], to, float64(i))
				want[slot] = to
			}
		}
		for state := range uint8(3) {
			var members []int32
			for slot := range want {
				if want[slot] == state {
					members = append(members, int32(slot))
				}
			}
			if got := c.Members(state, nil); !slices.Equal(got, members) || c.Count(state) != len(members) {
				t.Fatalf("state %d has %v, want %v", state, got, members)
			}
		}
	})
}
