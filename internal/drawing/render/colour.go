package render

import (
	"fmt"
	"hash/fnv"
	"image/color"
	"slices"
	"strconv"
	"strings"
)

// Colour is an opaque colour, written as 0xRRGGBB.
type Colour uint32

// Ink is the colour of text and axes, and Grey that of what only supports the data.
const (
	Ink  Colour = 0x222222
	Grey Colour = 0x666666
)

const (
	white     Colour = 0xFFFFFF
	lightGrey Colour = 0xBBBBBB
	paleGrey  Colour = 0xEBEBEB
)

// The usual states take Okabe and Ito's colours, and everything else Paul Tol's
// muted ones. Both sets stay distinct for colour-blind readers.
var (
	usualStates = map[string]Colour{
		"S": 0x0072B2, "E": 0xE69F00, "I": 0xD55E00, "R": 0x009E73,
		"V": 0xCC79A7, "C": 0xDDBB44, "Q": 0x56B4E9, "D": 0x333333,
	}
	otherColours = []Colour{
		0x332288, 0xCC6677, 0x44AA99, 0x999933, 0xAA4499, 0x88CCEE, 0x882255, 0x117733, 0xDDCC77, 0x777777,
	}
)

// PaletteColour returns the colour that series other than states get, by their order from 0.
func PaletteColour(i int) Colour { return otherColours[i%len(otherColours)] }

// RGBA implements color.Color.
func (c Colour) RGBA() (r, g, b, a uint32) { return c.withAlpha(0xFF).RGBA() }

func (c Colour) withAlpha(alpha uint8) color.NRGBA {
	return color.NRGBA{R: uint8(c >> 16), G: uint8(c >> 8), B: uint8(c), A: alpha}
}

// towards mixes in the given share of another colour.
func (c Colour) towards(other Colour, share float64) Colour {
	var mixed Colour
	for shift := 0; shift < 24; shift += 8 {
		from, to := float64(c>>shift&0xFF), float64(other>>shift&0xFF)
		mixed |= Colour(from+(to-from)*share+0.5) << shift
	}
	return mixed
}

// ParseColour reads "#RRGGBB", "black", "grey" or the name of a usual state.
func ParseColour(text string) (Colour, error) {
	if c, ok := usualStates[text]; ok {
		return c, nil
	}
	switch text {
	case "black":
		return Ink, nil
	case "grey", "gray":
		return Grey, nil
	}
	if digits, ok := strings.CutPrefix(text, "#"); ok && len(digits) == 6 {
		if n, err := strconv.ParseUint(digits, 16, 32); err == nil {
			return Colour(n), nil
		}
	}
	return 0, fmt.Errorf(`%q is not a colour; write one like "#0072B2", "black" or "grey", or a state such as "I"`, text)
}

// IsUsualState reports whether name is one of the states, such as "I", that most models have.
func IsUsualState(name string) bool {
	_, usual := usualStates[name]
	return usual
}

// StateColours gives each of a model's states its colour. That follows from
// the name alone, unless an earlier state has taken it.
func StateColours(states []string) []Colour {
	colours := make([]Colour, 0, len(states))
	for _, state := range states {
		colours = append(colours, stateColour(state, colours))
	}
	return colours
}

func stateColour(state string, taken []Colour) Colour {
	if c, ok := usualStates[state]; ok {
		return c
	}
	hash := fnv.New32a()
	hash.Write([]byte(state))
	first := int(hash.Sum32() % uint32(len(otherColours)))
	for i := range otherColours {
		if c := otherColours[(first+i)%len(otherColours)]; !slices.Contains(taken, c) {
			return c
		}
	}
	return otherColours[first]
}

// look is what tells one series from another.
type look struct {
	colour Colour
	// rank picks the marker and, once the colours have run out, the dashes.
	rank int
}

// looks hands out one look for each key in a figure, in order of appearance.
type looks struct {
	byKey  map[string]look
	states []Colour
	others int
}

func (l *looks) knowsAny(panel Panel) bool {
	return slices.ContainsFunc(panel.Series, func(s Series) bool {
		_, ok := l.byKey[s.key()]
		return ok && s.key() != ""
	})
}

func (l *looks) of(s Series) look {
	found, ok := l.byKey[s.key()]
	if !ok {
		found = l.next(s)
		l.byKey[s.key()] = found
	}
	if s.Colour != nil {
		found.colour = *s.Colour
	}
	return found
}

func (l *looks) next(s Series) look {
	if s.key() == "" {
		return look{colour: otherColours[0]}
	}
	if s.State || IsUsualState(s.key()) {
		l.states = append(l.states, stateColour(s.key(), l.states))
		return look{l.states[len(l.states)-1], len(l.states) - 1}
	}
	l.others++
	return look{PaletteColour(l.others - 1), l.others - 1}
}

// heatStops sample viridis, whose lightness rises evenly.
var heatStops = []Colour{0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725}

// heatColour maps 0 to 1 on to the colours of a heat map.
func heatColour(share float64) Colour {
	position := min(max(share, 0), 1) * float64(len(heatStops)-1)
	i := min(int(position), len(heatStops)-2)
	return heatStops[i].towards(heatStops[i+1], position-float64(i))
}
