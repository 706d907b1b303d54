package fit

import (
	"math"
	"strconv"
)

// Number is a float64 that JSON can hold whatever its value: NaN is null, and an infinity is 1e999, as in SQLite.
type Number float64

// MarshalJSON writes the shortest text that reads back exactly.
func (n Number) MarshalJSON() ([]byte, error) {
	switch x := float64(n); {
	case math.IsNaN(x):
		return []byte("null"), nil
	case math.IsInf(x, 1):
		return []byte("1e999"), nil
	case math.IsInf(x, -1):
		return []byte("-1e999"), nil
	default:
		return strconv.AppendFloat(nil, x, 'g', -1, 64), nil
	}
}

// UnmarshalJSON undoes MarshalJSON.
func (n *Number) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		*n = Number(math.NaN())
		return nil
	}
	x, err := strconv.ParseFloat(string(text), 64)
	if *n = Number(x); math.IsInf(x, 0) {
		return nil
	}
	return err
}
