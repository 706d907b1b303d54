// Package attrs holds one replicate's attributes of agents or of places. A
// column that comes from the graph is copied when the replicate first writes it.
package attrs

import (
	"math"
	"slices"

	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/pages"
	"epish/internal/base/memory"
)

// Box is a value in 64 bits: a number, or one of the codes that NaN leaves free.
// Equal values of one column have equal boxes.
type Box uint64

// The boxes that are not numbers. Those after True are texts.
const (
	Missing Box = iota
	False
	True
	firstText
)

const quietNaN = 0x7ff8 << 48

// Number boxes x. NaN is Missing.
func Number(x float64) Box {
	if math.IsNaN(x) {
		return Missing
	}
	return Box(math.Float64bits(x) ^ quietNaN)
}

// Number unboxes a number.
func (b Box) Number() (float64, bool) { return math.Float64frombits(uint64(b) ^ quietNaN), b >= 1<<32 }

// Column is one attribute.
type Column struct {
	Name   string
	shared *csr.Column
	own    []Box
	labels []string // those beyond the shared column's
	boxes  map[string]Box
}

// Get returns the value in a slot.
func (c *Column) Get(slot int32) Box {
	switch {
	case int(slot) < len(c.own):
		return c.own[slot]
	case c.shared == nil:
	case int(slot) < len(c.shared.Numbers):
		return Number(c.shared.Numbers[slot])
	case int(slot) < len(c.shared.Codes) && c.shared.Codes[slot] >= 0:
		return firstText + Box(c.shared.Codes[slot])
	}
	return Missing
}

// Set writes the value in a slot.
func (c *Column) Set(slot int32, value Box) {
	if c.own == nil && c.shared != nil {
		own := memory.Make[Box](max(len(c.shared.Numbers), len(c.shared.Codes)))
		for i := range own {
			own[i] = c.Get(int32(i))
		}
		c.own = own
	}
	c.own = pages.Grow(c.own, int(slot)+1)
	c.own[slot] = value
}

func (c *Column) sharedLabels() []string {
	if c.shared == nil {
		return nil
	}
	return c.shared.Labels
}

// Label unboxes a text.
func (c *Column) Label(b Box) string {
	shared, i := c.sharedLabels(), int(b-firstText)
	if i < len(shared) {
		return shared[i]
	}
	return c.labels[i-len(shared)]
}

// Text boxes a text.
func (c *Column) Text(text string) Box {
	if c.boxes == nil {
		c.boxes = map[string]Box{}
		for i, label := range c.sharedLabels() {
			c.boxes[label] = firstText + Box(i)
		}
	}
	if _, known := c.boxes[text]; !known {
		c.boxes[text] = firstText + Box(len(c.sharedLabels())+len(c.labels))
		c.labels = append(c.labels, text)
	}
	return c.boxes[text]
}

// Table is a set of columns.
type Table []*Column

// Shared returns a table that reads a graph's columns.
func Shared(columns []csr.Column) Table {
	var t Table
	for i := range columns {
		t = append(t, &Column{Name: columns[i].Name, shared: &columns[i]})
	}
	return t
}

// Index returns the position of a column, or -1.
func (t Table) Index(name string) int {
	return slices.IndexFunc(t, func(c *Column) bool { return c.Name == name })
}

// Ensure returns the position of a column, adding an empty one if need be.
func (t *Table) Ensure(name string) int {
	if t.Index(name) < 0 {
		*t = append(*t, &Column{Name: name})
	}
	return t.Index(name)
}

// Names lists the columns.
func (t Table) Names() []string {
	names := make([]string, len(t))
	for i, c := range t {
		names[i] = c.Name
	}
	return names
}
