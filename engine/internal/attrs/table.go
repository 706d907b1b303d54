package attrs

import (
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/notify"
	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/reuse"
	"epish/internal/base/lists"
	"epish/internal/base/spell"
)

// Table is a set of columns.
type Table struct {
	// Added names a parameter that has become an attribute too.
	Added                  notify.Signal[string]
	AboutToChange, Changed notify.Signal[Change]

	columns []column
}

// Change says which value of a Table has changed.
type Change struct {
	At     int32
	Column int
}

// Reset leaves the columns of a graph, and empty ones for the other attributes.
func (t *Table) Reset(shared []csr.Column, others []model.Attr) {
	t.columns = t.columns[:0]
	for i := range shared {
		t.columns = append(t.columns, column{name: shared[i].Name, shared: &shared[i]})
	}
	for _, attr := range others {
		if t.Index(attr.Name) < 0 {
			t.columns = append(t.columns, column{name: attr.Name})
		}
	}
}

// CopyFrom gives t the values of other.
func (t *Table) CopyFrom(other *Table) {
	t.columns = reuse.Each(t.columns, other.columns, (*column).copyFrom)
}

// Index returns the position of a column, or -1.
func (t *Table) Index(name string) int {
	for i := range t.columns {
		if t.columns[i].name == name {
			return i
		}
	}
	return -1
}

// Names lists the columns.
func (t *Table) Names() []string {
	return lists.Map(t.columns, func(c column) string { return c.name })
}

// Get returns a column's value for a slot or a place.
func (t *Table) Get(column int, at int32) Box { return t.columns[column].get(at) }

// Unbox returns the value that a column's box stands for.
func (t *Table) Unbox(column int, b Box) model.Value {
	if x, ok := b.Number(); ok {
		return model.Value{Kind: model.NumberKind, Number: x}
	}
	switch b {
	case Missing:
		return model.Value{}
	case False:
		return model.Value{Kind: model.BoolKind}
	case True:
		return model.Value{Kind: model.BoolKind, Number: 1}
	default:
		return model.Value{Kind: model.TextKind, Text: t.columns[column].label(b)}
	}
}

// Set writes a value. The name is a column's, or one of params.
func (t *Table) Set(at int32, name string, value model.Value, params []string) error {
	if value.Kind == model.NumberKind && math.IsNaN(value.Number) {
		return fmt.Errorf("attribute %q would be NaN; give a number, or no value", name)
	}
	i := t.Index(name)
	if i < 0 {
		if !slices.Contains(params, name) {
			return spell.Unknown("attribute", name, slices.Concat(t.Names(), params))
		}
		i, t.columns = len(t.columns), append(t.columns, column{name: name})
		t.Added.Send(name)
	}
	c := &t.columns[i]
	if boxed := c.box(value); boxed != c.get(at) {
		t.AboutToChange.Send(Change{at, i})
		c.set(at, boxed)
		t.Changed.Send(Change{at, i})
	}
	return nil
}

// Forget takes away the values of a slot that is empty.
func (t *Table) Forget(slot int32) {
	for i := range t.columns {
		t.columns[i].set(slot, Missing)
	}
}
