package groups

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"epish/engine/internal/check"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/sparse"
	"epish/internal/base/spell"
)

// Spec is an engine.GroupsSpec.
type Spec struct {
	Names      []string
	Sizes      []int64
	Contacts   []Layer
	Reciprocal bool
	Attrs      map[string][]model.Value
	Travel     []sparse.Entry
	Moves      []Move
}

// Layer is an engine.Layer.
type Layer struct {
	Name    string
	Entries []sparse.Entry
}

// Plan is a checked Spec, which any number of replicates may share.
type Plan struct {
	names      []string
	byName     map[string]int32
	sizes      []int64
	layers     []*sparse.Matrix
	layerNames []string // nil for a single matrix with no name
	attrs      []csr.Column
	travel     *sparse.Matrix
	moves      []space.Move
	stateNames []string // by space.Move.State
	doubts     []string
	// mixtures holds the sums of layers that have been asked for.
	mixtures sync.Map
}

// NewPlan checks a Spec.
func NewPlan(spec Spec) (*Plan, error) {
	p := &Plan{names: slices.Clone(spec.Names), sizes: slices.Clone(spec.Sizes), byName: make(map[string]int32, len(spec.Sizes))}
	if err := p.checkGroups(); err != nil {
		return nil, err
	}
	return p, cmp.Or(p.addLayers(spec.Contacts, spec.Reciprocal), p.addAttrs(spec.Attrs), p.addTravel(spec.Travel), p.addMoves(spec.Moves))
}

func (p *Plan) checkGroups() error {
	if len(p.names) == 0 {
		for group := range p.sizes {
			p.names = append(p.names, strconv.Itoa(group+1))
		}
	}
	switch {
	case len(p.sizes) == 0:
		return errors.New("there are no groups; give the size of at least one")
	case len(p.names) != len(p.sizes):
		return fmt.Errorf("there are %d names and %d sizes; give one size for each name", len(p.names), len(p.sizes))
	}
	total := 0.0
	for group, name := range p.names {
		if _, taken := p.byName[name]; taken || name == "" {
			return fmt.Errorf("group %d is called %q; give each group a name of its own", group+1, name)
		}
		if p.byName[name], total = int32(group), total+float64(p.sizes[group]); p.sizes[group] < 0 {
			return check.NotNegative(fmt.Sprintf("the size of group %q", name), float64(p.sizes[group]))
		}
	}
	if total > population.MostCounted {
		return fmt.Errorf("the groups hold %g agents; the limit is %g", total, float64(population.MostCounted))
	}
	return nil
}

// matrix checks some entries. Describe words the one in a row and a column.
func (p *Plan) matrix(entries []sparse.Entry, describe func(row, column string) string) (*sparse.Matrix, error) {
	for _, e := range entries {
		if n := len(p.sizes); e.Row < 0 || e.Row >= n || e.Column < 0 || e.Column >= n {
			return nil, fmt.Errorf("a matrix has an entry in row %d and column %d, and the groups are 0 to %d", e.Row, e.Column, n-1)
		}
		if !(e.Value >= 0 && e.Value <= math.MaxFloat64) {
			return nil, check.NotNegative(describe(p.names[e.Row], p.names[e.Column]), e.Value)
		}
	}
	return sparse.New(len(p.sizes), entries), nil
}

// addTravel leaves out the diagonal, since staying is no event.
func (p *Plan) addTravel(entries []sparse.Entry) (err error) {
	p.travel, err = p.matrix(entries, func(from, to string) string { return fmt.Sprintf("travel from group %q to group %q", from, to) })
	if err == nil {
		p.travel = sparse.New(len(p.sizes), slices.DeleteFunc(slices.Collect(p.travel.All()), func(e sparse.Entry) bool { return e.Row == e.Column }))
	}
	return err
}

func (p *Plan) addAttrs(attrs map[string][]model.Value) error {
	for _, name := range slices.Sorted(maps.Keys(attrs)) {
		values, column := attrs[name], csr.Column{Name: name}
		if len(values) != len(p.sizes) {
			return fmt.Errorf("attrs.%s has %d values, and there are %d groups; give one for each", name, len(values), len(p.sizes))
		}
		codes := map[string]int32{}
		for group, value := range values {
			switch {
			case value.Kind == model.NumberKind && !math.IsNaN(value.Number) && column.Codes == nil:
				column.Numbers = append(column.Numbers, value.Number)
			case value.Kind == model.TextKind && column.Numbers == nil:
				if _, known := codes[value.Text]; !known {
					codes[value.Text], column.Labels = int32(len(column.Labels)), append(column.Labels, value.Text)
				}
				column.Codes = append(column.Codes, codes[value.Text])
			default:
				return fmt.Errorf("attrs.%s of group %q is %s; give every group a number, or every group a text", name, p.names[group], value)
			}
		}
		p.attrs = append(p.attrs, column)
	}
	return nil
}

// HasAttr reports whether the groups have an attribute.
func (p *Plan) HasAttr(name string) bool {
	return slices.ContainsFunc(p.attrs, func(c csr.Column) bool { return c.Name == name })
}

// Name returns a group's name.
func (p *Plan) Name(group int) string { return p.names[group] }

// Find is the inverse of Name.
func (p *Plan) Find(name string) (int32, error) {
	group, ok := p.byName[name]
	if !ok {
		return 0, spell.Unknown("group", name, p.names)
	}
	return group, nil
}

// Spec returns what the plan was made from, as it has been checked, but for the attributes and the moves.
func (p *Plan) Spec() Spec {
	spec := Spec{Names: slices.Clone(p.names), Sizes: slices.Clone(p.sizes), Travel: slices.Collect(p.travel.All())}
	for i, layer := range p.layers {
		if spec.Contacts = append(spec.Contacts, Layer{Entries: slices.Collect(layer.All())}); p.layerNames != nil {
			spec.Contacts[i].Name = p.layerNames[i]
		}
	}
	return spec
}

// String gives the plan's extent.
func (p *Plan) String() string {
	total := int64(0)
	for _, size := range p.sizes {
		total += size
	}
	text := fmt.Sprintf("%d agents in %d groups", total, len(p.sizes))
	if len(p.sizes) == 1 {
		text = fmt.Sprintf("%d agents who mix at random", total)
	}
	if p.layerNames != nil {
		text += " (layers " + strings.Join(p.layerNames, ", ") + ")"
	}
	if routes := len(p.travel.Values); routes > 0 {
		text += fmt.Sprintf(", with travel on %d routes", routes)
	}
	if len(p.moves) > 0 {
		text += fmt.Sprintf(", with %d dated moves", len(p.moves))
	}
	return text
}

// Names lists the groups.
func (p *Plan) Names() []string { return slices.Clone(p.names) }
