package runs

import (
	"fmt"

	"epish/engine"
	"epish/internal/results/analysis"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
)

// mostNotes keeps a loop over a sweep from burying its output.
const mostNotes = 10

// Tell gives the notes, but for empty ones, about something read from a run.
func Tell(c api.Call, run *runlog.Run, subject string, notes ...string) {
	for _, note := range notes {
		if note == "" {
			continue
		}
		switch earlier := c.Host().Count(fmt.Sprint(run.Batch, subject)); {
		case earlier < mostNotes:
			c.Host().Notef("%s of run %d: %s", subject, run.Number, note)
		case earlier == mostNotes:
			c.Host().Notef("%s: there are more notes like these, which are left out", subject)
		}
	}
}

// tellOfQuantity says, once for a run, where a quantity may not be what it seems. A stop
// or a tmax is an end that the script chose, but max_events is often only a safeguard.
func tellOfQuantity(c api.Call, run *runlog.Run, q runlog.Quantity) (err error) {
	if c.Host().Count(fmt.Sprint(q, " of run ", run.Number)) > 0 {
		return nil
	}
	var note string
	if ctx, runs := c.Host().Context(), []*runlog.Run{run}; q.Kind == "time_average" {
		note, err = analysis.TimeAverageNote(ctx, runs)
	} else {
		note, err = analysis.OutcomeNote(ctx, runs, []runlog.Quantity{q}, engine.MaxEvents)
	}
	Tell(c, run, q.Kind, note)
	return err
}
