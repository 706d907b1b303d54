package space

import (
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/notify"
	"epish/engine/internal/storage/reuse"
	"epish/internal/base/spell"
)

// AllLayers is the layer of a rule that names none.
const AllLayers = -1

// OwnSwitch closes a layer as a hold would, and is no hold's number.
const OwnSwitch = 0

// Layers says which layers of edges are on.
type Layers struct {
	switched *notify.Plain
	names    []string
	ofRule   []int

	closures []closure
	off      [256]bool
}

// closure is one reason for a layer to be off.
type closure struct{ hold, layer int }

func (l *Layers) reset() {
	for _, c := range l.closures {
		l.off[c.layer] = false
	}
	l.closures = l.closures[:0]
}

func (l *Layers) copyFrom(other *Layers) {
	l.names, l.ofRule, l.closures, l.off = other.names, other.ofRule, reuse.Slice(l.closures, other.closures), other.off
}

// Named resolves the name of a layer.
func (l *Layers) Named(name string) (int, error) {
	layer := slices.Index(l.names, name)
	if layer < 0 {
		return 0, spell.Unknown("layer", name, l.names)
	}
	return layer, nil
}

// Of returns the layer that a rule is limited to.
func (l *Layers) Of(r *model.Rule) int { return l.ofRule[r.ID] }

// Carry reports whether edge i of a row is switched on and in a layer.
func (l *Layers) Carry(row *Row, i, layer int) bool {
	own := row.Layer(i)
	return !l.off[own] && (layer == AllLayers || layer == int(own))
}

// IsOff reports whether a layer is closed.
func (l *Layers) IsOff(layer uint8) bool { return l.off[layer] }

// AnyOff reports whether any is.
func (l *Layers) AnyOff() bool { return len(l.closures) > 0 }

// Close switches layers off until their hold reopens them.
func (l *Layers) Close(hold int, layers ...int) {
	for _, layer := range layers {
		if !slices.Contains(l.closures, closure{hold, layer}) {
			l.closures = append(l.closures, closure{hold, layer})
		}
	}
	l.followClosures()
}

// Reopen takes back a hold's closing of one layer, or of AllLayers.
func (l *Layers) Reopen(hold, layer int) {
	l.closures = slices.DeleteFunc(l.closures, func(c closure) bool { return c.hold == hold && (layer == AllLayers || layer == c.layer) })
	l.followClosures()
}

func (l *Layers) followClosures() {
	var off [256]bool
	for _, c := range l.closures {
		off[c.layer] = true
	}
	if off != l.off {
		l.off = off
		l.switched.Send()
	}
}
