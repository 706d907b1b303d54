package exact

import "math"

// ahead is the number of draws whose memory is fetched together, so that their cache misses overlap.
const ahead = 32

// fetchAhead reads what some later draws are likely to need, and changes nothing.
func (e *Exact) fetchAhead() {
	var guesses [ahead]struct {
		pool          *pool
		ticket, group int32
	}
	picks, n := e.picks, 0
	for range ahead {
		if p, ticket := e.pick(picks.Float64() * e.total()); int(ticket) < len(p.tickets) {
			guesses[n].pool, guesses[n].ticket = p, int32(ticket)
			n++
		}
	}
	for i := range guesses[:n] {
		g := &guesses[i]
		g.group = g.pool.tickets[g.ticket]
	}
	sum, contacts := uint64(0), 0
	for _, g := range guesses[:n] {
		row := e.table.Cell(g.group, 0)
		sum += uint64(e.table.Counts[row] + e.table.Records[row+int(min(g.pool.to, uint8(len(e.counting)-2)))].Peak)
		sum += math.Float64bits(g.pool.holdings[g.group].each)
		guesses[contacts] = g
		contacts += int(g.pool.kind) & 1
	}
	for _, g := range guesses[:contacts] {
		if p := g.pool; p.kind == contact {
			m := p.contacts.BySource
			if first, last := m.Starts[g.group], m.Starts[g.group+1]-1; first <= last {
				sum += math.Float64bits(p.reaches[first]+p.reaches[last]+m.Values[first]+m.Values[last]+p.targets[g.group].rate) + uint64(m.Columns[first]+m.Columns[last])
			}
		}
	}
	e.fetched += sum
}
