package modeb

// Channel estimation. Each decided signal shows the complex gain of each tone. The gains at one signal are predicted
// from those of its neighbours, turned back by the frequency offset and averaged through a Gaussian window. Distances
// are in signals of 70 ms, and an offset is in turns in one signal.

import (
	"math"
	"math/cmplx"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/internal/lattice"
)

const (
	estimateReach = 14 // signals either side: a second
	estimateSlots = 64
	// leastWeight is where a window is cut off.
	leastWeight = 0.02
)

// windowWidths are deviations. They suit Doppler spreads from about 2 Hz, in flutter, down to none, on a ground wave.
var windowWidths = [...]float64{1.2, 2.2, 4, 9}

var windows = func() (weights [estimateReach + 1][len(windowWidths)]float64) {
	for distance := 1; distance <= estimateReach; distance++ {
		for k, width := range windowWidths {
			weights[distance][k] = math.Exp(-0.5 * math.Pow(float64(distance)/width, 2))
		}
	}
	return weights
}()

// A channelEstimator holds the recent gains. The tones fade apart, so each has its own.
type channelEstimator struct {
	samples [estimateSlots]gainSample // a ring
	// near and far are the gains' autocorrelation at lags of one signal and of farLag.
	near, far complex128
	offset    float64
	derotate  [estimateReach + 1]complex128 // undoes the offset over each distance
}

// A gainSample is the gains as one signal showed them.
type gainSample struct {
	place place
	gains [2]complex128
}

func (e *channelEstimator) slot(p place) *gainSample {
	return &e.samples[uint(p.element/code.Elements)%estimateSlots]
}

// at returns the sample so many signals after a place, or nil if the framing has none there.
func (e *channelEstimator) at(p place, signals int) *gainSample {
	p.element += signals * code.Elements
	if s := e.slot(p); s.place == p {
		return s
	}
	return nil
}

func (e *channelEstimator) record(p place, gains [2]complex128) { *e.slot(p) = gainSample{p, gains} }

// learnOffset takes a pair's two copies, once they are recorded. Level is their usual power.
func (e *channelEstimator) learnOffset(dx, rx place, level float64) {
	const (
		memory = 0.96 // 25 pairs
		farLag = 6
		// loudest, in levels, keeps a signal that has just come up from outweighing all that follows.
		loudest = 3
		least   = 1e-20
	)
	product := func(p place, later, earlier int) (sum complex128) {
		if a, b := e.at(p, later), e.at(p, earlier); a != nil && b != nil {
			sum = a.gains[0]*cmplx.Conj(b.gains[0]) + a.gains[1]*cmplx.Conj(b.gains[1])
		}
		return lattice.Scaled(sum, 1/max(2*level, math.Sqrt(lattice.Power(sum))/loudest))
	}
	e.near = lattice.Scaled(e.near, memory) + product(dx, 0, -1) + product(dx, 1, 0) + least
	e.far = lattice.Scaled(e.far, memory) + product(dx, 0, -farLag) + product(rx, 0, -farLag) + least
	e.offset = cmplx.Phase(e.near) / (2 * math.Pi)
	// The longer lag is finer, as far as the gains last that long.
	lasting := min(lattice.Power(e.far)/lattice.Power(e.near), 1)
	e.offset += lasting * cmplx.Phase(e.far*lattice.Turn(-farLag*e.offset)) / (2 * math.Pi * farLag)
	step := lattice.Turn(-e.offset)
	e.derotate[0] = 1
	for distance := 1; distance <= estimateReach; distance++ {
		e.derotate[distance] = e.derotate[distance-1] * step
	}
}

// neighbourMeans are the neighbours' gains, averaged through each window.
type neighbourMeans [len(windowWidths)][2]complex128

// around leaves out the signal's other copy, so many signals away: its gains rest on the same decision.
func (e *channelEstimator) around(p place, otherCopy int) (means neighbourMeans) {
	var totals [len(windowWidths)]float64
	for distance := 1; distance <= estimateReach; distance++ {
		var sum [2]complex128
		count, back := 0.0, e.derotate[distance]
		if s := e.at(p, distance); s != nil && distance != otherCopy {
			sum = [2]complex128{s.gains[0] * back, s.gains[1] * back}
			count++
		}
		if s := e.at(p, -distance); s != nil && -distance != otherCopy {
			sum[0] += s.gains[0] * cmplx.Conj(back)
			sum[1] += s.gains[1] * cmplx.Conj(back)
			count++
		}
		for k := len(means) - 1; k >= 0 && count > 0 && windows[distance][k] > leastWeight; k-- {
			weight := windows[distance][k]
			means[k][0] += lattice.Scaled(sum[0], weight)
			means[k][1] += lattice.Scaled(sum[1], weight)
			totals[k] += count * weight
		}
	}
	for k, total := range totals {
		scale := 1 / (total + leastWeight/20)
		means[k] = [2]complex128{lattice.Scaled(means[k][0], scale), lattice.Scaled(means[k][1], scale)}
	}
	return means
}

// A predictor fits gain ≈ a·mean by recursive least squares for each window, and uses the window that explains most.
// Its sums are in units of the signal's level, and forget with time.
type predictor struct {
	count, gainPower        float64
	meanPower, crossProduct [len(windowWidths)]float64
}

// predict returns the gains to expect, and the variance of what one signal will show of them.
func (p *predictor) predict(means *neighbourMeans, level float64) (gains [2]complex128, variance float64) {
	// priorCount is a number of imagined signals that showed nothing, so that at first it predicts zero with the whole level as variance.
	const priorCount = 3
	best, mostExplained := 0, 0.0
	for k, cross := range p.crossProduct {
		if explained := cross * math.Abs(cross) / (p.meanPower[k] + priorCount); explained > mostExplained {
			best, mostExplained = k, explained
		}
	}
	a := max(p.crossProduct[best], 0) / (p.meanPower[best] + priorCount)
	residual := p.gainPower - 2*a*p.crossProduct[best] + a*a*p.meanPower[best]
	gains = [2]complex128{lattice.Scaled(means[best][0], a), lattice.Scaled(means[best][1], a)}
	return gains, level * (residual + priorCount/2.0) / (p.count + priorCount/2.0)
}

func meanPower(gains [2]complex128) float64 {
	return (lattice.Power(gains[0]) + lattice.Power(gains[1])) / 2
}

func (p *predictor) learn(means *neighbourMeans, gains [2]complex128, level float64) {
	const (
		memory  = 0.985 // 67 signals
		loudest = 6     // levels that one signal may count for
	)
	shown := meanPower(gains)
	scale := 1 / max(level, max(shown, meanPower(means[0]), meanPower(means[len(means)-1]))/loudest)
	p.count = memory*p.count + 1
	p.gainPower = memory*p.gainPower + shown*scale
	for k, mean := range means {
		cross := real(gains[0]*cmplx.Conj(mean[0])+gains[1]*cmplx.Conj(mean[1])) / 2
		p.meanPower[k] = memory*p.meanPower[k] + meanPower(mean)*scale
		p.crossProduct[k] = memory*p.crossProduct[k] + cross*scale
	}
}
