// Package parttest runs a few parts of the engine in their own tests, without the rest.
package parttest

import (
	"context"
	"slices"
	"testing"

	"epish/engine/graph"
	"epish/engine/internal/loop"
	"epish/engine/internal/model"
	"epish/engine/internal/process"
	"epish/engine/internal/space"
	"epish/engine/internal/space/network"
	"epish/engine/internal/world"
)

// The states of the models that World makes.
const S, I, R = 0, 1, 2

// Number states a constant.
func Number(x float64) *model.Amount { return &model.Amount{Number: x} }

// Must returns a value that came with no error.
func Must[T any](value T, err error) T {
	Succeed(err)
	return value
}

// Succeed panics on an error.
func Succeed(err error) {
	if err != nil {
		panic(err)
	}
}

// World returns a checked world with the states S, I and R.
func World[T space.Space](spec model.Spec, open func(space.Base) T) (*world.World, T) {
	spec.States = []string{"S", "I", "R"}
	w := world.New(nil, Must(model.Compile(spec)), func(base space.Base) space.Space { return open(base) }, world.Options{Live: true})
	Succeed(w.Contacts.Check(w.Model))
	return w, w.Contacts.Space.(T)
}

// OnGraph is World on a network.
func OnGraph(spec model.Spec, g *graph.Graph) *world.World {
	w, _ := World(spec, func(base space.Base) *network.Network { return network.New(base, g) })
	return w
}

// Begin begins a replicate whose first few agents are in I, and returns what runs it to a time.
func Begin(w *world.World, replicate int, cases int32, processes ...process.Process) (runTo func(time float64) loop.Ending) {
	Succeed(w.Reset(1, replicate, nil))
	for _, p := range processes {
		Succeed(p.Reset())
	}
	Succeed(w.Contacts.Space.Reset())
	for slot := range cases {
		w.Agents.Place(slot, I)
	}
	w.Begin()
	for _, p := range processes {
		p.Begin()
	}
	l := loop.New(loop.Config{Clock: &w.Clock, History: w.Agents, CheckProgress: func(int, float64) {}}, w, processes)
	return func(time float64) loop.Ending {
		Succeed(l.Run(context.Background(), time, false))
		return l.Ended()
	}
}

// Contacts lists, in order, the living slots that one can reach.
func Contacts(w *world.World, slot int32) []int32 { return living(w, w.Contacts.Out, slot) }

func living(w *world.World, read func(int32, *space.Row), slot int32) []int32 {
	var row space.Row
	read(slot, &row)
	return slices.DeleteFunc(slices.Sorted(slices.Values(row.Ends)), func(other int32) bool { return w.Agents.State(other) == model.Gone })
}

// CheckSpace holds a space to its interface, through births and deaths and a copy:
// In is the reverse of Out, nobody is their own contact, Near counts them, and
// agents who mix within places have places, which they share with just their contacts.
func CheckSpace[T space.Space](t *testing.T, spec model.Spec, open func(space.Base) T) {
	t.Helper()
	w, _ := World(spec, open)
	twin, _ := World(spec, open)
	Begin(w, 1, 2)
	for round := range 20 {
		twin.CopyFrom(w)
		for _, each := range []*world.World{w, twin} {
			slot := each.Agents.Sample(model.Anyone, 1, each.Streams.Current())[0]
			Succeed(each.SetState(each.Agents.AgentIn(slot), []uint8{model.Gone, I, R}[round%3], model.Nobody))
			if round%2 == 0 {
				Must(each.AddAgent("S", space.NoPlace))
			}
		}
		for _, slot := range w.Agents.List(model.Anyone) {
			sources := slices.DeleteFunc(w.Agents.List(model.Anyone), func(other int32) bool { return !slices.Contains(Contacts(w, other), slot) })
			in, near := living(w, w.Contacts.In, slot), w.Contacts.Near(slot, w.Agents.State(slot), model.Anyone, space.AllLayers)
			if !slices.Equal(in, sources) || near != len(in) || slices.Contains(in, slot) {
				t.Fatalf("round %d: slot %d is reached by %v, but In gives %v and Near %d", round, slot, sources, in, near)
			}
			if place := w.Contacts.PlaceOf(slot); w.Contacts.Mixing() == space.WithinPlaces {
				others := slices.DeleteFunc(w.Agents.List(model.Anyone), func(other int32) bool { return other == slot || w.Contacts.PlaceOf(other) != place })
				if place == space.NoPlace || w.Contacts.Layout.Places == nil || !slices.Equal(others, in) {
					t.Fatalf("round %d: slot %d shares place %d of %v with %v, but meets %v", round, slot, place, w.Contacts.Layout.Places, others, in)
				}
			}
			if got, want := Contacts(twin, slot), Contacts(w, slot); !slices.Equal(got, want) {
				t.Fatalf("round %d: slot %d reaches %v in the copy, want %v", round, slot, got, want)
			}
		}
	}
}
