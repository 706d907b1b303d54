package sumtree_test

import (
	"testing"

	"pgregory.net/rapid"

	_ "epish/internal/testkit/testenv/fixedseed"

	"epish/engine/internal/storage/sumtree"
)

func TestEachItemHoldsItsPartOfTheTotal(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var tree sumtree.Tree
		var weights [5000]float64
		for range 30 {
			item := rapid.Int32Range(0, int32(len(weights)-1)).Draw(t, "item")
			weights[item] = float64(rapid.IntRange(0, 9).Draw(t, "weight"))
			tree.Reserve(int(item) + 1)
			tree.Set(item, weights[item])
			if rapid.Bool().Draw(t, "sum now") {
				tree.Total()
			}
		}
		original := tree // a copy must take over the sums that are still to be made
		tree = sumtree.Tree{}
		tree.CopyFrom(&original)
		original.Reset()
		total, below := tree.Total(), 0.0
		for item, w := range weights {
			if w > 0 && tree.Pick((below+w/2)/total) != int32(item) {
				t.Fatalf("the middle of item %d's part picks another", item)
			}
			below += w
		}
		if total != below {
			t.Fatalf("Total = %v, want %v", total, below)
		}
		if total > 0 && weights[tree.Pick(1)] == 0 {
			t.Fatal("the very end picks an item of no weight")
		}
	})
}

func TestHugeWeightsLeaveNoTrace(t *testing.T) {
	var tree sumtree.Tree
	tree.Reserve(100)
	tree.Set(3, 0.1)
	tree.Set(70, 1e24)
	tree.Total()
	tree.Set(70, 0)
	if got := tree.Total(); got != 0.1 {
		t.Errorf("Total = %v, want 0.1", got)
	}
}
