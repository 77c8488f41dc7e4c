package radio

import (
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/modem"
)

// closingTime is the seconds after the last character that hold only α, or the next phasing.
const closingTime = 3

// A signal's keying sidebands repeat as its copies do, and so can pass for mode B. They lie within
// sidebandShifts of it. Those of a sender whose phase is continuous are deepSidebandRatio times
// weaker or more. Others may be only sidebandRatio times weaker, but are never clear.
const sidebandShifts, sidebandRatio, deepSidebandRatio = 3, 50, 600

// clearRatio is the Eb/N0 from which two tones are plainly being keyed. It is -8 dB in 2500 Hz.
const clearRatio = 4

// A track is one stream of text, which one decoder at a time may add to. It covers one
// signal's neighbourhood if all are printed, and otherwise the whole band.
type track struct {
	number     int
	centre     float64
	focus      *decoder
	printedTo  float64 // the time of the last event given out
	handedOver bool    // the focus has changed since then
}

func (r *Receiver) focusedBy(c *decoder) *track {
	if i := slices.IndexFunc(r.tracks, func(t *track) bool { return t.focus == c }); i >= 0 {
		return r.tracks[i]
	}
	return nil
}

// trackOf returns the nearest that covers a centre, or a new one.
func (r *Receiver) trackOf(centre float64) (nearest *track) {
	for _, t := range r.tracks {
		distance := math.Abs(t.centre - centre)
		if (!r.options.All || distance < r.crowding()) && (nearest == nil || distance < math.Abs(nearest.centre-centre)) {
			nearest = t
		}
	}
	if nearest == nil {
		return &track{centre: centre, printedTo: math.Inf(-1)}
	}
	return nearest
}

// pass gives out the events of a decoder that has, or can take, its track.
func (r *Receiver) pass(c *decoder, events []core.Event) {
	for _, event := range events {
		t := r.focusedBy(c)
		if t == nil {
			t = r.trackOf(c.centre())
		}
		if r.succeeds(c, t, event) {
			r.release(t, event.At)
		}
		event.Centre = r.options.Dial + c.centre()
		if event.Kind == core.Character {
			event.SNR = c.snrAt(event.At, event.SNR)
		}
		c.note(event)
		// Two decoders of one signal do not quite agree on the time.
		told := event.At <= t.printedTo+modem.ElementTime*3
		if t.focus == c && event.Kind == core.Character && r.overshadowed(c, event.At, deepSidebandRatio) {
			event = core.Event{Kind: core.Lost, Mode: event.Mode, At: t.printedTo, Centre: event.Centre}
		}
		switch {
		case t.focus == c && (!told || event.Kind != core.Character):
		case t.focus != nil || told || r.outdone(c, event.At, loyalty):
			c.opening.Joined = true
			if t.focus != nil && t.focus.distance(c.centre()) > r.crowding() && !r.outdone(c, event.At, loyalty) {
				r.unprinted = sight(r.unprinted, modem.Keying{Centre: c.centre()})
			}
			continue
		case event.Kind == core.Character:
			t.focus, c.opening.At = c, event.At
			r.give(t, c.opening)
		case event.Kind != core.Withheld && event.Kind != core.Call:
			continue
		}
		r.markGap(t, event)
		r.give(t, event)
		t.centre, t.printedTo = c.centre(), event.At
		if event.Kind == core.End && event.Mode == core.FEC {
			t.printedTo += closingTime
		}
		if event.Kind == core.End || event.Kind == core.Lost {
			t.focus = nil
		}
	}
}

// succeeds reports a clear transmission while the track's decoder has only noise. That
// happens when a station stops with no end of transmission, and the next is on another frequency.
func (r *Receiver) succeeds(c *decoder, t *track, event core.Event) bool {
	if t.focus == nil || t.focus == c {
		return false
	}
	// Further off, it may be a station that was there all along, and the track's may be in a fade.
	starts := event.Kind == core.Begin && !event.Joined
	if !starts && (event.Kind != core.Character || t.focus.distance(c.centre()) > r.crowding()) {
		return false
	}
	old, fresh := t.focus.at(event.At), c.at(event.At)
	return fresh.own > imageRatio*old.own && fresh.ratio > clearRatio && (old.ratio < clearRatio/2 || c.overrules(t.focus, event.At))
}

// release ends the text of a track's decoder before a time.
func (r *Receiver) release(t *track, before float64) {
	old := t.focus
	held := slices.DeleteFunc(old.flush(), func(e core.Event) bool { return e.Kind != core.Character || e.At >= before-closingTime })
	r.pass(old, append(held, core.Event{Kind: core.Lost, Mode: old.opening.Mode, At: min(t.printedTo, before)}))
	old.fec, old.expires = fec.NewReceiver(r.options.FEC), 0
}

// markGap prints an error character if text may have been lost between one decoder and the next.
func (r *Receiver) markGap(t *track, next core.Event) {
	const longestStep = 0.5 // seconds: a character takes 0.14, and may follow a CR and a shift
	if t.handedOver && next.Kind == core.Character && next.At > t.printedTo+longestStep {
		next.Rune, next.Mutilated, next.Gap = r.options.FEC.ErrorCharacter, true, true
		next.Confidence, next.Odds = 0, ""
		r.give(t, next)
	}
	t.handedOver = false
}

func (r *Receiver) give(t *track, event core.Event) {
	if !slices.Contains(r.tracks, t) {
		r.tracks = append(r.tracks, t)
		if r.options.All {
			r.trackCount++
			t.number = r.trackCount
		}
	}
	event.Track, event.Frequency = t.number, r.options.frequencyOf(event.Centre-r.options.Dial)
	r.events = append(r.events, event)
	r.watch.event(event)
}

// overshadowed reports that a station within reach of its sidebands was so many times stronger than what c heard.
func (r *Receiver) overshadowed(c *decoder, at, ratio float64) bool {
	return slices.ContainsFunc(r.decoders, func(other *decoder) bool {
		near := other.distance(c.centre()) < sidebandShifts*r.options.Shift
		return near && other.heardModeB && !c.overrules(other, at) && other.at(at).own > ratio*c.at(at).own
	})
}

// outdone reports whether another decoder hears c's signal better by a margin, though it may not have locked yet.
func (r *Receiver) outdone(c *decoder, at, margin float64) bool {
	// A decoder that is this many shifts from a signal still has one of its tones in a filter.
	const overlapping = 1.6
	own, ratio := c.at(at).own, float64(deepSidebandRatio)
	if c.at(at).ratio < clearRatio {
		ratio = sidebandRatio
	}
	return c.at(at).displaced > loyalty*own || r.overshadowed(c, at, ratio) || slices.ContainsFunc(r.decoders, func(other *decoder) bool {
		distance, theirs := other.distance(c.centre()), other.at(at).own
		switch {
		case c.overrules(other, at), other.at(at).lopsided && !r.proven(other) && c.at(at).ratio > clearRatio:
			return false
		case distance < overlapping*r.options.Shift && other.overrules(c, at):
			return true
		case distance < tuningRange, distance < r.crowding() && other.active():
			return theirs > margin*own
		}
		// An image may be too garbled to know by its keying. It must not take the only track from its original,
		// nor print just beside it.
		competes := !r.options.All || distance < sidebandShifts*r.options.Shift
		if competes && other.active() && c.demodulator.OneTone() && theirs > imageRatio*own {
			return true
		}
		return theirs > loyalty*own && (c.isImageOf(other, at) || c.isMirrorOf(other, at))
	})
}
