// Package streams gives each purpose and each callback of a replicate its own
// random numbers, so that extra draws in one leave the others alone.
package streams

import (
	"epish/engine/internal/clock"
	"epish/engine/internal/model"
	"epish/engine/internal/storage/reuse"
	"epish/internal/base/rng"
	"epish/internal/base/ticks"
)

// Streams is a replicate's random numbers.
type Streams struct {
	// Dynamics decides what rules do, and Placement where agents are put.
	Dynamics, Placement rng.Source

	clock *clock.Clock

	root, attribution rng.Source
	// callbacks holds a stream for each rule, attribute and hook.
	callbacks            []rng.Source
	firstAttr, firstHook Callback
	running              Callback
	depth                int // of callbacks under way
	// opened counts, by the digits of a time, the streams first drawn from then.
	opened map[uint64]uint64
	// attributed counts the sources drawn for rules with an action.
	attributed uint64
}

// Callback names the stream of a user's function.
type Callback int

// The callbacks that come before the rules'.
const (
	outside Callback = iota // for calls from outside any callback
	FirstStates
	Condition
	Policy // lent to the running policy, which keeps its own
	firstRule
)

// The purposes of the streams that For returns. A new part can name its own, with Named.
const (
	Kernel = iota
	dynamics
	attribution
	Space
	placement
	Init
	Stays
	Attempts
	Moves
	reseeding
	opening
	// Each kind of callback has 2^32 purposes of its own.
	rulePurposes = 1 << 32
	attrPurposes = 2 << 32
)

// Unopened is the stream of a policy or a hook that has yet to draw. It gets its
// name from the moment when it does, and not from its place in a list, so that
// adding another anywhere in the list changes nothing until that one acts.
var Unopened rng.Source

// Root returns the stream from which all of a replicate's are split.
func Root(seed uint64, replicate int) rng.Source { return rng.Stream(seed, replicate, "engine") }

// New returns streams that await Reset or CopyFrom.
func New(c *clock.Clock) Streams { return Streams{clock: c} }

// Reset begins a replicate.
func (s *Streams) Reset(root rng.Source, m *model.Model) {
	s.root, s.Dynamics, s.Placement, s.attribution = root, root.Split(dynamics), root.Split(placement), root.Split(attribution)
	s.callbacks, s.running, s.depth, s.attributed = s.callbacks[:0], outside, 0, 0
	add := func(purpose uint64, n int) (end Callback) {
		for i := range n {
			s.callbacks = append(s.callbacks, root.Split(purpose+uint64(i)))
		}
		return Callback(len(s.callbacks))
	}
	s.firstAttr = add(rulePurposes, int(firstRule)+len(m.Rules))
	s.firstHook = add(attrPurposes, len(m.Attrs))
	for range m.Hooks {
		s.callbacks = append(s.callbacks, Unopened)
	}
	clear(s.opened)
}

// Reseed replaces every stream.
func (s *Streams) Reseed(seed uint64, m *model.Model) {
	s.Reset(s.root.Split(reseeding).Split(seed), m)
}

// CopyFrom makes s draw what other would.
func (s *Streams) CopyFrom(other *Streams) {
	own := *s
	*s = *other
	s.clock, s.callbacks, s.opened = own.clock, reuse.Slice(own.callbacks, other.callbacks), reuse.Map(own.opened, other.opened)
}

// For returns the start of a purpose's stream.
func (s *Streams) For(purpose uint64) rng.Source { return s.root.Split(purpose) }

// Named is For with a name as the purpose.
func (s *Streams) Named(purpose string) rng.Source { return s.root.Named(purpose) }

// ForSource returns the stream that picks the source of an agent's change, so that
// keeping the log changes nothing.
func (s *Streams) ForSource(r *model.Rule, slot int32, events int64) rng.Source {
	if r.Action != nil { // it may act again and again with no change of state
		s.attributed++
	}
	return s.attribution.Split(uint64(events)<<20 + uint64(slot)).Split(s.attributed)
}

// OfRule names the stream of a rule's functions and its action.
func (s *Streams) OfRule(r *model.Rule) Callback { return firstRule + Callback(r.ID) }

// OfAttr names the stream of the model's attribute i.
func (s *Streams) OfAttr(i int) Callback { return s.firstAttr + Callback(i) }

// OfHook names the stream of the model's hook i.
func (s *Streams) OfHook(i int) Callback { return s.firstHook + Callback(i) }

// Enter switches to a callback's stream, and returns what Leave needs.
func (s *Streams) Enter(c Callback) (outer Callback) {
	outer, s.running = s.running, c
	s.depth++
	return outer
}

// Leave undoes Enter.
func (s *Streams) Leave(outer Callback) {
	s.running = outer
	s.depth--
}

// Swap exchanges a callback's stream with another.
func (s *Streams) Swap(c Callback, other *rng.Source) {
	s.callbacks[c], *other = *other, s.callbacks[c]
}

// InCallback reports whether a user's function is running.
func (s *Streams) InCallback() bool { return s.depth > 0 }

// InRule reports whether that is a rule's.
func (s *Streams) InRule() bool { return s.running >= firstRule && s.running < s.firstAttr }

// InAttr reports whether it is an attribute's.
func (s *Streams) InAttr() bool { return s.running >= s.firstAttr && s.running < s.firstHook }

// Current returns the stream of whichever callback is running.
func (s *Streams) Current() *rng.Source {
	stream := &s.callbacks[s.running]
	if *stream == Unopened {
		if s.opened == nil {
			s.opened = map[uint64]uint64{}
		}
		moment := ticks.Digits(s.clock.Now()) // the same in tenths as in tens
		s.opened[moment]++
		*stream = s.root.Split(opening).Split(moment).Split(s.opened[moment])
	}
	return stream
}

// Position is where the streams of a replicate without callbacks have come to.
type Position struct{ root, dynamics, placement rng.Source }

// Save returns that, and Load goes back to it.
func (s *Streams) Save() Position  { return Position{s.root, s.Dynamics, s.Placement} }
func (s *Streams) Load(p Position) { s.root, s.Dynamics, s.Placement = p.root, p.dynamics, p.placement }
