package calendar_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "epish/internal/testkit/testenv/fixedseed"

	"epish/engine/internal/storage/calendar"
	"epish/internal/base/rng"
)

func TestEntriesComeOutInOrder(t *testing.T) {
	var q calendar.Queue
	rapid.Check(t, func(t *rapid.T) {
		q.Reset()
		random := rng.New(rapid.Uint64().Draw(t, "seed"))
		scales := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1e-9, 1, 365, 1e12}), 1, 3).Draw(t, "scales")
		whole := rapid.Bool().Draw(t, "ties")
		var want []float64
		now := 0.0
		for i := range 3000 {
			if pushing := i < 1500; (random.IntN(4) > 0) == pushing {
				delay := random.Exp() * scales[random.IntN(len(scales))]
				if whole {
					delay = math.Round(delay)
				}
				q.Push(calendar.Entry{Time: now + delay})
				at, _ := slices.BinarySearch(want, now+delay)
				want = slices.Insert(want, at, now+delay)
				q.Next() // looking ahead must not lose the earlier entries that follow
			} else if len(want) > 0 {
				if next, e := q.Next(), q.Pop(); next != want[0] || e.Time != want[0] {
					t.Fatalf("Next %v and Pop %v, want %v", next, e.Time, want[0])
				}
				now, want = want[0], want[1:]
			}
		}
		if q.Len() != len(want) || len(slices.Collect(q.All())) != len(want) {
			t.Fatalf("Len %d, want %d", q.Len(), len(want))
		}
	})
}

func TestKeepDropsEntries(t *testing.T) {
	var q calendar.Queue
	for i := range int32(100) {
		q.Push(calendar.Entry{Time: float64(100 - i), Slot: i})
	}
	q.Keep(func(e calendar.Entry) bool { return e.Slot < 2 })
	for _, want := range []float64{99, 100, math.Inf(1)} {
		if got := q.Next(); got != want {
			t.Fatalf("Next = %v, want %v", got, want)
		}
		if q.Len() > 0 {
			q.Pop()
		}
	}
}
