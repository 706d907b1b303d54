package graph

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/storage/csr"
	"epish/internal/base/memory"
	"epish/internal/base/ticks"
)

type span struct{ start, end float64 }

// link is an edge's identity.
type link struct {
	pair
	layer uint8
}

type contact struct {
	link
	span
	weight float64
}

func (b *Builder) buildTimeline(d *csr.Data) {
	records := memory.Make[contact](b.edges.size)
	for i := range records {
		p := b.edges.at(i)
		if !b.Directed && p.from > p.to {
			p.from, p.to = p.to, p.from
		}
		records[i] = contact{link{pair: *p}, b.spans[i], 1}
		if b.Weighted {
			records[i].weight = b.edges.weights[i]
		}
		if b.edges.layers != nil {
			records[i].layer = b.edges.layers[i]
		}
	}
	b.spans, b.edges.weights = nil, memory.Repeat[float64](1, len(records))
	d.Out = b.edges.bothWaysUnless(b.Directed, d.Nodes)
	d.Timeline = &csr.Timeline{Changes: changesOf(records), Records: d.Out.Weights}
	d.Out.Weights = nil
}

// bothWaysUnless empties the list into rows, adding up repeats.
func (l *edgeList) bothWaysUnless(directed bool, nodes int) csr.Rows {
	out := l.rows(nodes, Sum)
	if directed {
		return out
	}
	in := out.Reverse(nodes)
	return union(&out, &in, Sum)
}

func changesOf(records []contact) []csr.Change {
	slices.SortFunc(records, func(a, b contact) int {
		if a.link != b.link {
			return a.compare(b.link)
		}
		return cmp.Compare(a.start, b.start)
	})
	joined := memory.Make[contact](len(records))[:0]
	for len(records) > 0 {
		n := 1
		for n < len(records) && records[n].link == records[0].link {
			n++
		}
		joined, records = appendJoined(joined, records[:n]), records[n:]
	}
	changes := memory.Make[csr.Change](2 * len(joined))[:0]
	for _, c := range joined {
		changes = append(changes,
			csr.Change{Time: c.start, Weight: c.weight, From: c.from, To: c.to, Layer: c.layer, Starts: true},
			csr.Change{Time: c.end, Weight: c.weight, From: c.from, To: c.to, Layer: c.layer})
	}
	slices.SortFunc(changes, compareChanges)
	return changes
}

func (a link) compare(b link) int {
	return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to), cmp.Compare(a.layer, b.layer))
}

func linkOf(c csr.Change) link { return link{pair{c.From, c.To}, c.Layer} }

func compareChanges(a, b csr.Change) int {
	switch {
	case a.Time != b.Time:
		return cmp.Compare(a.Time, b.Time)
	case a.Starts == b.Starts:
		return linkOf(a).compare(linkOf(b))
	case a.Starts:
		return 1
	}
	return -1
}

// appendJoined turns one link's records, sorted by start, into contacts that do
// not overlap, each with the largest weight that holds at its time.
func appendJoined(joined, records []contact) []contact {
	open := make([]contact, 0, 4) // the heaviest last
	var now float64
	for len(records)+len(open) > 0 {
		if len(open) == 0 {
			now = records[0].start
		}
		for ; len(records) > 0 && records[0].start <= now; records = records[1:] {
			at, same := slices.BinarySearchFunc(open, records[0], func(a, b contact) int { return cmp.Compare(a.weight, b.weight) })
			if same {
				open[at].end = max(open[at].end, records[0].end)
			} else {
				open = slices.Insert(open, at, records[0])
			}
		}
		piece := open[len(open)-1]
		piece.start = now
		if len(records) > 0 {
			piece.end = min(piece.end, records[0].start)
		}
		if last := len(joined) - 1; last >= 0 && joined[last].link == piece.link &&
			joined[last].end == now && joined[last].weight == piece.weight {
			joined[last].end = piece.end
		} else {
			joined = append(joined, piece)
		}
		for now = piece.end; len(open) > 0 && open[len(open)-1].end <= now; {
			open = open[:len(open)-1]
		}
	}
	return joined
}

// contacts yields the timed contacts in the order of their ends.
func (g *Graph) contacts(yield func(Edge) bool) {
	starts := map[link]float64{}
	for _, c := range g.data().Timeline.Changes {
		if c.Starts {
			starts[linkOf(c)] = c.Time
			continue
		}
		if !yield(Edge{
			From: int(c.From), To: int(c.To), Weight: c.Weight, Layer: g.layerName(c.Layer), Start: starts[linkOf(c)], End: c.Time,
		}) {
			return
		}
		delete(starts, linkOf(c))
	}
}

