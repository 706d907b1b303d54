package exact

import (
	"math"

	"epish/engine/internal/model"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/reuse"
)

type kind uint8

const (
	spontaneous kind = iota
	// A contact's hazard belongs to the group of its source, so that a change of state
	// concerns no other group. The group of its target is picked when a ticket comes up.
	contact
	birth
	travel
)

// pool is the tickets of one rule and state of sources, or of travel from one state.
type pool struct {
	rule *model.Rule // nil for travel
	kind kind
	// counted is the state to whose count a group's hazard is in proportion.
	counted, from, to uint8
	loses             bool // each event takes away one of the agents counted
	targetsGrow       bool // by the rules or by travel

	tickets  []int32 // each names its group
	holdings []holding
	// outdated lists the groups whose rates or hazards may have changed, unless all may have.
	outdated []int32
	// A contact's pool has these, by group and by entry of its matrix.
	targets []target
	reaches []float64
	// destinations is by entry of the matrix of travel: the running sums of its rows.
	destinations []float64
	terms
}

// terms is the part of a pool that changes and owns no memory.
type terms struct {
	worth, perWorth float64
	// room is the number of tickets that are drawn from, the rest being blank. It changes in
	// steps, so that a ticket that is looked up ahead of time is the one that is drawn.
	room int
	// Tickets are dealt afresh when there are more than most, or after as many blanks as there are tickets.
	most, blanks int
	// sure is a share of each hazard that needs no thinning.
	sure       float64
	contacts   *space.Mixture
	inputs     int // the number that the rate's function has been seen to read
	all, quick bool
}

// holding is one group's part in a pool.
type holding struct {
	// each is the hazard for each agent counted. It may be unknown while there are none.
	each    float64
	tickets float64
}

func (p *pool) reset(groups int) {
	p.holdings, p.tickets, p.outdated, p.terms = reuse.Zeros(p.holdings, groups), p.tickets[:0], p.outdated[:0], terms{}
	if p.kind == contact {
		p.targets = reuse.Zeros(p.targets, groups)
	}
}

func (p *pool) copyFrom(other *pool) {
	p.tickets, p.holdings, p.outdated = reuse.Slice(p.tickets, other.tickets), reuse.Slice(p.holdings, other.holdings), reuse.Slice(p.outdated, other.outdated)
	p.targets, p.reaches, p.terms = reuse.Slice(p.targets, other.targets), reuse.Slice(p.reaches, other.reaches), other.terms
	p.destinations = reuse.Slice(p.destinations, other.destinations)
}

func (e *Exact) agentsOf(p *pool, group int32) float64 {
	if p.kind == birth {
		return 1
	}
	return float64(e.table.Counts[e.table.Cell(group, p.counted)])
}

// rateOf returns the rate of a pool's rule in a group, or its bound.
func (e *Exact) rateOf(p *pool, group int32) float64 {
	if p.kind == contact {
		return p.targets[group].rate
	}
	return p.holdings[group].each
}

// hazard is 0 for a group with no agents, though its hazard for each be unknown.
func (e *Exact) hazard(p *pool, group int32) float64 {
	if agents := e.agentsOf(p, group); agents > 0 {
		return agents * p.holdings[group].each
	}
	return 0
}

// cover gives a group the tickets that its hazard needs.
func (e *Exact) cover(p *pool, group int32, hazard float64) {
	h := &p.holdings[group]
	if hazard <= h.tickets*p.worth {
		return
	}
	if p.worth == 0 || hazard*p.perWorth-h.tickets > float64(p.most-len(p.tickets)) {
		p.tickets, h.tickets = append(p.tickets, group), h.tickets+1
		e.deal(p)
		return
	}
	for ; hazard > h.tickets*p.worth; h.tickets++ {
		p.tickets = append(p.tickets, group)
	}
	if len(p.tickets) > p.room {
		e.fitRoom(p)
	}
}

// discard takes away a ticket that its group can do without.
func (e *Exact) discard(p *pool, ticket int) {
	last := len(p.tickets) - 1
	p.holdings[p.tickets[ticket]].tickets--
	if p.tickets[ticket], p.tickets = p.tickets[last], p.tickets[:last]; last+last/32 < p.room {
		e.fitRoom(p)
	}
}

func (e *Exact) fitRoom(p *pool) {
	p.room = len(p.tickets) + len(p.tickets)/64
	e.addUp()
}

// A group's last ticket is half blank on average, so a pool has several for each group. More would fill the cache.
const ticketsEach, fewestTickets = 6, 48

// deal chooses a worth that suits the hazards, and gives the groups with tickets the right number.
func (e *Exact) deal(p *pool) {
	defer e.fitRoom(p)
	groups, total, agents := p.tickets[:0], 0.0, 0.0
	for _, group := range p.tickets {
		if h := &p.holdings[group]; h.tickets > 0 {
			h.tickets = 0
			// One whose hazard is unknown is outdated, and will be covered in its turn.
			if hazard := e.hazard(p, group); hazard > 0 && h.each != unknown {
				groups, total, agents = append(groups, group), total+hazard, agents+e.agentsOf(p, group)
			}
		}
	}
	if p.tickets, p.blanks = groups, 0; total > 1e300 {
		p.tickets = groups[:0]
		e.w.Clock.Fail(e.labelOf(p), errTooFast)
	}
	if len(p.tickets) == 0 {
		return
	}
	tickets := float64(max(ticketsEach*len(groups), fewestTickets))
	if p.kind != birth { // with more than one for each agent, each change would take several
		tickets = min(tickets, agents)
	}
	p.worth = math.Max(total/tickets*(1+1e-9), 1e-300)
	p.perWorth = 1 / p.worth
	for _, group := range groups {
		h, hazard := &p.holdings[group], e.hazard(p, group)
		for h.tickets = 1; hazard > h.tickets*p.worth; h.tickets++ {
			p.tickets = append(p.tickets, group)
		}
	}
	p.most = 2*len(p.tickets) + fewestTickets
}

// blank follows a ticket that was no event.
func (e *Exact) blank(p *pool, ticket int) {
	group := p.tickets[ticket]
	if h := &p.holdings[group]; e.hazard(p, group) <= (h.tickets-1)*p.worth {
		e.discard(p, ticket)
	}
	if p.blanks++; p.blanks > len(p.tickets)+2 {
		e.deal(p)
	}
}

func (e *Exact) labelOf(p *pool) string {
	if p.kind == travel {
		return "travel"
	}
	return p.rule.Label
}
