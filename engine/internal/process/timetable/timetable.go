// Package timetable makes the changes of a space whose contacts come and go at fixed times.
package timetable

import (
	"math"

	"epish/engine/internal/process"
	"epish/engine/internal/world"
)

// Timetable is that process. The space keeps the place that it has reached.
type Timetable struct {
	process.Base
	w *world.World
}

// New returns the process, for a space that is a space.Timetable.
func New(w *world.World) *Timetable { return &Timetable{w: w} }

func (t *Timetable) Phase() process.Phase       { return process.ContactChanges }
func (t *Timetable) GoesBeyondRules() bool      { return false }
func (t *Timetable) Next() float64              { return t.w.Contacts.Timetable.NextChange() }
func (t *Timetable) Foresee(*process.Prospects) {}

func (t *Timetable) Fire(process.Limits) process.Turn {
	t.w.Clock.NoteActivity()
	t.w.Contacts.Timetable.MakeDueChanges()
	return process.Brief
}

func (t *Timetable) Pending(process.Effort, float64) bool {
	return !math.IsInf(t.Next(), 1) && t.w.MayActOnNewContacts()
}
