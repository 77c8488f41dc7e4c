// Package radio joins the modem to the M.625 engines: samples in, events and
// samples out. Like them it has no goroutines, clock or I/O.
package radio

import (
	"cmp"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/modem"
)

const (
	tuningRange = 120 // Hz searched around a given centre
	skirt       = 400 // Hz that a signal and its filter need beyond its centre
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
	// Channels are the radio frequencies to hear. With them a Dial applies to audio too, as the upper sideband, and implies
	// All. With no Dial, one channel only says what the audio is tuned to.
	Channels []float64
}

// A Receiver finds signals in audio and prints them, in constant memory. It tries each
// place that looks like one. Unless it is to print all, it stays with the first that decodes.
type Receiver struct {
	options            ReceiverOptions
	band               *modem.Band
	finder             *modem.Finder
	decoders           []*decoder
	tracks             []*track
	trackCount         int
	events             []core.Event
	watch, recent      watch
	thisSecond         level
	clipping           bool // in the second before
	advice, stray      string
	lookout            *lookout
	searched, surveyed float64 // when each was last done
	unprinted          []sighted
}

// NewReceiver returns a receiver in stand-by.
func NewReceiver(options ReceiverOptions) *Receiver {
	options.Shift, options.All = cmp.Or(options.Shift, modem.DefaultShift), options.All || options.IQ || options.selective()
	options.FEC.ErrorCharacter = cmp.Or(options.FEC.ErrorCharacter, '*')
	if options.All {
		options.Centre = 0
	}
	if !options.IQ && !options.selective() {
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
		return o.narrowed(-o.reach(), o.reach())
	}
	return modem.MinCentre, modem.MaxCentre
}

// Process takes audio. The events are valid until the next call. They lag by about 4 s, and more if the signal is weak.
func (r *Receiver) Process(samples []float32) []core.Event {
	r.events = r.events[:0]
	level := measure(samples, r.options.Rate)
	r.watch.add(level)
	r.recent.add(level)
	if r.thisSecond.add(level); r.thisSecond.samples >= int64(r.options.Rate) {
		r.clipping = r.thisSecond.clippedShare() > heavyClip
		r.thisSecond.reset()
	}
	r.lookAround(samples)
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
		events := c.catchUp()
		r.noteSNR(c)
		r.pass(c, events)
		r.noteMode(c)
	}
	if !r.finder.Look() {
		return
	}
	r.retire()
	if !r.searchIsDue() {
		return
	}
	candidates := r.finder.Candidates()
	if r.options.Centre == 0 {
		r.observe(r.band, candidates)
	}
	candidates = r.wanted(candidates)
	for _, candidate := range candidates {
		r.try(candidate, candidates)
	}
}

// searchIsDue saves most searches while the one signal that is wanted is printing, at a steady strength.
// Another station loses nothing by that, since its decoder starts further back than the wait.
func (r *Receiver) searchIsDue() bool {
	const longestWait, steady = 2, 1.3 // seconds; a ratio of powers
	if !r.options.All && len(r.tracks) > 0 && r.tracks[0].focus != nil && r.band.Now() < r.searched+longestWait {
		c := r.tracks[0].focus
		if before := c.at(c.readTo - 2*longestWait).own; c.strength < steady*before && before < steady*c.strength {
			return false
		}
	}
	r.searched = r.band.Now()
	return true
}

// Flush returns what is left at the end of the audio.
func (r *Receiver) Flush() []core.Event {
	r.events = r.events[:0]
	const held = 1.4 // seconds: the band's window and the channels' lag, at the rate where they are longest
	r.take(r.band.Silence(held))
	for _, c := range r.decoders {
		r.pass(c, c.flush())
		r.noteMode(c)
	}
	r.decoders = nil
	return r.events
}
