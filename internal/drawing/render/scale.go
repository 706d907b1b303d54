package render

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// scale is an axis whose limits are settled.
type scale struct {
	Axis
	low, high float64
	// whole is set when every value is an integer, so ticks should be too.
	whole bool
}

type tick struct {
	at    float64
	label string // empty for a minor tick
}

// Beyond largest, the distance between two values may overflow.
const largest = 1e300

func newScale(axis Axis) scale {
	return scale{Axis: axis, low: math.Inf(1), high: math.Inf(-1), whole: true}
}

func (s *scale) shows(v float64) bool { return math.Abs(v) <= largest && (!s.Log || v >= 1/largest) }

func (s *scale) include(values ...float64) {
	for _, v := range values {
		if s.shows(v) {
			s.low, s.high = min(s.low, v), max(s.high, v)
			s.whole = s.whole && v == math.Trunc(v)
		}
	}
}

// settle turns the data's range into limits, with a margin given as a share of it.
func (s *scale) settle(name string, margin float64) error {
	switch {
	case len(s.Names) > 0:
		s.low, s.high = -0.5, float64(len(s.Names))-0.5
	case s.Log:
		factor := math.Exp((math.Log(s.high) - math.Log(s.low)) * margin)
		if s.high <= s.low*(1+1e-9) {
			factor = 2
		}
		s.low, s.high = max(s.low/factor, 1/largest), min(s.high*factor, largest)
	case s.high-s.low <= 1e-12*math.Abs(s.high)+1/largest:
		s.low, s.high = widen(s.low)
	default:
		room := max(*cmp.Or(s.Max, &s.high)-*cmp.Or(s.Min, &s.low), 0) * margin
		if s.low != 0 || margin > lineMargin {
			s.low -= room
		}
		s.high += room
	}
	if s.Min != nil {
		s.low = *s.Min
	}
	if s.Max != nil {
		s.high = *s.Max
	}
	if s.Log && (s.low <= 0 || len(s.Names) > 0) {
		return fmt.Errorf("the %s axis is logarithmic, so it needs numbers above 0", name)
	}
	if !s.shows(s.low) || !s.shows(s.high) || s.high-s.low <= 1e-13*math.Abs(s.high) {
		return fmt.Errorf("the %s axis would run from %g to %g; %smin must be below %smax", name, s.low, s.high, name, name)
	}
	return nil
}

// widen makes a range around a single value.
func widen(v float64) (low, high float64) {
	if math.Abs(v) < 1e-100 {
		return 0, 1
	}
	return v - math.Abs(v)/10, v + math.Abs(v)/10
}

// share returns how far along the axis v lies, 0 to 1 between the limits.
func (s *scale) share(v float64) float64 {
	const farOutside = 1e6 // keeps clipping precise
	share := (v - s.low) / (s.high - s.low)
	if s.Log {
		share = (math.Log(max(v, 1/largest)) - math.Log(s.low)) / (math.Log(s.high) - math.Log(s.low))
	}
	return min(max(share, -farOutside), farOutside)
}

// ticks returns at most about the given number of labelled ticks.
func (s *scale) ticks(most int) []tick {
	most = max(most, 3)
	if s.Calendar != nil && !s.Hidden {
		if dates := s.Calendar.ticks(s.low, s.high, most); dates != nil {
			return dates
		}
	}
	switch {
	case s.Hidden:
		return nil
	case len(s.Names) > 0:
		var ticks []tick
		for i := 0; i < len(s.Names); i += (len(s.Names) + 2*most - 1) / (2 * most) {
			ticks = append(ticks, tick{float64(i), s.Names[i]})
		}
		return ticks
	case s.Log && s.high/s.low >= 5:
		return logTicks(s.low, s.high, most)
	}
	step := roundStep((s.high - s.low) / float64(most))
	if s.whole && s.high-s.low >= 1 {
		step = max(step, 1)
	}
	var ticks []tick
	for i := math.Ceil(s.low/step - 1e-9); i*step <= s.high+step*1e-9; i++ {
		ticks = append(ticks, tick{min(max(i*step, s.low), s.high), tickLabel(i*step, step)})
	}
	return ticks
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that reaches x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*power >= x*(1-1e-9) {
			return multiple * power
		}
	}
	return 10 * power
}

func logTicks(low, high float64, most int) []tick {
	decades := math.Log10(high) - math.Log10(low)
	stride := int(math.Ceil(decades / float64(most)))
	plain := low >= 1e-4 && high < 1e6
	var ticks []tick
	for exponent := int(math.Floor(math.Log10(low))); math.Pow10(exponent) <= high*(1+1e-9); exponent++ {
		for multiple := 1; multiple <= 9; multiple++ {
			at := float64(multiple) * math.Pow10(exponent)
			if at < low*(1-1e-9) || at > high*(1+1e-9) || multiple > 1 && decades > 8 {
				continue
			}
			t := tick{at: min(max(at, low), high)}
			switch {
			case multiple == 1 && exponent%stride == 0 && !plain && decades >= 2:
				t.label = "1e" + strconv.Itoa(exponent)
			case multiple == 1 && exponent%stride == 0, decades < 2 && (multiple == 2 || multiple == 5):
				t.label = tickLabel(at, math.Pow10(exponent))
			}
			ticks = append(ticks, t)
		}
	}
	return ticks
}

// tickLabel writes v with just the digits that tell apart ticks a step apart.
func tickLabel(v, step float64) string {
	if v == 0 {
		return "0"
	}
	if step >= 1e-4*(1-1e-9) && step < 1e7 {
		return strconv.FormatFloat(v, 'f', max(0, -int(math.Floor(math.Log10(step)+1e-9))), 64)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', 13, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".") + "e" + strconv.Itoa(power)
}
