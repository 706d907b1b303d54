package experiment

import (
	"strings"
	"testing"
	"time"

	"epish/engine"
	"epish/internal/results/runlog"
)

// watch follows a replicate that stays at time 1234 for so many looks.
func watch(options Options, tmax float64, looks int) string {
	var notes strings.Builder
	options.Notes = &notes
	p := NewJob(options).newProgress(runlog.Spec{}, 1)
	p.started = p.started.Add(-time.Minute)
	running := &task{plan: &Plan{Scenario: engine.Scenario{TMax: tmax, Stop: engine.Threshold{}}}}
	lanes := []lane{{}, {worker: finished{&engine.Result{EndTime: 1234}}, task: running, replicate: 7}}
	for range looks {
		p.show(0, slowestOf(lanes))
	}
	return notes.String()
}

func TestALongReplicateShowsItsSimulatedTime(t *testing.T) {
	if bar := watch(Options{ShowProgress: true}, 0, 8); !strings.Contains(bar, "(at time 1234)") {
		t.Errorf("the bar is %q", bar)
	}
	if notes := watch(Options{}, 0, 100); strings.Count(notes, "replicate 7 has reached time 1234") != 2 {
		t.Errorf("after 25 s without a bar the notes are %q, want one at 5 s and one at 20", notes)
	}
	if notes := watch(Options{}, 5000, 100) + watch(Options{}, 0, 8); notes != "" {
		t.Errorf("a replicate that has a tmax, or is young, gave the notes %q", notes)
	}
}
