// Package check words the error for a number that is out of range.
package check

import (
	"fmt"
	"math"
	"strconv"
)

// Finite refuses NaN and the infinities.
func Finite(what string, x float64) error {
	return require(!math.IsNaN(x) && !math.IsInf(x, 0), what, x, "a finite number")
}

// Positive refuses all but finite numbers above 0.
func Positive(what string, x float64) error {
	return require(x > 0 && x <= math.MaxFloat64, what, x, "a finite number above 0")
}

// NotNegative refuses all but finite numbers from 0 up.
func NotNegative(what string, x float64) error {
	return require(x >= 0 && x <= math.MaxFloat64, what, x, "a finite number, 0 or more")
}

// Probability refuses all but the numbers from 0 to 1.
func Probability(what string, x float64) error {
	return require(x >= 0 && x <= 1, what, x, "a probability, from 0 to 1")
}

func require(ok bool, what string, x float64, want string) error {
	if ok {
		return nil
	}
	return fmt.Errorf("%s is %s; it must be %s", what, strconv.FormatFloat(x, 'g', -1, 64), want)
}
