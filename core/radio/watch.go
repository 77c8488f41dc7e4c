package radio

import (
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/modem"
)

// A watch gathers what is needed to say why nothing decodes.
type watch struct {
	level
	signals  []sighted // that the finder has pointed at
	keyings  []sighted // that a survey has measured
	dsc      *float64  // where a call was heard
	idling   *float64  // where mode B was heard
	withheld *core.Event
}

// A sighted signal is one that has been seen some times.
type sighted struct {
	modem.Keying
	times int
}

// sight counts a signal. Once the list is full, a new one replaces that which was seen least.
func sight(list []sighted, signal modem.Keying) []sighted {
	const most, samePlace = 16, 100 // signals; Hz
	for i, seen := range list {
		if math.Abs(seen.Centre-signal.Centre) < samePlace && seen.Baud == signal.Baud {
			list[i].times++
			list[i].Centre += (signal.Centre - seen.Centre) / float64(list[i].times)
			return list
		}
	}
	if len(list) == most {
		list = commonest(list, 0)[:most-1]
	}
	return append(list, sighted{signal, 1})
}

// commonest returns those that were seen at least so many times, the most often seen first.
func commonest(list []sighted, least int) []sighted {
	list = slices.DeleteFunc(slices.Clone(list), func(s sighted) bool { return s.times < least })
	slices.SortStableFunc(list, func(a, b sighted) int { return b.times - a.times })
	return list
}

type level struct {
	samples, clipped int64
	peak             float32
}

// measure looks at some thousands of samples in a second, which is plenty.
func measure(samples []float32, rate int) (l level) {
	const fullScale, inSecond = 0.99, 2000
	stride := rate/inSecond | 1 // it is odd, so as to see both I and Q
	for i := 0; i < len(samples); i += stride {
		size := math.Float32frombits(math.Float32bits(samples[i]) &^ (1 << 31))
		if size > l.peak {
			l.peak = size
		}
		if size > fullScale {
			l.clipped += int64(stride)
		}
	}
	l.samples = int64(len(samples))
	return l
}

func (l *level) add(more level) {
	l.samples, l.clipped, l.peak = l.samples+more.samples, l.clipped+more.clipped, max(l.peak, more.peak)
}

func (l *level) reset() { *l = level{} }

func (l *level) clippedShare() float64 { return min(float64(l.clipped)/float64(max(l.samples, 1)), 1) }

func (w *watch) candidates(found []modem.Candidate) {
	const clearContrast = 1.7
	for _, candidate := range found {
		if candidate.Contrast > clearContrast && candidate.Power > found[0].Power/imageRatio {
			w.signals = sight(w.signals, modem.Keying{Centre: candidate.Centre})
		}
	}
}

func (w *watch) event(event core.Event) {
	if event.Kind == core.Withheld {
		w.withheld = &event
	}
}

// A lookout searches the whole band for a receiver that has been given a centre, while that hears nothing.
type lookout struct {
	band   *modem.Band
	finder *modem.Finder
}

func (r *Receiver) watches() [2]*watch { return [2]*watch{&r.watch, &r.recent} }

func (r *Receiver) idle() bool { return !slices.ContainsFunc(r.decoders, (*decoder).active) }

func (r *Receiver) lookAround(samples []float32) {
	if r.options.Centre == 0 || !r.idle() {
		return
	}
	if r.lookout == nil {
		band := modem.NewBand(r.options.Rate, false, 0, modem.MaxCentre+skirt)
		r.lookout = &lookout{band, modem.NewFinder(band, modem.MinCentre, modem.MaxCentre, r.options.Shift)}
	}
	for len(samples) > 0 {
		var fresh bool
		if samples, fresh = r.lookout.band.Take(samples); fresh && r.lookout.finder.Look() {
			r.observe(r.lookout.band, r.lookout.finder.Candidates())
		}
	}
}

// observe notes what a band that covers the whole search holds.
func (r *Receiver) observe(band *modem.Band, candidates []modem.Candidate) {
	for _, w := range r.watches() {
		w.candidates(candidates)
	}
	if !r.idle() || band.Now() < r.surveyed+modem.SurveyTime {
		return
	}
	r.surveyed = band.Now()
	whole := r.options
	whole.Centre = 0
	if keying, found := band.Survey(whole.span()); found {
		for _, w := range r.watches() {
			w.keyings = sight(w.keyings, keying)
		}
	}
}

// noteMode keeps what a decoder has found its signal to be.
func (r *Receiver) noteMode(c *decoder) {
	if r.watch.idling == nil && c.fec.Active() {
		r.watch.idling = new(c.centre())
	}
	if c.dsc.found {
		c.dsc.found = false
		r.watch.dsc = new(c.centre())
		r.recent.dsc = r.watch.dsc
	}
}
