package netfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strings"

	"epish/internal/base/phrase"
	"epish/internal/base/ticks"
	"epish/internal/formats/textfile"
)

// gexfTimes is what turns a dynamic GEXF file into timed contacts.
type gexfTimes struct {
	// recording is the graph's own start and end, and seen runs over all the file's times.
	recording, seen span
	// present holds the spells of the nodes that have some.
	present       map[int][]span
	changingAttrs []string
	// instants counts the times that have no length, and stamps those that are written so.
	instants, stamps int
	// These count the contacts that the file does not list, that lack a start or an
	// end, and that a node is absent for.
	implied, open, astray int
}

func newGEXFTimes() gexfTimes {
	return gexfTimes{recording: always, seen: span{always.end, always.start}, present: map[int][]span{}}
}

func (g *gexf) time(text string) (float64, error) {
	switch strings.ToLower(strings.TrimPrefix(text, "+")) {
	case "-inf", "-infinity":
		return always.start, nil
	case "inf", "infinity":
		return always.end, nil
	}
	t, err := g.times.parse(text, g.Line())
	g.seen = span{min(g.seen.start, t), max(g.seen.end, t)}
	return t, err
}

// between reads a start and an end, either of which may be empty.
func (g *gexf) between(start, end string) (s span, err error) {
	s = always
	if start != "" {
		s.start, err = g.time(start)
	}
	if end != "" && err == nil {
		s.end, err = g.time(end)
	}
	switch {
	case err != nil:
	case s.start > s.end || s.start == always.end || s.end == always.start:
		err = fmt.Errorf("this starts at %s and ends at %s; the end must come after the start", phrase.Quote(start), phrase.Quote(end))
	case s.start == s.end:
		g.instants, s.start = g.instants+1, ticks.Sum(s.end, -g.Window)
		g.seen.start = min(g.seen.start, s.start)
	}
	return s, err
}

// interval reads an element's start and end, if it has either.
func (g *gexf) interval(e xml.StartElement) (s span, given bool, err error) {
	start, end := cmp.Or(attr(e, "start"), attr(e, "startopen")), cmp.Or(attr(e, "end"), attr(e, "endopen"))
	s, err = g.between(start, end)
	return s, s != always, err
}

// listItems splits Gephi's lists, <[1, 2]> of instants and <[1, 2]; [4, 5)> of intervals.
func listItems(list string, separator rune) []string {
	return strings.FieldsFunc(strings.Map(func(r rune) rune {
		if strings.ContainsRune(`<>[]()"' `, r) {
			return -1
		}
		return r
	}, strings.TrimPrefix(list, "<empty>")), func(r rune) bool { return r == separator })
}

// spellsOf reads an element's times in any of their forms. It returns nil if there are none.
func (g *gexf) spellsOf(e xml.StartElement) (spells []span, err error) {
	add := func(start, end string) {
		if err == nil {
			var s span
			s, err = g.between(start, end)
			spells = append(spells, s)
		}
	}
	if s, given, err := g.interval(e); err != nil {
		return nil, err
	} else if given {
		spells = append(spells, s)
	}
	for _, stamp := range listItems(cmp.Or(attr(e, "timestamps"), attr(e, "timestamp")), ',') {
		g.stamps++
		add(stamp, stamp)
	}
	for _, interval := range listItems(attr(e, "intervals"), ';') {
		start, end, found := strings.Cut(interval, ",")
		if !found {
			return nil, fmt.Errorf("the interval %s needs a start and an end, as in [1, 2]", phrase.Quote(interval))
		}
		add(start, end)
	}
	return spells, err
}

var errInstants = errors.New("its times are instants; give window =, which makes one at t a contact from t - window to t")

// addContacts makes a contact of each time in which an edge exists.
func (g *gexf) addContacts() error {
	switch {
	case g.stamps > 0 && g.Window == 0:
		return errInstants
	case g.instants == 0 && g.Window > 0:
		return errors.New("window applies to instants, and this file has only intervals; leave it out")
	}
	for node, spells := range g.present {
		g.present[node] = joinSpans(spells)
	}
	lasts := len(g.edges) == 0
	for i := range g.edges {
		spells, err := g.finiteSpells(&g.edges[i])
		if err == nil {
			lasts = lasts || slices.ContainsFunc(spells, func(s span) bool { return s.end > s.start })
			err = g.addSpells(&g.edges[i], spells)
		}
		if err != nil {
			return textfile.At(g.edges[i].line, err)
		}
	}
	switch unmeasured := g.instants > 0 && g.Window == 0; {
	case !lasts && unmeasured:
		return errInstants
	case !lasts:
		return errors.New("none of its edges lasts any time; give the <graph> a start and an end, or correct the edges' own")
	case unmeasured:
		g.note("some times are instants (window = gives them a length)")
	}
	if g.open > 0 {
		g.note("the recording's start or end stands in for a missing one in %s (the <graph> may give those)", phrase.Count(g.open, "contact"))
	}
	if g.astray > 0 {
		g.note("kept %s at times when the file says that a node is absent", phrase.Count(g.astray, "contact"))
	}
	return nil
}

