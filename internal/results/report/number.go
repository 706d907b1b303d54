package report

import (
	"math"
	"strconv"

	"epish/internal/results/runlog"
)

// Estimate returns text such as "2030.8 ± 8.1": the mean and half the width of
// its 95% interval, which has two significant digits.
func Estimate(e runlog.Estimate) string {
	margin := e.High - e.Mean
	switch {
	case e.N == 0 || math.IsNaN(e.Mean):
		return "-"
	case !(margin > 1e-12*math.Abs(e.Mean)): // one replicate, or all alike
		return number(e.Mean)
	}
	const mostDecimals, mostDigits = 7, 1e12
	place := int(math.Floor(math.Log10(margin))) - 1
	if -place > mostDecimals || math.Abs(e.Mean)+margin >= mostDigits {
		digits := int(math.Floor(math.Log10(max(math.Abs(e.Mean), margin)))) - place + 1
		return strconv.FormatFloat(e.Mean, 'g', digits, 64) + " ± " + strconv.FormatFloat(margin, 'g', 2, 64)
	}
	decimals := max(0, -place)
	return strconv.FormatFloat(e.Mean, 'f', decimals, 64) + " ± " + strconv.FormatFloat(margin, 'f', decimals, 64)
}

func number(x float64) string {
	if size := math.Abs(x); size >= 1e5 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
