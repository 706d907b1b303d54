// Package attrs holds one replicate's attributes of agents or of places. A
// column that comes from the graph is copied when the replicate first writes it.
package attrs

import (
	"math"

	"epish/engine/internal/model"
	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/pages"
	"epish/engine/internal/storage/reuse"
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

// column is one attribute.
type column struct {
	name   string
	shared *csr.Column
	own    []Box
	labels []string // those beyond the shared column's
	boxes  map[string]Box
}

func (c *column) get(slot int32) Box {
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

func (c *column) set(slot int32, value Box) {
	if len(c.own) == 0 && c.shared != nil {
		own := memory.Make[Box](max(len(c.shared.Numbers), len(c.shared.Codes)))
		for i := range own {
			own[i] = c.get(int32(i))
		}
		c.own = own
	}
	c.own = pages.Grow(c.own, int(slot)+1)
	c.own[slot] = value
}

func (c *column) sharedLabels() []string {
	if c.shared == nil {
		return nil
	}
	return c.shared.Labels
}

func (c *column) label(b Box) string {
	shared, i := c.sharedLabels(), int(b-firstText)
	if i < len(shared) {
		return shared[i]
	}
	return c.labels[i-len(shared)]
}

func (c *column) text(text string) Box {
	if len(c.boxes) == 0 {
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

func (c *column) box(value model.Value) Box {
	switch {
	case value.Kind == model.NumberKind:
		return Number(value.Number)
	case value.Kind == model.TextKind:
		return c.text(value.Text)
	case value.Kind == model.BoolKind && value.Number != 0:
		return True
	case value.Kind == model.BoolKind:
		return False
	}
	return Missing
}

func (c *column) copyFrom(other *column) {
	*c = column{other.name, other.shared, reuse.Slice(c.own, other.own), reuse.Slice(c.labels, other.labels), reuse.Map(c.boxes, other.boxes)}
}
