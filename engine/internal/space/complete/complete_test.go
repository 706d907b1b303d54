package complete_test

import (
	"slices"
	"testing"

	"epish/engine/graph"
	"epish/engine/internal/model"
	"epish/engine/internal/parttest"
	"epish/engine/internal/space"
	"epish/engine/internal/space/complete"
)

func open(base space.Base) *complete.Complete {
	return complete.New(base, parttest.Must(graph.Complete(4)))
}

func TestItKeepsToTheInterface(t *testing.T) { parttest.CheckSpace(t, model.Spec{}, open) }

func TestItStoresEdgesOnlyToRemoveOneAndStillJoinsNewborns(t *testing.T) {
	w, c := parttest.World(model.Spec{}, open)
	rearranged := 0
	w.Contacts.Rearranged.Listen(func() { rearranged++ })
	parttest.Begin(w, 1, 0)
	if c.AddEdge(space.WeightedEdge{Edge: space.Edge{To: 1}, Weight: 1}) || c.Mixing() != space.Everyone {
		t.Error("adding an edge that it has changed it")
	}
	parttest.Succeed(c.StoreEdges())
	removed := c.RemoveEdge(space.Edge{To: 1})
	parttest.Must(w.AddAgent("S", space.NoPlace))
	if got := parttest.Contacts(w, 0); !removed || rearranged != 1 || c.Mixing() != space.AlongEdges || !slices.Equal(got, []int32{2, 3, 4}) {
		t.Errorf("after %d rearrangements, agent 0 reaches %v", rearranged, got)
	}
	if parttest.Begin(w, 2, 0); c.Mixing() != space.Everyone {
		t.Error("the next replicate still stores its edges")
	}
}