// Recording describes a graph's timed contacts.
type Recording struct {
	// Records counts the contacts as they were given, before any were joined.
	Records    int
	Start, End float64
	// Period is 0 unless the recording repeats.
	Period float64
}

// Recording reports whether the graph's edges come and go, and when.
func (g *Graph) Recording() (Recording, bool) {
	t := g.data().Timeline
	if t == nil || len(t.Changes) == 0 {
		return Recording{}, t != nil
	}
	var records float64
	for _, count := range t.Records {
		records += count
	}
	if !g.Directed() {
		records /= 2
	}
	return Recording{int(records), t.Changes[0].Time, t.Changes[len(t.Changes)-1].Time, t.Period}, true
}

var errNotTimed = errors.New("the graph has no timed contacts")

// Repeated returns a graph whose recording starts again after each period.
func (g *Graph) Repeated(period float64) (*Graph, error) {
	r, timed := g.Recording()
	if !timed {
		return nil, errNotTimed
	}
	length := ticks.Sum(r.End, -r.Start)
	if !(period > 0 && !ticks.Before(period, length) && period <= math.MaxFloat64) {
		return nil, fmt.Errorf("the period is %.15g; it must be finite and at least the recording's length, %.15g", period, length)
	}
	timeline := *g.data().Timeline
	timeline.Period = period
	c := g.clone()
	c.data().Timeline = &timeline
	return c, nil
}

// Retimed returns a graph in which each time t has become (t-origin)/unit.
func (g *Graph) Retimed(origin, unit float64) (*Graph, error) {
	if g.data().Timeline == nil {
		return nil, errNotTimed
	}
	timeline := *g.data().Timeline
	timeline.Changes, timeline.Period = slices.Clone(timeline.Changes), ticks.Snap(timeline.Period/unit)
	starts := map[link]float64{}
	for i, c := range timeline.Changes {
		t := ticks.Snap(ticks.Sum(c.Time, -origin) / unit)
		if !(unit > 0 && math.Abs(t) <= math.MaxFloat64) || !c.Starts && starts[linkOf(c)] == t {
			return nil, fmt.Errorf("the origin %.15g and the unit %.15g cannot express the time %.15g; choose them nearer to the data",
				origin, unit, c.Time)
		}
		if timeline.Changes[i].Time = t; c.Starts {
			starts[linkOf(c)] = t
		} else {
			delete(starts, linkOf(c))
		}
	}
	slices.SortFunc(timeline.Changes, compareChanges) // rounding can make two times one
	if n := len(timeline.Changes); timeline.Period > 0 && n > 0 {
		timeline.Period = max(timeline.Period, ticks.Sum(timeline.Changes[n-1].Time, -timeline.Changes[0].Time))
	}
	c := g.clone()
	c.data().Timeline = &timeline
	return c, nil
}

// Tally is a way to turn a pair's timed contacts into one weight.
type Tally uint8

// The ways to tally.
const (
	// Duration is the time spent in contact, times the contacts' weights.
	Duration Tally = iota
	// Share is Duration divided by the recording's period or length, so a rate
	// means on average what it meant on the timed contacts.
	Share
	// Records is the number of records.
	Records
)

// Aggregate returns the weighted graph of the pairs that ever meet.
func (g *Graph) Aggregate(by Tally) (*Graph, error) {
	r, timed := g.Recording()
	if !timed {
		return nil, errNotTimed
	}
	c := g.clone()
	d := c.data()
	d.Timeline, d.Out.Weights = nil, g.data().Timeline.Records
	if by != Records {
		scale := 1.0
		if by == Share {
			scale = max(r.Period, r.End-r.Start)
		}
		var list edgeList
		for e := range g.contacts {
			list.add(pair{int32(e.From), int32(e.To)})
			list.weights = append(list.weights, (e.End-e.Start)*e.Weight/scale)
			if d.Layers != nil {
				list.layers = append(list.layers, uint8(slices.Index(d.Layers, e.Layer)))
			}
		}
		d.Out = list.bothWaysUnless(d.Directed, d.Nodes)
	}
	return c, settleWeights(&d.Out)
}
