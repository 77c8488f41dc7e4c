package modeb

// A cumulative-sum test (Page's) for the presence of a signal, on each pair's evidence, which is ln of a likelihood ratio.

import (
	"slices"

	"github.com/sitorgate/sitorgate/core/code"
)

const (
	// evidenceFloor is what a pair must bring to count for a signal; noise brings less than none.
	evidenceFloor = 0.4
	// openAt is the evidence that ends stand-by. Random elements reach it about once in e^30 tries.
	openAt = 30
	// callLength is the signals of a 4-signal call's sequence, which repeats at just the distance between two copies.
	callLength = 4
)

// A squelch lets readings through while there is a signal. It holds the doubtful
// ones back: they pass if the signal proves to be there, and are dropped if not,
// so neither a message's first characters are lost nor noise printed after its last.
type squelch struct {
	patience  int // readings held before the signal counts as lost (§ 4.6.6)
	open      bool
	held      []reading
	run       float64 // the evidence of the best stretch that ends now
	runStart  int     // where in held that stretch starts
	previous  code.Signal
	sinceBeta int // readings
}

// take returns the readings that may pass, valid until the next call.
func (s *squelch) take(r reading) (passed []reading, lost bool) {
	gain := r.evidence - evidenceFloor
	// One signal repeated is valid at every alignment, and the beat of two carriers can repeat itself as the copies do.
	// A call signal is periodic too, but has β.
	s.sinceBeta++
	if r.is(code.Beta) {
		s.sinceBeta = 0
	}
	if !s.open && r.Signal != code.RQ && (r.Signal == s.previous || r.periodic && s.sinceBeta > callLength) {
		gain = min(gain, -evidenceFloor)
	}
	s.previous = r.Signal
	s.held = append(s.held, r)
	s.run += gain
	if s.run <= 0 {
		s.run, s.runStart = 0, len(s.held)
	}
	if s.open && len(s.held) >= s.patience {
		s.open, lost = false, true
	}
	if !s.open {
		s.runStart = max(s.runStart, len(s.held)-s.patience)
		s.held, s.runStart = slices.Delete(s.held, 0, s.runStart), 0
	}
	if s.run <= s.needed() || r.mutilated() {
		return nil, lost
	}
	passed = s.held
	s.open, s.held, s.run, s.runStart = true, s.held[:0], 0, 0
	return passed, lost
}

// needed grows with the gap, since a longer one gives noise more tries.
func (s *squelch) needed() float64 {
	if !s.open {
		return openAt
	}
	return min(float64(len(s.held)-1)/2, openAt/2)
}

func (s *squelch) close() { s.open, s.held, s.run, s.runStart = false, s.held[:0], 0, 0 }
