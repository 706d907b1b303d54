package timed_test

import (
	"fmt"
	"strings"
	"testing"

	"epish/engine/graph"
	"epish/engine/internal/model"
	"epish/engine/internal/parttest"
	"epish/engine/internal/space"
	"epish/engine/internal/space/timed"
)

func open(base space.Base) *timed.Timed {
	recording := parttest.Must((&graph.Builder{Timed: true}).FromEdges(10,
		graph.Edge{To: 1, Start: -1, End: 1}, graph.Edge{To: 2, Start: 0.5, End: 2}, graph.Edge{To: 3, Start: 1, End: 2}))
	return timed.New(base, parttest.Must(recording.Repeated(4)))
}

func TestItKeepsToTheInterface(t *testing.T) { parttest.CheckSpace(t, model.Spec{}, open) }

func TestTheRecordingRepeatsButForTheEdgesThatAreEdited(t *testing.T) {
	w, s := parttest.World(model.Spec{}, open)
	parttest.Begin(w, 1, 0)
	var seen []string
	for w.Clock.Now() < 7 {
		seen = append(seen, fmt.Sprint(w.Clock.Now(), parttest.Contacts(w, 0)))
		if w.Clock.Now() == 3 {
			s.AddEdge(space.WeightedEdge{Edge: space.Edge{From: 1}, Weight: 1})
			s.RemoveEdge(space.Edge{To: 2})
		}
		w.Clock.MoveTo(s.NextChange())
		s.MakeDueChanges()
	}
	if got, want := strings.Join(seen, ", "), "0 [1], 0.5 [1 2], 1 [2 3], 2 [], 3 [1], 4.5 [1], 5 [1 3], 6 [1]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
