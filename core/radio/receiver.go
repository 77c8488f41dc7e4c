// Package radio joins the modem to the M.625 engines: samples in, events and
// samples out. Like them it has no goroutines, clock or I/O.
package radio

import (
	"cmp"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/modem"
)

const (
	tuningRange = 120 // Hz searched around a given centre
	sameSignal  = 25  // Hz within which a decoder pulls itself in
	loyalty     = 1.3 // how much stronger than another a decoder must be to displace it
	trialTime   = 8   // seconds a decoder lives after the finder last pointed at it
	// lingerTime keeps a decoder that had a signal, and with it the sideband it learnt.
	lingerTime = 120
	// The decoders that may be on trial at once, for one signal and for all; and the most of any kind.
	maxTrials, maxTrialsForAll, maxDecoders = 4, 24, 64
)

// ReceiverOptions set up a Receiver.
type ReceiverOptions struct {
	Rate   int
	Centre float64 // zero searches the whole band
	Shift  float64 // modem.DefaultShift if zero
	// ModeA also prints other stations' ARQ links, in the alphabet and error character of FEC.
	ModeA bool
	FEC   fec.Options
	// All prints every signal in the band at once, each as a Track of its own, whatever Centre is.
	All bool
	// IQ takes samples in pairs, I first, and implies All. Dial is then the frequency at
	// their middle, and every centre is a radio frequency.
	IQ   bool
	Dial float64
}

// A Receiver finds signals in audio and prints them, in constant memory. It tries each
// place that looks like one. Unless it is to print all, it stays with the first that decodes.
type Receiver struct {
	options       ReceiverOptions
	band          *modem.Band
	finder        *modem.Finder
	decoders      []*decoder
	tracks        []*track
	trackCount    int
	events        []core.Event
	watch, recent watch
	advice        string
}

// NewReceiver returns a receiver in stand-by.
func NewReceiver(options ReceiverOptions) *Receiver {
	const skirt = 400 // Hz that a signal and its filter need beyond its centre
	options.Shift, options.All = cmp.Or(options.Shift, modem.DefaultShift), options.All || options.IQ
	if options.All {
		options.Centre = 0
	}
	if !options.IQ {
		options.Dial = 0
	}
	from, to := options.span()
	band := modem.NewBand(options.Rate, options.IQ, from-skirt, to+skirt)
	return &Receiver{options: options, band: band, finder: modem.NewFinder(band, from, to, options.Shift)}
}

// span returns the centres that are searched, from the dial.
func (o *ReceiverOptions) span() (from, to float64) {
	switch {
	case o.Centre != 0:
		return o.Centre - tuningRange, o.Centre + tuningRange
	case o.IQ:
		reach := min(float64(o.Rate)/2-modem.MinCentre, modem.IQReach)
		return -reach, reach
	}
	return modem.MinCentre, modem.MaxCentre
}

// Process takes audio. The events are valid until the next call. They lag by about 4 s, and more if the signal is weak.
func (r *Receiver) Process(samples []float32) []core.Event {
	r.events = r.events[:0]
	level := measure(samples)
	r.watch.add(level)
	r.recent.add(level)
	r.take(samples)
	return r.events
}

func (r *Receiver) take(samples []float32) {
	for len(samples) > 0 {
		var fresh bool
		if samples, fresh = r.band.Take(samples); fresh {
			r.step()
		}
	}
}

func (r *Receiver) step() {
	for _, c := range r.decoders {
		r.pass(c, c.catchUp())
	}
	if !r.finder.Look() {
		return
	}
	r.retire()
	candidates := r.finder.Candidates()
	r.watch.candidates(candidates)
	r.recent.candidates(candidates)
	for _, candidate := range candidates {
		r.try(candidate, candidates)
	}
}

// Flush returns what is left at the end of the audio.
func (r *Receiver) Flush() []core.Event {
	r.events = r.events[:0]
	r.take(r.band.Silence(0.7))
	for _, c := range r.decoders {
		r.pass(c, c.flush())
	}
	r.decoders = nil
	return r.events
}

func (r *Receiver) crowding() float64 { return modem.Crowding * r.options.Shift }

// try starts a decoder on a candidate, unless one covers it or there is no room.
func (r *Receiver) try(candidate modem.Candidate, others []modem.Candidate) {
	now, trials := r.band.Now(), 0
	for _, c := range r.decoders {
		if c.distance(candidate.Centre) < sameSignal {
			c.expires = max(c.expires, now+trialTime)
			return
		}
		if !c.active() && c.expires <= now+trialTime {
			trials++
		}
	}
	// A tone of each of two neighbours looks like a signal between them.
	explained := slices.ContainsFunc(r.decoders, func(c *decoder) bool {
		return c.active() && c.distance(candidate.Centre) < r.crowding() && slices.ContainsFunc(others, func(other modem.Candidate) bool {
			return c.distance(other.Centre) < sameSignal && loyalty*other.Power > candidate.Power
		})
	})
	// While one signal prints, only another that would otherwise be missed is worth the work.
	const clearSignal = 1.5
	full := trials >= maxTrials || r.trackOf(candidate.Centre).focus != nil && candidate.Contrast < clearSignal
	if r.options.All {
		full = trials >= maxTrialsForAll
	}
	if explained || full || len(r.decoders) == maxDecoders {
		return
	}
	c := newDecoder(r.options, r.band, candidate.Centre)
	c.expires = now + trialTime
	r.decoders = append(r.decoders, c)
	r.pass(c, c.catchUp())
}

// retire drops the decoders that have run out of time, and all but the best tuned
// of those that read one signal.
func (r *Receiver) retire() {
	rank := func(c *decoder) float64 {
		if r.focusedBy(c) != nil {
			return loyalty * c.strength
		}
		return c.strength
	}
	slices.SortStableFunc(r.decoders, func(a, b *decoder) int { return cmp.Compare(rank(b), rank(a)) })
	var kept []*decoder
	for _, c := range r.decoders {
		if c.active() {
			c.expires = r.band.Now() + lingerTime
		}
		rival := slices.IndexFunc(kept, func(better *decoder) bool { return better.active() && better.distance(c.centre()) < r.crowding() })
		switch t := r.focusedBy(c); {
		case t != nil && rival >= 0 && kept[rival].printing && r.focusedBy(kept[rival]) == nil:
			t.focus = kept[rival]
		case t != nil, rival < 0 && c.expires > r.band.Now():
			kept = append(kept, c)
		case c.active() && r.trackOf(c.centre()).focus == nil:
			r.pass(c, c.flush()) // it may hold the end of the station before
		}
	}
	r.decoders = kept
	r.tracks = slices.DeleteFunc(r.tracks, func(t *track) bool { return t.focus == nil && t.printedTo < r.band.Now()-lingerTime })
}
