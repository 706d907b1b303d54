package rng

import "math"

// The ziggurat of Marsaglia and Tsang (2000), with 256 layers and 53-bit draws.
const (
	expTail = 7.69711747013104972
	expArea = 0.0039496598225815571993
)

type expLayer struct {
	inside uint64  // draws below this lie under the curve
	width  float64 // of the layer, divided by 2^53
}

var expLayers, expHeights = expTables()

func expTables() (layers [256]expLayer, heights [256]float64) {
	const scale = 1 << 53
	base := expArea / math.Exp(-expTail)
	layers[0], heights[0] = expLayer{uint64(expTail / base * scale), base / scale}, 1
	x := float64(expTail)
	for i := 255; i >= 1; i-- {
		heights[i] = math.Exp(-x)
		inner := 0.0
		if i > 1 {
			inner = -math.Log(expArea/x + heights[i])
		}
		layers[i] = expLayer{uint64(inner / x * scale), x / scale}
		x = inner
	}
	return layers, heights
}

// QuickExp turns 64 random bits into a unit exponential. About one time in 45
// it reports false, and FinishExp must be called with the same bits.
func QuickExp(bits uint64) (float64, bool) {
	layer := &expLayers[uint8(bits)]
	return float64(int64(bits>>11)) * layer.width, bits>>11 < layer.inside
}

// FinishExp completes a draw that QuickExp could not.
func (r *Source) FinishExp(bits uint64) float64 {
	i := uint8(bits)
	if i == 0 {
		return expTail + r.Exp()
	}
	x, _ := QuickExp(bits)
	// At a distance d < 1 from the layer's edge, the curve has risen by a factor
	// between 1+d+d²/2 and 1+d+d², which nearly always settles it.
	rise, d := 1+r.Float64()*(expHeights[i-1]/expHeights[i]-1), expLayers[i].width*0x1p53-x
	if rise < 1+d+d*d/2 || (rise < 1+d+d*d && rise < math.Exp(d)) {
		return x
	}
	return r.Exp()
}

// Exp returns an exponential number with mean 1.
func (r *Source) Exp() float64 {
	bits := r.Uint64()
	if x, ok := QuickExp(bits); ok {
		return x
	}
	return r.FinishExp(bits)
}
