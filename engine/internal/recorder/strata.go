package recorder

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"epish/engine/internal/attrs"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/storage/reuse"
	"epish/engine/internal/world"
	"epish/internal/base/spell"
)

// strata keeps the counts by the value of an attribute, of agents or of groups.
type strata struct {
	w  *world.World
	by string

	begun   bool
	column  int
	table   population.Table
	values  []model.Value // by stratum
	unround int           // values with many digits
	byName  map[string]int32
	byValue map[attrs.Box]int32
	of      []int32 // by slot or by group
	// newborns are counted once their instant is over, since actions may give them their attributes.
	newborns []int32
}

const uncounted = -1

func newStrata(w *world.World, by string) *strata {
	s := &strata{w: w, by: by, byValue: map[attrs.Box]int32{}, byName: map[string]int32{}}
	w.Agents.Changed.Listen(s.changed)
	w.Agents.Flowed.Listen(s.flowed)
	w.Agents.PeaksMarked.Listen(s.table.MarkPeaks)
	s.attrs().AboutToChange.Listen(func(c attrs.Change) {
		if s.begun && c.Column == s.column {
			w.Agents.ReadyToChange(w.Clock.Now())
		}
	})
	s.attrs().Changed.Listen(s.attrChanged)
	return s
}

func (s *strata) attrs() *attrs.Table {
	if s.w.Contacts.Groups != nil {
		return &s.w.Contacts.PlaceAttrs
	}
	return &s.w.Agents.Attrs
}

func (s *strata) reset() error {
	s.begun, s.column = false, s.attrs().Index(s.by)
	switch {
	case s.column >= 0:
		return nil
	case s.w.Contacts.PlaceAttrs.Index(s.by) >= 0:
		return fmt.Errorf("record: by names %q, an attribute of places, and strata are of agents; give the agents one in the model's attrs", s.by)
	}
	return fmt.Errorf("record: by: %w", spell.Unknown("attribute", s.by, s.attrs().Names()))
}

func (s *strata) begin() {
	agents := s.w.Agents
	s.begun, s.values, s.newborns, s.of = true, s.values[:0], s.newborns[:0], reuse.Zeros(s.of, agents.Slots()+agents.Groups())
	s.unround = 0
	clear(s.byValue)
	clear(s.byName)
	s.table.Reset(0, len(s.w.Model.States))
	for owner := range int32(len(s.of)) {
		s.of[owner] = s.stratumOf(owner)
		s.add(owner, 1, false)
	}
	s.table.MarkPeaks()
	s.table.Begin()
	agents.AnnounceAll()
}

func (s *strata) copyFrom(other *strata) {
	s.begun, s.column, s.unround, s.byName = other.begun, other.column, other.unround, reuse.Map(s.byName, other.byName)
	s.table.CopyFrom(&other.table)
	s.values, s.byValue = reuse.Slice(s.values, other.values), reuse.Map(s.byValue, other.byValue)
	s.of, s.newborns = reuse.Slice(s.of, other.of), reuse.Slice(s.newborns, other.newborns)
}

// stratumOf finds, or adds, the stratum of an agent's or a group's present value.
func (s *strata) stratumOf(owner int32) int32 {
	box := s.attrs().Get(s.column, owner)
	stratum, known := s.byValue[box]
	if known {
		return stratum
	}
	value := s.attrs().Unbox(s.column, box)
	name := nameOf(value)
	if stratum, known = s.byName[name]; !known {
		if s.hasTooMany(value) {
			s.w.Clock.Fail("record", fmt.Errorf("attribute %q has too many values to split by, such as %s; split by one with a few, such as a band of ages", s.by, name))
			return 0
		}
		stratum, s.values = int32(len(s.values)), append(s.values, value)
		s.table.Grow(len(s.values))
	}
	s.byValue[box], s.byName[name] = stratum, stratum
	return stratum
}

