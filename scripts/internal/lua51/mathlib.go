package lua51

import (
	"math"
	"math/big"
	"math/rand/v2"

	lua "github.com/yuin/gopher-lua"
)

const radiansPerDegree = float64(math.Pi) / 180

func (in *Interpreter) openMath() {
	functions := Functions{
		"max": extreme(func(a, b float64) bool { return a > b }), "min": extreme(func(a, b float64) bool { return a < b }),
		"modf": splitFraction, "frexp": splitExponent, "random": in.randomNumber, "randomseed": in.seedRandom,
		"ldexp": func(state *lua.LState) int {
			return give(state, lua.LNumber(math.Ldexp(CheckNumber(state, 1), checkInt(state, 2))))
		},
	}
	for name, compute := range map[string]func(float64) float64{
		"abs": math.Abs, "ceil": math.Ceil, "floor": math.Floor, "sqrt": math.Sqrt, "exp": math.Exp, "log": math.Log, "log10": exactLog10,
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": arcSine, "acos": arcCosine, "atan": math.Atan,
		"sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh,
		"deg": func(radians float64) float64 { return radians / radiansPerDegree },
		"rad": func(degrees float64) float64 { return degrees * radiansPerDegree },
	} {
		functions[name] = func(state *lua.LState) int { return give(state, lua.LNumber(compute(CheckNumber(state, 1)))) }
	}
	for name, compute := range map[string]func(a, b float64) float64{
		"atan2": math.Atan2, "fmod": math.Mod, "mod": math.Mod, "pow": exactPower,
	} {
		functions[name] = func(state *lua.LState) int {
			return give(state, lua.LNumber(compute(CheckNumber(state, 1), CheckNumber(state, 2))))
		}
	}
	library := in.define("math", functions)
	library.RawSetString("pi", lua.LNumber(math.Pi))
	library.RawSetString("huge", lua.LNumber(math.Inf(1)))
}

// Go's Asin and Acos lose six digits near 1, which is where a short great-circle distance lies.
func arcSine(x float64) float64   { return math.Atan2(x, math.Sqrt((1-x)*(1+x))) }
func arcCosine(x float64) float64 { return math.Atan2(math.Sqrt((1-x)*(1+x)), x) }

// exactLog10 is exact for a power of ten, so that a script can count digits. Go's gives 2.9999999999999996 for 1000.
func exactLog10(x float64) float64 {
	logarithm := math.Log10(x)
	if whole := math.Round(logarithm); x > 0 && !math.IsInf(x, 0) && math.Pow10(int(whole)) == x {
		return whole
	}
	return math.Log(x) * math.Log10E
}

// exactPower rounds a whole power once, as C's pow does. Go's rounds at each step, so that 10^33 ~= 1e33.
func exactPower(base, exponent float64) float64 {
	const (
		exactWholes      = 1 << 53
		greatestExponent = math.MaxInt32
		workingBits      = 128
	)
	rough := math.Pow(base, exponent)
	fraction, _ := math.Frexp(base)
	switch {
	case exponent != math.Trunc(exponent), math.Abs(exponent) > greatestExponent, rough == 0, math.IsInf(rough, 0), math.IsNaN(rough):
		return rough
	case exponent >= -1 && exponent <= 2, math.Abs(fraction) == 0.5:
		return rough // one rounding, or a power of two
	case exponent > 0 && base == math.Trunc(base) && math.Abs(rough) < exactWholes:
		return rough
	}
	product, square := big.NewFloat(1).SetPrec(workingBits), big.NewFloat(base).SetPrec(workingBits)
	for n := int(math.Abs(exponent)); n > 0; n /= 2 {
		if n%2 == 1 {
			product.Mul(product, square)
		}
		square.Mul(square, square)
	}
	if exponent < 0 {
		product.Quo(big.NewFloat(1), product)
	}
	rounded, _ := product.Float64()
	return rounded
}

func extreme(beats func(a, b float64) bool) lua.LGFunction {
	return func(state *lua.LState) int {
		best := CheckNumber(state, 1)
		for n := 2; n <= state.GetTop(); n++ {
			if number := CheckNumber(state, n); beats(number, best) {
				best = number
			}
		}
		return give(state, lua.LNumber(best))
	}
}

func splitFraction(state *lua.LState) int {
	whole, fraction := math.Modf(CheckNumber(state, 1))
	if math.IsInf(whole, 0) {
		fraction = math.Copysign(0, whole)
	}
	return give(state, lua.LNumber(whole), lua.LNumber(fraction))
}

func splitExponent(state *lua.LState) int {
	fraction, exponent := math.Frexp(CheckNumber(state, 1))
	return give(state, lua.LNumber(fraction), lua.LNumber(exponent))
}

func (in *Interpreter) randomNumber(state *lua.LState) int {
	count, least := state.GetTop(), 1.0
	switch count {
	case 0:
		return give(state, lua.LNumber(in.random.Float64()))
	case 1:
	case 2:
		least = math.Trunc(CheckNumber(state, 1))
	default:
		raise(state, "wrong number of arguments")
	}
	greatest := math.Trunc(CheckNumber(state, count))
	if !(least <= greatest) {
		BadArgument(state, count, "interval is empty")
	}
	return give(state, lua.LNumber(least+math.Floor(in.random.Float64()*(greatest-least+1))))
}

func (in *Interpreter) seedRandom(state *lua.LState) int {
	in.random = rand.New(rand.NewPCG(math.Float64bits(math.Trunc(CheckNumber(state, 1))), 0))
	return 0
}
