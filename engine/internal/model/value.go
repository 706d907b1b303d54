package model

import "strconv"

// Value is an attribute's value. The zero Value is a missing one.
type Value struct {
	Kind   Kind
	Number float64 // 1 or 0 for a BoolKind
	Text   string
}

// Kind says what a Value holds.
type Kind uint8

// The kinds of Value.
const (
	MissingKind Kind = iota
	NumberKind
	TextKind
	BoolKind
)

// String returns the value as an error message would show it.
func (v Value) String() string {
	switch v.Kind {
	case NumberKind:
		return strconv.FormatFloat(v.Number, 'g', -1, 64)
	case TextKind:
		return strconv.Quote(v.Text)
	case BoolKind:
		return strconv.FormatBool(v.Number != 0)
	default:
		return "no value"
	}
}
