package timetable_test

import (
	"math"
	"testing"

	"epish/engine/graph"
	"epish/engine/internal/loop"
	"epish/engine/internal/model"
	"epish/engine/internal/parttest"
	"epish/engine/internal/process/timetable"
	"epish/engine/internal/space"
	"epish/engine/internal/space/timed"
)

func TestAReplicateWaitsForAContactOnlyIfARuleCouldUseIt(t *testing.T) {
	recording := parttest.Must((&graph.Builder{Timed: true}).FromEdges(2, graph.Edge{To: 1, Start: 2, End: 3}))
	w, _ := parttest.World(model.Spec{Rules: []model.RuleSpec{{From: "S", To: "I", By: []string{"I"}, Rate: parttest.Number(1)}}},
		func(base space.Base) *timed.Timed { return timed.New(base, recording) })
	runTo := parttest.Begin(w, 1, 1, timetable.New(w))
	if ended := runTo(2); ended != loop.Running || len(parttest.Contacts(w, 0)) != 1 {
		t.Errorf("at 2 it is %q, with the contacts %v", ended, parttest.Contacts(w, 0))
	}
	if ended := runTo(math.Inf(1)); ended != loop.Absorbed || w.Clock.Now() != 3 {
		t.Errorf("it is %q at %g, want absorbed when the contact ends", ended, w.Clock.Now())
	}
	if ended := parttest.Begin(w, 2, 0, timetable.New(w))(math.Inf(1)); ended != loop.Absorbed || w.Clock.Now() != 0 {
		t.Errorf("with no case it is %q at %g, want absorbed at once", ended, w.Clock.Now())
	}
}
