package world

import (
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/streams"
)

// call is an action or a hook that has yet to run.
type call struct {
	event model.Event
	rule  *model.Rule // or else a hook
	hook  int
}

func (w *World) queueHooks(c population.Change) {
	for i := range w.Model.Hooks {
		if h := &w.Model.Hooks[i]; h.From[c.From] && h.To[c.To] {
			w.calls = append(w.calls, call{})
			queued := &w.calls[len(w.calls)-1]
			queued.hook = i
			w.Describe(&queued.event, c.Slot, c.From, c.To, c.Source)
		}
	}
}

// Settle makes the changes that have been claimed, and runs the actions and hooks
// that the latest changes have set off, and theirs in turn.
func (w *World) Settle() {
	if len(w.batch.claims) > 0 {
		w.carryOutClaims()
	}
	w.Agents.MarkPeaks()
	for len(w.calls) > 0 && w.Clock.Err() == nil {
		calls := len(w.calls)
		for i := 0; i < calls && w.Clock.Err() == nil; i++ {
			w.run(&w.calls[i])
			w.Agents.MarkPeaks()
		}
		if later := w.calls[calls:]; len(later) == 0 {
			w.calls = w.calls[:0]
		} else {
			w.calls = w.calls[:copy(w.calls, later)]
		}
		w.ActionRan.Send()
	}
}

func (w *World) run(c *call) {
	var action model.Action
	var label string
	var stream streams.Callback
	if c.rule != nil {
		if c.rule.IsClock() && !w.Agents.Alive(c.event.Agent) {
			return
		}
		action, label, stream = c.rule.Action, c.rule.Label, w.Streams.OfRule(c.rule)
	} else {
		h := &w.Model.Hooks[c.hook]
		action, label, stream = h.Action, h.Label, w.Streams.OfHook(c.hook)
	}
	outer := w.Streams.Enter(stream)
	err := action(w.Sim, &c.event)
	w.Streams.Leave(outer)
	if err != nil {
		w.Clock.Fail(label, err)
	}
	w.CountAct(label)
}

// HasActions reports whether a process, a hook or a rule's action could do what no rule says.
func (w *World) HasActions() bool { return w.Model.HasActions() || w.options.ProcessesGoBeyondRules() }

// OnlyRulesAct reports that none could, and that the caller will change nothing either.
func (w *World) OnlyRulesAct() bool { return !w.options.Live && !w.HasActions() }
