// Package engine simulates stochastic epidemics exactly, event by event.
//
// A Scenario puts a Model in a Space. Run runs its replicates on all cores, and
// Start returns one of them paused, to advance, inspect, change and fork. One
// version, Scenario and seed always give the same Results.
package engine

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"sync/atomic"

	clone "github.com/huandu/go-clone"

	"epish/engine/graph"
	"epish/engine/internal/census"
	"epish/engine/internal/direct"
	"epish/engine/internal/storage/alias"
	"epish/engine/internal/storage/attrs"
	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/sumtree"
)

// Sim is one replicate under way. It is not safe for concurrent use.
type Sim struct {
	names
	scenario  *Scenario
	program   *program
	replicate int
	live      bool // from Start, so the caller may change anything
	now       float64
	ended     Ending
	err       error
	// shownTime, unless nil, lets other goroutines follow now.
	shownTime *atomic.Uint64

	// What is so.
	census census.Census
	// params is unscaled times the holds' factors.
	params, unscaled []float64
	paramUses        []paramUse
	holds            holds
	attrs            attrs.Table
	placeAttrs       attrs.Table
	identities
	world

	// What will happen.
	rates
	delays   delays
	steps    steps
	policies policies
	batch    batch
	// calls holds the actions and hooks that changes have yet to run.
	calls []call
	// unsettled is set by whatever may need calls, conditions or peaks looked at.
	unsettled bool
	// watched states are named by a condition, and heard ones matter to delays,
	// hooks, the space or the log.
	watched, heard stateSet
	progress

	streams
	recorder recorder

	funcView           View
	buffer, edgeBuffer []int32
	valueKey, groupKey []byte
}

// rates is the machinery of the rate rules, all of which plan can rebuild.
type rates struct {
	tables []table // by quantity

	kernel direct.Kernel
	loaded []direct.Rule
	share  kernelShare
	// nullDebt is the null events that the changes so far have not paid for.
	nullDebt       int
	eventsAtWindow int64

	channels     []*channel
	spare        []*channel // by rule, kept for their memory
	listeners    [256][]*channel
	dirty        []int32
	totals       sumtree.Tree // by channel
	channelRate  float64
	channelClock clock
	moveClock    clock

	// unplanned asks for plan, and untuned for the kernel to read the parameters.
	unplanned, untuned bool
}

// Time returns the simulated time.
func (s *Sim) Time() float64 { return s.now }

// Replicate returns the replicate's number.
func (s *Sim) Replicate() int { return s.replicate }

// Events returns the number of changes of state so far.
func (s *Sim) Events() int64 { return s.census.Events }

// States lists the model's states. The caller must not change the list.
func (s *Sim) States() []string { return s.program.states }

// fail ends the replicate with its first error.
func (s *Sim) fail(label string, err error) {
	if s.err == nil {
		s.err = fmt.Errorf("%s: %w", located(label, fmt.Sprintf("in replicate %d at time %.6g", s.replicate, s.now)), err)
	}
}

// Fork returns a copy that shares nothing changeable with s but the callbacks'
// own variables. Left alone, the two run alike. It must not be called from a callback.
func (s *Sim) Fork() *Sim {
	fork := forker().CloneSlowly(reflect.ValueOf(s)).Interface().(*Sim)
	fork.rand, fork.delays.rand = nil, nil
	return fork
}

// forker copies everything except what never changes.
func forker() *clone.Allocator {
	a := clone.NewAllocator(nil, nil)
	for _, shared := range []reflect.Type{
		reflect.TypeFor[*Scenario](), reflect.TypeFor[*program](), reflect.TypeFor[*rule](),
		reflect.TypeFor[*graph.Graph](), reflect.TypeFor[*csr.Data](), reflect.TypeFor[*csr.Column](),
		reflect.TypeFor[*direct.Stubs](), reflect.TypeFor[*alias.Rows](), reflect.TypeFor[*rand.Rand](),
	} {
		a.MarkAsOpaquePointer(shared)
	}
	return a
}
