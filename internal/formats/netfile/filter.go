package netfile

import (
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// Value is a cell as a filter sees it: nil if it is missing, or else a Number, a
// Truth or a Text.
type Value interface{ isValue() }

// The kinds of Value.
type (
	Number float64
	Truth  bool
	Text   string
)

func (Number) isValue() {}
func (Truth) isValue()  {}
func (Text) isValue()   {}

// Match accepts the rows in which a column has one of some values.
type Match struct {
	Column Column
	Values []Value
}

// Row is one row of a table, or one edge, while Options.Where judges it.
type Row struct {
	filter *filter
	cells  rowCells
	line   int
}

// rowCells is how each kind of format shows a row.
type rowCells interface {
	find(Column) (string, error)
	width() int
}

// Len returns the number of columns, which is 0 where edges have attributes.
func (r *Row) Len() int {
	if r.cells == nil {
		return 0
	}
	return r.cells.width()
}

// Get returns the value in a column.
func (r *Row) Get(column Column) (Value, error) {
	if r.cells == nil {
		return nil, errors.New("a row lasts only while where judges it; copy the values that you need later")
	}
	cell, err := r.cells.find(column)
	if err != nil {
		return nil, err
	}
	return r.value(column, cell), nil
}

func (r *Row) value(column Column, cell string) Value {
	f := r.filter
	switch {
	case cell == "" || f.isMissing(cell):
		return nil
	case strings.EqualFold(cell, "true"), strings.EqualFold(cell, "false"):
		return Truth(len(cell) == len("true"))
	}
	if f.parsers[column] == nil {
		f.parsers[column] = new(f.style)
	}
	if x, ok := f.parsers[column].Parse(cell, r.line); ok && !isCode(cell, x) {
		return Number(x)
	}
	return Text(textfile.PlainText(cell))
}

// filter applies the option where, and keeps count of what that does.
type filter struct {
	keeps     func(*Row) (bool, error)
	matches   []matcher
	isMissing func(string) bool
	// parsers holds one for each column that is read, which starts as style.
	style   numeral.Column
	parsers map[Column]*numeral.Column

	rows, dropped int
	// inKept and inDropped are the sets of nodes that those rows name.
	inKept, inDropped nodeSet
	// sawIDs says that it read the ends of an edge, in a format that may rename them.
	sawIDs bool
}

type matcher struct {
	Match
	// met says which of the values some row has, and others lists the first that differ.
	met    []bool
	others []string
}

func newFilter(o Options, isMissing func(string) bool) *filter {
	f := &filter{keeps: o.Where, isMissing: isMissing, parsers: map[Column]*numeral.Column{}}
	for _, match := range o.Matches {
		f.matches = append(f.matches, matcher{Match: match, met: make([]bool, len(match.Values))})
	}
	return f
}

func (f *filter) given() bool { return f.keeps != nil || f.matches != nil }

// judge reports whether a row stays.
func (f *filter) judge(cells rowCells, line int) (kept bool, err error) {
	r := &Row{f, cells, line}
	kept = true
	for i := 0; i < len(f.matches) && err == nil; i++ {
		var matched bool
		matched, err = f.matches[i].accepts(r)
		kept = kept && matched
	}
	if kept && f.keeps != nil {
		kept, err = f.keeps(r)
	}
	if r.cells = nil; err != nil {
		return false, fmt.Errorf("in where: %w", err)
	}
	if f.rows++; !kept {
		f.dropped++
	}
	return kept, nil
}

func (m *matcher) accepts(r *Row) (bool, error) {
	const mostOthers = 100
	cell, err := r.cells.find(m.Column)
	if err != nil {
		return false, err
	}
	accepted := false
	for i, wanted := range m.Values {
		text, isText := wanted.(Text)
		if isText && textfile.PlainText(cell) == textfile.PlainText(string(text)) || !isText && r.value(m.Column, cell) == wanted {
			m.met[i], accepted = true, true
		}
	}
	if !accepted && len(m.others) < mostOthers && !slices.Contains(m.others, cell) {
		m.others = append(m.others, strings.Clone(cell))
	}
	return accepted, nil
}

// check makes sure that the filter has read its numbers rightly and kept something.
func (f *filter) check() error {
	for _, column := range slices.SortedFunc(maps.Keys(f.parsers), func(a, b Column) int { return strings.Compare(a.String(), b.String()) }) {
		if err := doubtNumbers(f.parsers[column]); err != nil {
			return err
		}
	}
	if !f.given() || f.dropped < f.rows {
		return nil
	}
	for _, m := range f.matches {
		if !slices.Contains(m.met, true) && f.rows > 0 {
			return fmt.Errorf("where keeps no row, because %s is never %s; it is %s", m.name(), showValue(m.Values[0]), phrase.Some(lists.Map(m.others, phrase.Quote)))
		}
	}
	return fmt.Errorf("where keeps none of the %s; check its test, in which numbers are numbers and not text", phrase.Count(f.rows, "row"))
}

func (m *matcher) name() string {
	if m.Column.Position > 0 {
		return "column " + m.Column.String()
	}
	return m.Column.String()
}

func showValue(v Value) string {
	if text, isText := v.(Text); isText {
		return phrase.Quote(string(text))
	}
	return fmt.Sprint(v)
}

// report says what was dropped, and points out values that may be slips.
func (f *filter) report() []string {
	if !f.given() {
		return nil
	}
	parts := []string{fmt.Sprintf("where dropped %d of %s", f.dropped, phrase.Count(f.rows, "row"))}
	if alone := f.inDropped.countWithout(f.inKept); alone > 0 {
		parts[0] += ", which leaves " + phrase.Count(alone, "node") + " isolated"
	}
	for _, m := range f.matches {
		for i, wanted := range m.Values {
			text, _ := wanted.(Text)
			if like := lists.IndexFold(m.others, string(text)); like >= 0 && text != "" {
				parts = append(parts, fmt.Sprintf("rows in which %s is %s, not %s, are among them", m.name(), phrase.Quote(m.others[like]), showValue(wanted)))
			} else if !m.met[i] {
				parts = append(parts, fmt.Sprintf("%s is never %s", m.name(), showValue(wanted)))
			}
		}
	}
	return parts
}

// addIfKept adds an edge, unless the filter drops it. Its ends stay either way.
func (c *collector) addIfKept(edge *record, cells rowCells) error {
	kept, err := c.judge(cells, edge.line)
	if kept {
		return c.add(edge)
	}
	c.drop(edge)
	return err
}

func (c *collector) judge(cells rowCells, line int) (bool, error) {
	kept, err := c.filter.judge(cells, line)
	if err != nil {
		if unknown := c.edgeAttrs.checkAsked(); unknown != nil { // it was nil, which is the likely cause
			err = fmt.Errorf("%w (%w)", err, unknown)
		}
	}
	return kept, err
}

func (c *collector) drop(edge *record) {
	c.records++
	c.filter.inDropped.add(edge.from, edge.to)
}

// nodeSet has a bit for each node.
type nodeSet []uint64

// add passes over -1, which is no node.
func (s *nodeSet) add(nodes ...int) {
	for _, node := range nodes {
		if node >= 0 {
			*s = append(*s, make(nodeSet, max(0, node/64+1-len(*s)))...)
			(*s)[node/64] |= 1 << (node % 64)
		}
	}
}

func (s nodeSet) countWithout(others nodeSet) int {
	n := 0
	for i, word := range s {
		if i < len(others) {
			word &^= others[i]
		}
		n += bits.OnesCount64(word)
	}
	return n
}
