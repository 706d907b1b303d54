package runlog

import (
	"context"
	"fmt"

	"epish/internal/base/memory"
)

// Event is a row of the events table. Empty strings stand for NULL.
type Event struct {
	Time                           float64
	Agent, From, To, Source, Place string
}

// EachEvent calls visit with a replicate's changes of state, births and deaths, in order.
func (r *Run) EachEvent(ctx context.Context, replicate int, visit func(Event) error) error {
	return r.eachEvent(ctx, replicate, visit, `
		SELECT t, agent, coalesce(from_state, ''), coalesce(to_state, ''), coalesce(source, ''), coalesce(place, '')
		FROM events WHERE from_state IS NOT to_state AND`)
}

// EachStart calls visit with where a replicate's agents began, as events at time 0 with no From.
func (r *Run) EachStart(ctx context.Context, replicate int, visit func(Event) error) error {
	return r.eachEvent(ctx, replicate, visit, "SELECT 0, agent, '', state, '', coalesce(place, '') FROM starts WHERE")
}

func (r *Run) eachEvent(ctx context.Context, replicate int, visit func(Event) error, selection string) error {
	var (
		e      Event
		count  int
		growth memory.Growth
	)
	return r.log.eachRow(ctx, selection+" run = ? AND replicate = ? ORDER BY seq", []any{r.Number, replicate},
		[]any{&e.Time, &e.Agent, &e.From, &e.To, &e.Source, &e.Place},
		func() error {
			if count++; count%(1<<16) == 0 && !growth.CanGoOn() { // visit may keep them all
				return &memory.Error{What: fmt.Sprintf("the events of replicate %d", replicate), Remedy: "end it sooner, or query the log"}
			}
			return visit(e)
		})
}