// finiteSpells takes a spell with a start and an end at its word. Any other lasts
// while both nodes are present, and at most as long as the recording.
func (g *gexf) finiteSpells(edge *gexfEdge) (finite []span, err error) {
	spells := edge.spells
	if spells == nil {
		spells = []span{always}
	}
	for _, spell := range spells {
		if spell.finite() {
			finite = append(finite, spell)
			g.astray += countTrue(g.missesNode(spell, edge.from) || g.missesNode(spell, edge.to))
			continue
		}
		parts := []span{spell}
		for _, node := range []int{edge.from, edge.to} {
			if present, comesAndGoes := g.present[node]; comesAndGoes {
				parts = overlaps(parts, present)
				if err := g.imply(len(parts) - 1); err != nil {
					return nil, err
				}
			}
		}
		for _, part := range parts {
			finite = append(finite, g.inRecording(part))
		}
	}
	return finite, nil
}

func (g *gexf) missesNode(spell span, node int) bool {
	present, comesAndGoes := g.present[node]
	return comesAndGoes && !spell.inside(present)
}

func (g *gexf) inRecording(s span) span {
	g.open += countTrue(!s.finite())
	whole := g.recording
	if whole.start == always.start {
		whole.start = g.seen.start
	}
	if whole.end == always.end {
		whole.end = g.seen.end
	}
	if s.start == always.start {
		s.start = min(whole.start, s.end)
	}
	if s.end == always.end {
		s.end = max(whole.end, s.start)
	}
	return s
}

func (g *gexf) imply(contacts int) error {
	if g.implied += max(0, contacts); g.implied > maxImplied {
		return fmt.Errorf("the times of nodes and values imply more than the limit of %d contacts; write the contacts as a table", maxImplied)
	}
	return nil
}

// addSpells adds an edge's contacts, in parts if values that change may be in use.
func (g *gexf) addSpells(edge *gexfEdge, spells []span) error {
	for _, value := range edge.changing {
		if err := g.edgeAttrs.see(value.name); err != nil {
			return err
		}
	}
	if edge.changing == nil || !g.has[weightRole] && !g.has[layerRole] && !g.filter.given() {
		for _, edge.during = range spells {
			if err := g.addNamed(&edge.namedEdge); err != nil {
				return err
			}
		}
		return nil
	}
	return g.addParts(edge, joinSpans(spells))
}

// addParts cuts an edge's spells wherever one of its values starts or ends. Of
// two values that hold at once, the one that started later counts.
func (g *gexf) addParts(edge *gexfEdge, spells []span) error {
	waiting := edge.changing
	slices.SortStableFunc(waiting, func(a, b timedValue) int { return cmp.Compare(a.start, b.start) })
	fixed := edge.attrs
	// A weight that changes is 0 between its values, as in Gephi.
	isWeight := func(v timedValue) bool { return v.name == "weight" }
	if slices.ContainsFunc(waiting, isWeight) && !g.hasWeightDefault && g.DefaultWeight == nil {
		fixed = slices.Insert(fixed, 0, namedValue{name: "weight", text: "0"})
	}
	var holding []timedValue
	for _, spell := range spells {
		for now := spell.start; now < spell.end; now = edge.during.end {
			for ; len(waiting) > 0 && waiting[0].start <= now; waiting = waiting[1:] {
				next := waiting[0]
				holding = append(slices.DeleteFunc(holding, func(v timedValue) bool {
					return v.end <= now || v.name == next.name && v.end <= next.end
				}), next)
				if len(holding) > maxAttrs {
					return errManyValues
				}
			}
			holding = slices.DeleteFunc(holding, func(v timedValue) bool { return v.end <= now })
			edge.during, edge.attrs = span{now, spell.end}, slices.Clip(fixed)
			if len(waiting) > 0 {
				edge.during.end = min(spell.end, waiting[0].start)
			}
			for _, value := range holding {
				edge.during.end, edge.attrs = min(edge.during.end, value.end), append(edge.attrs, value.namedValue)
			}
			if err := g.addNamed(&edge.namedEdge); err != nil {
				return err
			}
		}
	}
	return nil
}
