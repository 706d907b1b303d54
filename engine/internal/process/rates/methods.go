package rates

import (
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/process/direct"
)

// chooseAgain drops both methods' lists, which Next then builds from the agents' states.
func (r *Rates) chooseAgain() {
	r.chosen = false
	r.channels.Clear()
	r.w.Clock.Interrupt()
}

// chooseMethods gives each rule to the kernel or to a channel, unless the kernel
// only needs its new rates.
func (r *Rates) chooseMethods() {
	r.tuned = true
	if r.chosen && r.kernel.Tune(r.kernelRules()) && !r.tooFastToMix() {
		return
	}
	for ; ; r.share++ {
		r.chooseAgain()
		for _, rule := range r.w.Model.Rules {
			if _, shared := r.moves.SharedRate(rule); rule.Timing == model.ByRate && !r.suitsKernel(rule) && !shared {
				r.channels.Add(rule)
			}
		}
		if r.kernel.Load(r.kernelRules(), r.stubs, len(r.w.Model.States)) && !r.tooFastToMix() {
			break
		}
	}
	r.chosen = true
	r.channels.GroupAgents()
}

func (r *Rates) suitsKernel(rule *model.Rule) bool {
	if _, constant := r.w.Quantities.Constant(rule.Amount); !constant || rule.Timing != model.ByRate || rule.Moves || rule.From == model.Gone {
		return false
	}
	if rule.ByContact() {
		return r.share == kernelTakesAll && r.stubs != nil && !r.graphEdited && rule.Layer == "" && !r.w.Contacts.Layers.AnyOff()
	}
	return r.share != kernelTakesNothing
}

func (r *Rates) kernelRules() []direct.Rule {
	r.loaded = r.loaded[:0]
	for _, rule := range r.w.Model.Rules {
		if !r.suitsKernel(rule) {
			continue
		}
		rate, _ := r.w.Quantities.Constant(rule.Amount)
		plain := rule.Action == nil && rule.Bounded == nil && rule.Branches == nil && rule.To != model.Gone
		own := direct.Rule{ID: rule.ID, From: rule.From, To: rule.To, Contact: rule.ByContact(), Plain: plain, Rate: rate}
		if !own.Contact {
			r.loaded = append(r.loaded, own)
		}
		for _, own.Source = range rule.By {
			r.loaded = append(r.loaded, own)
		}
	}
	return r.loaded
}

// tooFastToMix reports whether the kernel's next event could round to the same
// time as a channel's. One clock must then decide between them.
func (r *Rates) tooFastToMix() bool {
	return r.channels.Len() > 0 && slices.ContainsFunc(r.loaded, func(rule direct.Rule) bool { return rule.Rate > 1e6 })
}

func (r *Rates) passChannelsNeedsToKernel() {
	r.kernel.Propose(r.channels.Concerns())
	if r.w.Model.HasAttempts() || r.channels.FollowEdges() {
		r.kernel.FetchAhead(r.w.IsLarge(), r.w.LargeGraph())
	} else {
		r.kernel.FetchAhead(r.w.IsLarge(), nil)
	}
}

// leaveKernelIfWasteful gives the contacts to channels, which count the edges from
// sources to targets, once null events have cost more than that would have.
func (r *Rates) leaveKernelIfWasteful() {
	sources, edges := r.kernel.Sources()
	nullsPerChange, nulls := 4+edges/max(sources, 1)/2, direct.Window
	if r.stubs != nil && r.w.Contacts.Layout.Graph.Out.Weights != nil { // each costs about three plain ones
		nulls *= 3
	}
	events := r.w.Agents.Events()
	r.nullDebt, r.eventsAtWindow = max(r.nullDebt+nulls-nullsPerChange*int(events-r.eventsAtWindow), 0), events
	if r.nullDebt > nulls+edges/4 && r.share < kernelTakesNothing {
		r.share, r.nullDebt = r.share+1, 0
		r.chooseAgain()
	}
}
