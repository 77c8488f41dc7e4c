package radio

// Which decoders a Receiver runs. Each place that the finder points at gets one on trial, and it stays if it decodes.

import (
	"cmp"
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/modem"
)

const (
	sameSignal = 25  // Hz within which a decoder pulls itself in
	loyalty    = 1.3 // how much stronger than another a decoder must be to displace it
	trialTime  = 8   // seconds a decoder lives after the finder last pointed at it
	// lingerTime keeps a decoder that had a signal, and with it the sideband it learnt.
	lingerTime = 120
	// The decoders that may be on trial at once, for one signal and for all; and the most of any kind.
	maxTrials, maxTrialsForAll, maxDecoders = 4, 24, 64
)

func (r *Receiver) crowding() float64 { return modem.Crowding * r.options.Shift }

func isLone(candidate modem.Candidate) bool { return candidate.ToOtherSide != 0 }

// covers reports whether a decoder is tuned to a candidate, on either side of it if it is a lone tone.
func (c *decoder) covers(candidate modem.Candidate) bool {
	return min(c.distance(candidate.Centre), c.distance(candidate.Centre+candidate.ToOtherSide)) < sameSignal
}

// wasPulledFrom reports a decoder that started at a candidate, and has found one tone some way off.
func (c *decoder) wasPulledFrom(candidate modem.Candidate) bool {
	return c.demodulator.OneTone() && math.Abs(c.channel.Reference()-candidate.Centre) < sameSignal && c.distance(candidate.Centre) < 2*sameSignal
}

// try starts a decoder on a candidate, unless one covers it or there is no room.
func (r *Receiver) try(candidate modem.Candidate, others []modem.Candidate) {
	covered := false
	// The finder places an image badly, and each new decoder there would only be pulled to where the last one is.
	mayBeImage := imageRatio*candidate.Power < others[0].Power
	for _, c := range r.decoders {
		if c.covers(candidate) || mayBeImage && c.wasPulledFrom(candidate) {
			c.expires, c.found, covered = max(c.expires, r.band.Now()+trialTime), candidate, true
		}
	}
	if covered || r.explained(candidate, others) || !r.makeRoom(candidate) {
		return
	}
	r.start(candidate.Centre, candidate)
	// What is left of the weak tone helps, so both sides are tried, and retire keeps the better.
	from, to := r.options.span()
	if other := candidate.Centre + candidate.ToOtherSide; isLone(candidate) && other >= from && other <= to {
		r.start(other, candidate)
	}
}

func (r *Receiver) start(centre float64, found modem.Candidate) {
	c := newDecoder(r.options, r.band, centre)
	c.expires, c.found = r.band.Now()+trialTime, found
	r.decoders = append(r.decoders, c)
	r.pass(c, c.catchUp())
}

// explained reports a candidate that is only a tone of each of two neighbours.
func (r *Receiver) explained(candidate modem.Candidate, others []modem.Candidate) bool {
	return slices.ContainsFunc(r.decoders, func(c *decoder) bool {
		return c.active() && c.distance(candidate.Centre) < r.crowding() && slices.ContainsFunc(others, func(other modem.Candidate) bool {
			return c.covers(other) && loyalty*other.Power > candidate.Power
		})
	})
}

// proven reports a decoder that has, or has lately had, a signal.
func (r *Receiver) proven(c *decoder) bool { return c.active() || c.expires > r.band.Now()+trialTime }

// makeRoom reports whether a candidate may have a trial. It ends that of a much weaker one if it must.
// Lone tones have places of their own, since wide RTTY alone would fill them all.
func (r *Receiver) makeRoom(candidate modem.Candidate) bool {
	const clearContrast, muchWeaker = 1.5, 4
	// While one signal prints, only another that would otherwise be missed is worth the work.
	if !r.options.All && r.trackOf(candidate.Centre).focus != nil && candidate.Contrast < clearContrast {
		return false
	}
	trials, weakest, leastPower := 0, -1, math.Inf(1)
	for i, c := range r.decoders {
		if r.proven(c) || isLone(c.found) != isLone(candidate) {
			continue
		}
		trials++
		if c.found.Power < leastPower {
			weakest, leastPower = i, c.found.Power
		}
	}
	most := maxTrials
	if r.options.All {
		most = maxTrialsForAll
	}
	if trials < most && len(r.decoders) < maxDecoders {
		return true
	}
	if candidate.Power < muchWeaker*leastPower {
		return false
	}
	r.decoders = slices.Delete(r.decoders, weakest, weakest+1)
	return true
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
		rival := slices.IndexFunc(kept, func(better *decoder) bool {
			return better.active() && better.distance(c.centre()) < r.crowding() && !(c.active() && c.overrules(better, c.readTo))
		})
		switch t := r.focusedBy(c); {
		case t != nil && rival >= 0 && kept[rival].printing && r.focusedBy(kept[rival]) == nil:
			t.focus, t.handedOver = kept[rival], true
		case t != nil, rival < 0 && c.expires > r.band.Now():
			kept = append(kept, c)
			continue
		case c.active() && r.trackOf(c.centre()).focus == nil:
			r.pass(c, r.heardBest(c, c.flush())) // it may hold the end of the station before
		}
		if rival >= 0 {
			kept[rival].displace(c)
		}
	}
	r.decoders = kept
	r.tracks = slices.DeleteFunc(r.tracks, func(t *track) bool { return t.focus == nil && t.printedTo < r.band.Now()-lingerTime })
}

// heardBest returns a decoder's events if no neighbour heard the first of them better.
func (r *Receiver) heardBest(c *decoder, events []core.Event) []core.Event {
	if len(events) > 0 && r.outdone(c, events[0].At, 1) {
		return nil
	}
	return events
}
