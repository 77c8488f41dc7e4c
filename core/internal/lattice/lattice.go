// Package lattice correlates seven elements with each of the 35 signals as a whole, which
// is worth some 3 dB over judging them one by one.
//
// A transmitter whose phase is continuous turns it by a fixed step for each B and another for
// each Y. An element's phase then depends only on how many of each came before it. And since
// every signal has four B and three Y, the phase at each signal's start owes nothing to the text.
package lattice

import (
	"math"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/modem"
)

// The tones, and how many elements of each a signal has.
const (
	B      = 0
	Y      = 1
	CountB = 4
	CountY = 3
)

// Counts is the same by tone.
var Counts = [2]float64{CountB, CountY}

// A Received signal is its elements' correlations with each tone, with their phases at each element's middle.
type Received [2][code.Elements]complex128

// Of takes seven elements. With inverted, B is the lower tone.
func Of(elements []modem.Element, inverted bool) (r Received) {
	for i, e := range elements[:code.Elements] {
		r[B][i], r[Y][i] = e.High, e.Low
	}
	if inverted {
		r[B], r[Y] = r[Y], r[B]
	}
	return r
}

// Sums holds each signal's correlation with each tone. For the one that was sent, each
// is that tone's gain times its count.
type Sums [2][code.ValidCount]complex128

// A point is a count of B and of Y so far.
const points = (CountB + 1) * (CountY + 1)

func point(b, y int) uint8 { return uint8(b*(CountY+1) + y) }

// A run is a stretch of one tone, as its first element and length.
type run struct{ tone, first, length uint8 }

var paths, runs = func() (paths [code.ValidCount][2][CountB]uint8, runs [code.ValidCount][]run) {
	for w := range paths {
		var counts [2]int
		for i, isB := range code.Keying(code.AtIndex(w)) {
			tone := uint8(Y)
			if isB {
				tone = B
			}
			paths[w][tone][counts[tone]] = point(counts[B], counts[Y])
			counts[tone]++
			if i > 0 && runs[w][len(runs[w])-1].tone == tone {
				runs[w][len(runs[w])-1].length++
			} else {
				runs[w] = append(runs[w], run{tone, uint8(i), 1})
			}
		}
	}
	return paths, runs
}()

// Turn returns the unit vector at an angle given in turns.
func Turn(turns float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * turns)
	return complex(cos, sin)
}

// Power is the square of a magnitude.
func Power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Scaled is a product with a real number, at half the cost.
func Scaled(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

// Steps are what undo the phase of an element at each point.
type Steps struct {
	back [2]complex128
	undo [2][points]complex128
}

// NewSteps takes the turns in one element of each tone. The sums have their phase at the signal's middle.
func NewSteps(turns [2]float64) (s Steps) {
	s.back = [2]complex128{Turn(-turns[B]), Turn(-turns[Y])}
	middle := (CountB*turns[B] + CountY*turns[Y]) / 2
	for tone := range s.undo {
		row := Turn(middle - turns[tone]/2)
		for b := 0; b <= CountB; b++ {
			for y, z := 0, row; y <= CountY; y++ {
				s.undo[tone][point(b, y)], z = z, z*s.back[Y]
			}
			row *= s.back[B]
		}
	}
	return s
}

// Correlate fills in the sums.
func (r *Received) Correlate(steps *Steps, sums *Sums) {
	var edges [2][32]complex128 // by point; with a power of two, the indexes below need no bounds check
	for b := 0; b <= CountB; b++ {
		for y := 0; y <= CountY && b+y < code.Elements; y++ {
			at := point(b, y)
			edges[B][at], edges[Y][at] = r[B][b+y]*steps.undo[B][at], r[Y][b+y]*steps.undo[Y][at]
		}
	}
	for w := range paths {
		b, y := &paths[w][B], &paths[w][Y]
		sums[B][w] = edges[B][b[0]%32] + edges[B][b[1]%32] + edges[B][b[2]%32] + edges[B][b[3]%32]
		sums[Y][w] = edges[Y][y[0]%32] + edges[Y][y[1]%32] + edges[Y][y[2]%32]
	}
}

// Gains returns what the elements show of each tone's gain, if they are one known signal.
func (r *Received) Gains(steps *Steps, signal code.Signal) (gains [2]complex128) {
	for tone, count := range Counts {
		for _, at := range paths[signal.Index()][tone][:int(count)] {
			gains[tone] += r[tone][at/(CountY+1)+at%(CountY+1)] * steps.undo[tone][at]
		}
		gains[tone] = Scaled(gains[tone], 1/count)
	}
	return gains
}

// Logs are ln of how much likelier each signal makes what was received than noise alone does.
type Logs [code.ValidCount]float64

// ByRuns assumes only that the phase holds while the tone does, as it must from any
// transmitter. It also returns the same for seven random elements. The levels are powers in one element.
func (r *Received) ByRuns(steps *Steps, signal, noise float64, logs *Logs) (random float64) {
	var fits [2][code.Elements + 1][CountB + 1]float64
	scale := 2 * math.Sqrt(signal) / noise
	for tone := range fits {
		for last := range code.Elements {
			var sum complex128
			for length := 1; length <= min(last+1, int(Counts[tone])); length++ {
				sum = sum*steps.back[tone] + r[tone][last+1-length]
				fits[tone][last+1-length][length] = modem.LogI0(scale*math.Sqrt(Power(sum))) - float64(length)*signal/noise
			}
		}
	}
	for w := range logs {
		logs[w] = 0
		for _, run := range runs[w] {
			logs[w] += fits[run.tone][run.first][run.length]
		}
	}
	either := 1.0
	for i := range code.Elements {
		b, y := fits[B][i][1], fits[Y][i][1]
		random += max(b, y)
		either *= (1 + Exp(-math.Abs(b-y))) / 2
	}
	return random + math.Log(either)
}

// Exp is e^x to 0.02 %, for odds. It stays within what a float32 can multiply by another.
func Exp(x float64) float64 {
	const limit = 38
	if x < -limit {
		x = -limit
	} else if x > limit {
		x = limit
	}
	// The whole octaves go into a float64's exponent, which has a bias of 1023 and starts at bit 52. The cubic is a fit to 2^f.
	octaves := x*math.Log2E + 1023
	whole := int64(octaves)
	f := octaves - float64(whole)
	return math.Float64frombits(uint64(whole)<<52) * (1 + f*(0.6951786+f*(0.2261586+f*0.0786628)))
}
