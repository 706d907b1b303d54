package leaps

import (
	"errors"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine/internal/headcount"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/storage/reuse"
	"epish/internal/base/rng"
)

// exit is one outcome of a rule or, with no rule, travel. A rule's are listed together.
type exit struct {
	rule    *model.Rule
	outcome int
	// These are buffers, by group.
	hazards []float64
	counts  []int64
}

func (l *Leaps) findExposures(r *model.Rule) {
	if r.ByContact() {
		l.exposures = l.counts.Exposures(r, l.w.Contacts.GroupContacts(r), l.exposures)
	}
}

// findHazards fills in the exits of one rule. It asks no function about a group that has nobody for it.
func (l *Leaps) findHazards(exits []exit) {
	w, r, hazards := l.w, exits[0].rule, exits[0].hazards
	l.findExposures(r)
	rate, shared := w.Quantities.Constant(r.Amount)
	for group := range int32(len(hazards)) {
		contacts := 1.0
		if r.ByContact() {
			contacts = l.exposures[group]
		}
		if contacts == 0 || w.Agents.CountIn(group, model.Filter(r.From)) == 0 {
			continue
		}
		if !shared || r.Bounded != nil {
			rate = w.RateNow(r, group)
		}
		hazard := contacts * rate
		if hazards[group] = hazard; r.Branches == nil || hazard == 0 {
			continue
		}
		for i, chance := range l.counts.Chances(r, group) {
			if exits[i].hazards[group] = hazard * chance; r.Outcome(i) == r.From {
				exits[i].hazards[group] = 0
			}
		}
	}
}

func (l *Leaps) sendExits(state uint8, length float64) {
	w, exits, random := l.w, l.exits[state], &l.w.Streams.Dynamics
	for i := range exits {
		x := &exits[i]
		x.hazards, x.counts = reuse.Zeros(x.hazards, w.Agents.Groups()), reuse.Zeros(x.counts, w.Agents.Groups())
	}
	for i := range exits {
		switch x := &exits[i]; {
		case x.rule == nil:
			for group := range x.hazards {
				_, rates := w.Contacts.Groups.Travel().Row(int32(group))
				x.hazards[group] = floats.Sum(rates)
			}
		case x.outcome == 0:
			l.findHazards(exits[i:])
		}
	}
	l.drawCounts(state, length)
	for i := range exits {
		if x := &exits[i]; x.rule != nil {
			l.counts.SendFromEach(x.rule, x.rule.Outcome(x.outcome), x.counts, random)
			continue
		}
		for group, count := range exits[i].counts {
			l.counts.Travel(int32(group), state, count)
		}
	}
}

func (l *Leaps) drawCounts(state uint8, length float64) {
	w, exits, random := l.w, l.exits[state], &l.w.Streams.Dynamics
	totals, counts, risk := exits[0].hazards, exits[0].counts, rng.Risk{}
	if len(exits) > 1 {
		l.totals = reuse.Slice(l.totals, totals)
		for _, x := range exits[1:] {
			floats.Add(l.totals, x.hazards)
		}
		totals = l.totals
	}
	for group, total := range totals {
		if total == 0 {
			continue
		}
		if total*length != risk.Hazard {
			if risk = (rng.Risk{Hazard: total * length}); total > 1e300 {
				w.Clock.Fail("", errors.New("an agent's rates add up to more than 1e300; make them smaller"))
			}
		}
		counts[group] = random.BinomialAt(w.Agents.ByGroup.Row(int32(group))[state], &risk)
	}
	for group := 0; group < len(counts) && len(exits) > 1; group++ {
		l.shareAmong(exits, group)
	}
}

// shareAmong deals the first exit's count in a group among them all.
func (l *Leaps) shareAmong(exits []exit, group int) {
	count := exits[0].counts[group]
	l.weights, exits[0].counts[group] = l.weights[:0], 0
	for i := range exits {
		l.weights = append(l.weights, exits[i].hazards[group])
	}
	l.w.Streams.Dynamics.Multinomial(count, l.weights, func(i int, count int64) { exits[i].counts[group] = count })
}

func (l *Leaps) sendBirths(r *model.Rule, length float64) {
	w, random := l.w, &l.w.Streams.Dynamics
	draw := func(rate float64) int64 {
		if rate == 0 {
			return 0
		}
		return int64(distuv.Poisson{Lambda: min(rate*length, 2*population.MostCounted), Src: random}.Rand())
	}
	send := func(group int, count int64) {
		l.ways.Clear()
		l.counts.AddOutcomes(&l.ways, r, int32(group), float64(count))
		random.Multinomial(count, l.ways.Weights, func(i int, count int64) { l.counts.SendByRule(r, int32(group), l.ways.Ways[i].To, count, random) })
	}
	first := max(int32(l.counts.NewbornsOf(r)), 0)
	rate := w.RateNow(r, first)
	switch l.counts.NewbornsOf(r) {
	case headcount.EachGroup:
		for group := range w.Agents.Groups() {
			send(group, draw(w.RateNow(r, int32(group))))
		}
	case headcount.AllGroups:
		l.weights = l.weights[:0]
		for _, size := range w.Agents.Sizes() {
			if w.Agents.Living() == 0 {
				size = 1
			}
			l.weights = append(l.weights, float64(size))
		}
		random.Multinomial(draw(rate), l.weights, send)
	default:
		send(int(first), draw(rate))
	}
}
