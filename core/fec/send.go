// Package fec is mode B of ITU-R M.625 (§ 4): collective and selective
// broadcasts with forward error correction. It has no goroutines, clock or I/O.
package fec

import (
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
)

const (
	// PairTime is the seconds that one DX and one RX signal take.
	PairTime = 0.14
	// MinPhasing is the fewest phasing pairs that open a transmission (§ 4.4.2).
	MinPhasing = 16

	callRepeats     = 6  // § 4.5.1
	trafficPhasing  = 4  // § 4.6.2: pairs in every 100 DX signals
	trafficRun      = 96 // what that leaves for traffic
	closingAlphas   = 17 // § 4.6.7.1: over 2 s, after the last RX copy is out
	diversityInPair = 2  // § 4.2: four signals lie between a DX signal and its RX copy
)

// A Sender composes one transmission.
type Sender struct {
	selective    bool
	dx           []code.Signal // upright; RQ stands for a phasing pair
	shifter      code.Shifter
	sincePhasing int
}

// NewSender opens a transmission with the given number of phasing pairs, at least
// MinPhasing. It is selective if to is not empty.
func NewSender(to ident.ID, phasing int) *Sender {
	s := &Sender{}
	s.Pause(max(phasing, MinPhasing))
	if to != "" {
		s.selective = true
		for range callRepeats {
			s.dx = append(append(s.dx, to.Signals()...), code.Beta)
		}
	}
	s.Write([]code.Key{{Signal: code.CarriageReturn}, {Signal: code.LineFeed}}) // § 4.6.1
	return s
}

// Write adds traffic. Each line repeats its shift, so that a receiver that lost
// one, or joined late, is put right.
func (s *Sender) Write(keys []code.Key) {
	for _, key := range keys {
		for typed := false; !typed; {
			if !s.selective && s.sincePhasing == trafficRun {
				s.Pause(trafficPhasing)
			}
			var signal code.Signal
			signal, typed = s.shifter.Next(key)
			s.dx = append(s.dx, signal)
			s.sincePhasing++
		}
		if key.Signal == code.LineFeed {
			s.shifter.Forget()
		}
	}
}

// Pause adds a break in the traffic: phasing (§ 4.6.2), or β if selective (§ 4.6.3).
func (s *Sender) Pause(pairs int) {
	idle := code.RQ
	if s.selective {
		idle = code.Beta
	}
	for range pairs {
		s.dx = append(s.dx, idle)
	}
	if pairs >= trafficPhasing {
		s.sincePhasing = 0
	}
	s.shifter.Forget()
}

// Close ends the transmission and returns its signals as they go on the air, DX first.
func (s *Sender) Close() []code.Signal {
	for range closingAlphas {
		s.dx = append(s.dx, code.Alpha)
	}
	air := make([]code.Signal, 0, 2*len(s.dx))
	for i, signal := range s.dx {
		repeat := code.Alpha
		if i >= diversityInPair && s.dx[i-diversityInPair] != code.RQ {
			repeat = s.onAir(s.dx[i-diversityInPair])
		}
		air = append(air, s.onAir(signal), repeat)
	}
	return air
}

// onAir inverts all of a selective transmission but its phasing (§ 4.5.2).
func (s *Sender) onAir(signal code.Signal) code.Signal {
	if s.selective && signal != code.RQ {
		return signal.Inverted()
	}
	return signal
}