// hasTooMany also catches the draws from a continuous distribution among few agents, which differ in every replicate.
func (s *strata) hasTooMany(value model.Value) bool {
	const mostStrata, mostUnround = 10_000, 16
	if value.Kind == model.NumberKind && len(nameOf(value)) > 14 {
		s.unround++
	}
	return !s.w.Agents.Counted() && (len(s.values) == mostStrata || s.unround > mostUnround)
}

// nameOf gives the number 7 and the text "7" one name, as they have among nodes.
func nameOf(value model.Value) string {
	switch value.Kind {
	case model.NumberKind:
		return strconv.FormatFloat(cmp.Or(value.Number, 0), 'f', -1, 64) // and not -0
	case model.BoolKind:
		return value.String()
	default:
		return cmp.Or(value.Text, NoValue)
	}
}

// add adds an agent or a group to its stratum or, with the sign -1, takes it away.
func (s *strata) add(owner int32, sign int64, entered bool) {
	if !s.w.Agents.Counted() {
		if state := s.w.Agents.State(owner); state != model.Gone {
			s.table.Add(s.table.Cell(s.of[owner], state), sign, entered)
		}
		return
	}
	for state, count := range s.w.Agents.ByGroup.Row(owner) {
		s.table.Add(s.table.Cell(s.of[owner], uint8(state)), sign*count, entered)
	}
}

func (s *strata) flowed(f population.Flow) {
	s.move(s.of[f.From.Group], s.of[f.To.Group], f.From.State, f.To.State, f.Count)
}

func (s *strata) move(stratum, toStratum int32, from, to uint8, count int64) {
	if from != model.Gone {
		s.table.Add(s.table.Cell(stratum, from), -count, false)
	}
	if to != model.Gone {
		s.table.Add(s.table.Cell(toStratum, to), count, from != to)
	}
}

func (s *strata) changed(c population.Change) {
	if !s.begun {
		return
	}
	if c.From != model.Gone && s.of[c.Slot] == uncounted {
		s.of[c.Slot] = s.stratumOf(c.Slot)
		s.move(s.of[c.Slot], s.of[c.Slot], model.Gone, c.From, 1)
	}
	if c.From != model.Gone {
		s.move(s.of[c.Slot], s.of[c.Slot], c.From, c.To, 1)
		return
	}
	s.of = reuse.Extended(s.of, s.w.Agents.Slots())
	s.of[c.Slot], s.newborns = uncounted, append(s.newborns, c.Slot)
	s.w.Agents.WarnAfter(s.w.Clock.Now())
}

// countNewborns must come before any change that is later than their birth.
func (s *strata) countNewborns() {
	for _, slot := range s.newborns {
		if s.of[slot] == uncounted {
			s.of[slot] = s.stratumOf(slot)
			s.add(slot, 1, true)
		}
	}
	s.newborns = s.newborns[:0]
	s.table.MarkPeaks()
}

func (s *strata) attrChanged(c attrs.Change) {
	if !s.begun || c.Column != s.column || s.of[c.At] == uncounted {
		return
	}
	s.add(c.At, -1, false)
	s.of[c.At] = s.stratumOf(c.At)
	s.add(c.At, 1, false)
}

var digits = regexp.MustCompile(`\d+`)

// padded sorts "5-9" before "10-14".
func padded(text string) string {
	return digits.ReplaceAllStringFunc(text, func(number string) string { return fmt.Sprintf("%020s", number) }) + "\x00" + text
}

// sorted returns the strata in the order of their values, and their names.
func (s *strata) sorted() (order []int32, names []string) {
	var texts []string
	for stratum, value := range s.values {
		order, names, texts = append(order, int32(stratum)), append(names, nameOf(value)), append(texts, padded(value.Text))
	}
	slices.SortFunc(order, func(i, j int32) int {
		a, b := s.values[i], s.values[j]
		return cmp.Or(cmp.Compare(a.Kind-1, b.Kind-1), cmp.Compare(a.Number, b.Number), cmp.Compare(texts[i], texts[j])) // the missing come last
	})
	return order, names
}
