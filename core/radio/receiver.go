// Package radio joins the modem to the M.625 engines: samples in, events and
// samples out. Like them it has no goroutines, clock or I/O.
package radio

import (
	"cmp"
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/modem"
)

const (
	tuningRange = 120 // Hz searched around a given centre
	lookBack    = 8   // seconds of audio that a newly found signal is read from
	maxTrials   = 4   // decoders decoding at once, besides those with a signal
	sameSignal  = 25  // Hz within which a decoder pulls itself in
	loyalty     = 1.3 // how much stronger than another a decoder must be to displace it
	closingTime = 3   // seconds after the last character that hold only α, or the next phasing
	trialTime   = 5   // seconds a decoder lives after the finder last pointed at it
	// lingerTime keeps a decoder that had a signal, and with it the sideband it learnt.
	lingerTime = 120
)

// ReceiverOptions set up a Receiver.
type ReceiverOptions struct {
	Rate   int
	Centre float64 // zero searches the whole band
	Shift  float64 // modem.DefaultShift if zero
	// ModeA also prints other stations' ARQ links, in the alphabet and error character of FEC.
	ModeA bool
	FEC   fec.Options
}

// A Receiver finds a signal in audio and prints it, in constant memory. It tries
// each place that looks like one, and stays with the first that decodes.
type Receiver struct {
	options       ReceiverOptions
	resampler     *modem.Resampler
	finder        *modem.Finder
	past          []float32 // at least lookBack seconds of the band
	samples       int64
	decoders      []*decoder
	focus         *decoder
	printedTo     float64 // the time of the last event given out
	events        []core.Event
	watch, recent watch
	advice        string
}

// NewReceiver returns a receiver in stand-by.
func NewReceiver(options ReceiverOptions) *Receiver {
	options.Shift = cmp.Or(options.Shift, modem.DefaultShift)
	from, to := modem.MinCentre, modem.MaxCentre
	if options.Centre != 0 {
		from, to = options.Centre-tuningRange, options.Centre+tuningRange
	}
	return &Receiver{
		options:   options,
		resampler: modem.NewResampler(options.Rate),
		finder:    modem.NewFinder(from, to, options.Shift),
		printedTo: math.Inf(-1),
	}
}

// Process takes audio. The events are valid until the next call, and lag by about 4 s.
func (r *Receiver) Process(samples []float32) []core.Event {
	r.events = r.events[:0]
	r.watch.level(samples)
	r.recent.level(samples)
	r.processBand(r.resampler.Process(samples))
	return r.events
}

func (r *Receiver) processBand(band []float32) {
	// Fixed steps make the result the same however the audio is cut up.
	const step = 512
	for len(band) > 0 {
		n := min(len(band), step-int(r.samples%step))
		r.past = append(r.past, band[:n]...)
		band = band[n:]
		if r.samples += int64(n); r.samples%step == 0 {
			r.step(r.past[len(r.past)-step:])
		}
	}
}

func (r *Receiver) step(band []float32) {
	for _, c := range r.decoders {
		r.pass(c, c.process(band))
	}
	if !r.finder.Process(band) {
		return
	}
	if len(r.past) > 2*lookBack*modem.BandRate {
		r.past = slices.Delete(r.past, 0, len(r.past)-lookBack*modem.BandRate)
	}
	r.retire()
	candidates := r.finder.Candidates()
	r.watch.candidates(candidates)
	r.recent.candidates(candidates)
	for _, candidate := range candidates {
		r.try(candidate)
	}
}

// Flush returns what is left at the end of the audio.
func (r *Receiver) Flush() []core.Event {
	r.events = r.events[:0]
	r.processBand(make([]float32, modem.BandRate/2))
	for _, c := range r.decoders {
		r.pass(c, c.flush())
	}
	r.decoders = nil
	return r.events
}

func (r *Receiver) now() float64 { return float64(r.samples) / modem.BandRate }

// try starts a decoder on a candidate, unless one covers it or there is no room.
func (r *Receiver) try(candidate modem.Candidate) {
	trials := 0
	for _, c := range r.decoders {
		if math.Abs(c.centre()-candidate.Centre) < sameSignal {
			c.expires = max(c.expires, r.now()+trialTime)
			return
		}
		if !c.active() && c.expires <= r.now()+trialTime {
			trials++
		}
	}
	// While one signal prints, only another that would otherwise be missed is worth the work.
	const clearSignal = 1.5
	if trials >= maxTrials || r.focus != nil && candidate.Contrast < clearSignal {
		return
	}
	replay := r.past[max(0, len(r.past)-lookBack*modem.BandRate):]
	c := newDecoder(r.options, candidate.Centre, r.now()-float64(len(replay))/modem.BandRate)
	c.expires = r.now() + trialTime
	r.decoders = append(r.decoders, c)
	r.pass(c, c.process(replay))
}

// retire drops the decoders that have run out of time, and all but the best tuned
// of those that read one signal.
func (r *Receiver) retire() {
	rank := func(c *decoder) float64 {
		if c == r.focus {
			return loyalty * c.strength
		}
		return c.strength
	}
	slices.SortStableFunc(r.decoders, func(a, b *decoder) int { return cmp.Compare(rank(b), rank(a)) })
	var kept []*decoder
	for _, c := range r.decoders {
		if c.active() {
			c.expires = r.now() + lingerTime
		}
		rival := slices.IndexFunc(kept, func(better *decoder) bool {
			return better.active() && math.Abs(better.centre()-c.centre()) < modem.Crowding*r.options.Shift
		})
		switch {
		case c == r.focus && rival >= 0 && kept[rival].printing:
			r.focus = kept[rival]
		case c == r.focus, rival < 0 && c.expires > r.now():
			kept = append(kept, c)
		}
	}
	r.decoders = kept
}

// pass gives out the events of the decoder that has the focus.
func (r *Receiver) pass(c *decoder, events []core.Event) {
	for _, event := range events {
		event.Centre = c.centre()
		c.note(event)
		// Two decoders of one signal do not quite agree on the time.
		told := event.At <= r.printedTo+modem.ElementTime*3
		switch {
		case r.focus == c && (!told || event.Kind != core.Character):
		case r.focus != nil || told || r.offTune(c):
			c.opening.Joined = true
			continue
		case event.Kind == core.Character:
			r.focus = c
			c.opening.At = event.At
			r.events = append(r.events, c.opening)
		case event.Kind != core.Withheld && event.Kind != core.Call:
			continue
		}
		r.events = append(r.events, event)
		r.printedTo = event.At
		r.watch.event(event)
		if event.Kind == core.End && event.Mode == core.FEC {
			r.printedTo += closingTime
		}
		if event.Kind == core.End || event.Kind == core.Lost {
			r.focus = nil
		}
	}
}

// offTune reports whether a neighbour hears c's signal clearly better, though it may not have locked yet.
func (r *Receiver) offTune(c *decoder) bool {
	return slices.ContainsFunc(r.decoders, func(other *decoder) bool {
		return math.Abs(other.centre()-c.centre()) < tuningRange && other.strength > loyalty*c.strength
	})
}
