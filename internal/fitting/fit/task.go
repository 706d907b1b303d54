package fit

import (
	"epish/internal/base/cores"
	"epish/internal/base/rng"
)

// Task is one chain to be run. Its draws follow from the seed and the chain's number alone.
type Task struct {
	Seed uint64
	// Chain is as far as it had come, if it is being resumed.
	Chain Chain
	Pool  *cores.Pool
	// Save logs the chain with the draws that follow its first kept, which the log has already.
	Save func(chain Chain, kept int)
	// Progress is told the share of the work that is done, once the chain knows how much there is.
	Progress func(share float64)
	// Note tells the user something, once for all chains with the same topic.
	Note func(topic, text string)
}

// Stream returns the chain's random numbers for a purpose.
func (t *Task) Stream(purpose string) rng.Source { return rng.Stream(t.Seed, t.Chain.Number, purpose) }
