package lua51

import (
	"math"

	lua "github.com/yuin/gopher-lua"

	"epish/luabind/internal/lua51/number"
)

const degree = math.Pi / 180

func init() {
	define("math", 0, functions{
		"abs": oneArgument(math.Abs), "ceil": oneArgument(math.Ceil), "floor": oneArgument(math.Floor),
		"exp": oneArgument(math.Exp), "log": logarithm, "log10": oneArgument(log10), "sqrt": oneArgument(math.Sqrt),
		"sin": oneArgument(math.Sin), "cos": oneArgument(math.Cos), "tan": oneArgument(math.Tan),
		"sinh": oneArgument(math.Sinh), "cosh": oneArgument(math.Cosh), "tanh": oneArgument(math.Tanh),
		"asin": oneArgument(math.Asin), "acos": oneArgument(math.Acos), "atan": arctangent, "atan2": twoArgument(math.Atan2),
		"deg":  oneArgument(func(x float64) float64 { return x / degree }),
		"rad":  oneArgument(func(x float64) float64 { return x * degree }),
		"fmod": twoArgument(math.Mod), "pow": twoArgument(number.Power),
		"frexp": frexp, "ldexp": ldexp, "modf": modf,
		"max": extreme(func(x, best float64) bool { return x > best }),
		"min": extreme(func(x, best float64) bool { return x < best }),
	})
	define("math", volatile, functions{"random": random, "randomseed": randomSeed})
}

func oneArgument(f func(float64) float64) lua.LGFunction {
	return func(L *lua.LState) int { return give(L, float(f(numberArg(L, 1)))) }
}

func twoArgument(f func(x, y float64) float64) lua.LGFunction {
	return func(L *lua.LState) int { return give(L, float(f(numberArg(L, 1), numberArg(L, 2)))) }
}

func extreme(beats func(x, best float64) bool) lua.LGFunction {
	return func(L *lua.LState) int {
		best, winner := numberArg(L, 1), 1
		for i := 2; i <= L.GetTop(); i++ {
			if x := numberArg(L, i); beats(x, best) {
				best, winner = x, i
			}
		}
		if boxed := L.Get(winner); boxed.Type() == lua.LTNumber {
			return give(L, boxed)
		}
		return give(L, float(best))
	}
}

// log10 is exact at powers of ten, where Go's gives 2.9999999999999996 for 1000.
func log10(x float64) float64 {
	y := math.Log10(x)
	if whole := math.Round(y); math.Abs(whole) < 309 && math.Pow10(int(whole)) == x {
		return whole
	}
	return y
}

// logarithm takes a base, as in Lua 5.2.
func logarithm(L *lua.LState) int {
	x := numberArg(L, 1)
	if L.Get(2) == lua.LNil {
		return give(L, float(math.Log(x)))
	}
	switch base := numberArg(L, 2); base {
	case 2:
		return give(L, float(math.Log2(x)))
	case 10:
		return give(L, float(log10(x)))
	default:
		return give(L, float(math.Log(x)/math.Log(base)))
	}
}

// arctangent takes a second argument, as in Lua 5.3, rather than ignore it.
func arctangent(L *lua.LState) int {
	if L.Get(2) == lua.LNil {
		return give(L, float(math.Atan(numberArg(L, 1))))
	}
	return give(L, float(math.Atan2(numberArg(L, 1), numberArg(L, 2))))
}

func frexp(L *lua.LState) int {
	fraction, exponent := math.Frexp(numberArg(L, 1))
	return give(L, float(fraction), Integer(exponent))
}

func ldexp(L *lua.LState) int { return give(L, float(math.Ldexp(numberArg(L, 1), intArg(L, 2)))) }

func modf(L *lua.LState) int {
	x := numberArg(L, 1)
	whole, fraction := math.Modf(x)
	if math.IsInf(x, 0) {
		fraction = math.Copysign(0, x)
	}
	return give(L, float(whole), float(fraction))
}

func random(L *lua.LState) int {
	source := Of(L).Random
	low, high := 1, 0
	switch L.GetTop() {
	case 0:
		return give(L, lua.LNumber(source.Float64()))
	case 1:
		high = intArg(L, 1)
	case 2:
		low, high = intArg(L, 1), intArg(L, 2)
	default:
		fail(L, "wrong number of arguments")
	}
	if low > high {
		failArgument(L, L.GetTop(), "interval is empty")
	}
	return give(L, Integer(low+source.IntN(high-low+1)))
}

func randomSeed(L *lua.LState) int {
	s, x := Of(L), numberArg(L, 1)
	seed := math.Float64bits(x)
	if x == math.Trunc(x) && math.Abs(x) < 1<<63 {
		seed = uint64(int64(x))
	}
	if s.Reseed != nil {
		s.Reseed(seed)
	} else {
		s.Random = seeded(seed)
	}
	return 0
}
