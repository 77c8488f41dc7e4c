package fec

import (
	"math"
	"math/cmplx"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/lattice"
)

const (
	gainReach = 14 // signals either side that a gain is foretold from
	gainSlots = 64
)

// gainWidths are the spans, in signals, that the gains may hold steady for: from flutter to a ground wave.
var gainWidths = [...]float64{1.2, 2.2, 4, 9}

var gainKernels = func() (kernels [gainReach + 1][len(gainWidths)]float64) {
	for distance := 1; distance <= gainReach; distance++ {
		for k, width := range gainWidths {
			kernels[distance][k] = math.Exp(-0.5 * math.Pow(float64(distance)/width, 2))
		}
	}
	return kernels
}()

// gains follows the amplitude and phase of each tone from one signal to the next. The
// tones fade apart, so each has its own.
type gains struct {
	seen [gainSlots]sighting // a ring
	// near and far are how the gains turn over one signal and over farLag.
	near, far complex128
	spin      float64 // turns in a signal
	back      [gainReach + 1]complex128
}

// A sighting is the gains as one signal showed them.
type sighting struct {
	place place
	tones [2]complex128
}

func (g *gains) at(p place, signals int) *sighting {
	p.element += signals * code.Elements
	if s := &g.seen[uint(p.element/code.Elements)%gainSlots]; s.place == p {
		return s
	}
	return nil
}

func (g *gains) record(p place, tones [2]complex128) {
	g.seen[uint(p.element/code.Elements)%gainSlots] = sighting{p, tones}
}

// learnSpin takes a pair's two copies, once they are recorded. Level is their usual power.
func (g *gains) learnSpin(dx, rx place, level float64) {
	const memory, farLag = 0.96, 6
	product := func(p place, later, earlier int) (sum complex128) {
		if a, b := g.at(p, later), g.at(p, earlier); a != nil && b != nil {
			sum = a.tones[0]*cmplx.Conj(b.tones[0]) + a.tones[1]*cmplx.Conj(b.tones[1])
		}
		// A signal that has just come up must not outweigh all that follows.
		return lattice.Scaled(sum, 1/max(2*level, math.Sqrt(lattice.Power(sum))/3))
	}
	g.near = lattice.Scaled(g.near, memory) + product(dx, 0, -1) + product(dx, 1, 0) + 1e-20
	g.far = lattice.Scaled(g.far, memory) + product(dx, 0, -farLag) + product(rx, 0, -farLag) + 1e-20
	g.spin = cmplx.Phase(g.near) / (2 * math.Pi)
	// The longer lag is finer, as far as the gains last that long.
	held := min(lattice.Power(g.far)/lattice.Power(g.near), 1)
	g.spin += held * cmplx.Phase(g.far*lattice.Turn(-farLag*g.spin)) / (2 * math.Pi * farLag)
	step := lattice.Turn(-g.spin)
	g.back[0] = 1
	for distance := 1; distance <= gainReach; distance++ {
		g.back[distance] = g.back[distance-1] * step
	}
}

// means are the neighbours' gains, averaged over each of gainWidths.
type means [len(gainWidths)][2]complex128

// around leaves out the signal's other copy, so many signals away: its gains rest on the same decision.
func (g *gains) around(p place, otherCopy int) (m means) {
	var weights [len(gainWidths)]float64
	for distance := 1; distance <= gainReach; distance++ {
		var sum [2]complex128
		count := 0.0
		if s := g.at(p, distance); s != nil && distance != otherCopy {
			sum, count = [2]complex128{s.tones[0] * g.back[distance], s.tones[1] * g.back[distance]}, 1
		}
		if s := g.at(p, -distance); s != nil && -distance != otherCopy {
			ahead := cmplx.Conj(g.back[distance])
			sum, count = [2]complex128{sum[0] + s.tones[0]*ahead, sum[1] + s.tones[1]*ahead}, count+1
		}
		for k := len(m) - 1; k >= 0 && count > 0 && gainKernels[distance][k] > 0.02; k-- {
			weight := gainKernels[distance][k]
			m[k][0], m[k][1], weights[k] = m[k][0]+lattice.Scaled(sum[0], weight), m[k][1]+lattice.Scaled(sum[1], weight), weights[k]+count*weight
		}
	}
	for k, weight := range weights {
		m[k][0], m[k][1] = lattice.Scaled(m[k][0], 1/(weight+1e-3)), lattice.Scaled(m[k][1], 1/(weight+1e-3))
	}
	return m
}

// A forecaster learns which width foretells the gains best, and how far that can be trusted.
type forecaster struct {
	count, actual   float64
	foretold, agree [len(gainWidths)]float64
}

// forecast returns the gains to expect, and the variance of what one signal will show of them.
// Level is the unit of power that the forecaster learns in.
func (f *forecaster) forecast(m *means, level float64) (tones [2]complex128, variance float64) {
	// Until it has some experience it expects nothing, with a variance of the whole level.
	const inexperience = 3
	best, explained := 0, 0.0
	for k, agree := range f.agree {
		if share := agree * math.Abs(agree) / (f.foretold[k] + inexperience); share > explained {
			best, explained = k, share
		}
	}
	trust := max(f.agree[best], 0) / (f.foretold[best] + inexperience)
	tones = [2]complex128{lattice.Scaled(m[best][0], trust), lattice.Scaled(m[best][1], trust)}
	missed := f.actual - 2*trust*f.agree[best] + trust*trust*f.foretold[best]
	return tones, level * (missed + inexperience/2.0) / (f.count + inexperience/2.0)
}

func (f *forecaster) learn(m *means, tones [2]complex128, level float64) {
	const memory = 0.985
	actual := (lattice.Power(tones[0]) + lattice.Power(tones[1])) / 2
	scale := 1 / max(level, actual/6, (lattice.Power(m[0][0])+lattice.Power(m[0][1]))/12, (lattice.Power(m[len(m)-1][0])+lattice.Power(m[len(m)-1][1]))/12)
	f.count, f.actual = memory*f.count+1, memory*f.actual+actual*scale
	for k := range m {
		f.foretold[k] = memory*f.foretold[k] + (lattice.Power(m[k][0])+lattice.Power(m[k][1]))/2*scale
		f.agree[k] = memory*f.agree[k] + real(tones[0]*cmplx.Conj(m[k][0])+tones[1]*cmplx.Conj(m[k][1]))/2*scale
	}
}
