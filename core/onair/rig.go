package onair

// What a session knows of the hardware: its delays, the samples that it loses, and the faults of its PTT.

import (
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/modem/audio"
	"github.com/sitorgate/sitorgate/modem/ptt"
)

// Slack returns what a radio with such a latency leaves of mode A's 170 ms, for the far end's turnaround and twice the path.
func (r *Radio) Slack(latency time.Duration) time.Duration {
	options := r.sendingOptions()
	options.Latency = latency.Seconds()
	return time.Duration(radio.NewTransceiver(options).Slack() * float64(time.Second))
}

// sendingOptions are those of the config, with the card's own delays allowed for.
func (r *Radio) sendingOptions() radio.TransceiverOptions {
	options := r.config.Transceiver
	options.Rate = r.port.Rate()
	if hardware, ok := r.port.(audio.Hardware); ok {
		input, output := hardware.Latency()
		options.EstimatedLatency = input + output
		// The PTT goes on as the first sample is handed over, so the wait for it to be played is lead already.
		if r.config.PTT.Kind != ptt.VOX {
			options.Lead -= max(output, r.config.OutputLatency.Seconds())
		}
	}
	return options
}

// hold is how long the transmitter stays keyed after its last sample is handed over.
func (s *session) hold() float64 {
	if s.hardware == nil {
		return s.config.Tail.Seconds()
	}
	input, output := s.hardware.Latency()
	loop, _ := s.transceiver.Latency()
	unreported := max(loop-input-output, 0)
	switch {
	case s.config.OutputLatency != 0:
		output = max(output, s.config.OutputLatency.Seconds())
	case s.transceiver.Link().Standby():
		output += unreported // a broadcast has no answer to miss, and must not lose its end
	default:
		output += unreported / 2
	}
	return s.config.Tail.Seconds() + output
}

func (s *session) watchHardware() {
	const leastSlack = 0.05 // a far end's usual turnaround, and a path of 1500 km each way
	if s.hardware != nil && s.hardware.Glitches() != s.glitches {
		s.glitches = s.hardware.Glitches()
		s.transceiver.Disturbed()
	}
	if slack := s.transceiver.Slack(); slack < leastSlack && !s.warned {
		s.warned = true
		latency, _ := s.transceiver.Latency()
		go s.log.Warn(fmt.Sprintf("the sound card's latency of %.0f ms leaves only %.0f of ARQ's 170 ms for the other station to reply and for the radio path: "+
			"use the card directly and not through a sound server, or shorten the lead (the delay from keying to sending)", 1000*latency, 1000*max(slack, 0)))
	}
	if s.link != nil && s.keyer != nil && s.hardware != nil && !s.warnedOfKeying {
		s.watchKeyingDelay()
	}
}

func (s *session) watchKeyingDelay() {
	_, output := s.hardware.Latency()
	delay, lead := s.keyer.State().Delay, max(s.config.Transceiver.Lead, output, s.config.OutputLatency.Seconds())
	if delay.Seconds() > lead {
		s.warnedOfKeying = true
		go s.log.Warn(fmt.Sprintf("keying took %v, which is more than the lead of %.0f ms between keying and sending, so the start of each burst may be lost: "+
			"set a longer lead, or key by a serial line and not by CAT", delay.Round(time.Millisecond), 1000*lead))
	}
}

// keyingFault returns any new one, and keeps the radio's condition up to date.
func (s *session) keyingFault() error {
	if s.keyer == nil {
		return nil
	}
	unreachable := s.keyer.State().Unreachable
	if s.unreachable && !unreachable {
		s.fault.Store(nil)
		go s.log.Info("the PTT works again, and the transmitter is not stuck")
	}
	s.unreachable = unreachable
	fault := s.keyer.Fault()
	if fault != nil {
		s.fault.Store(&fault)
		go s.log.Error("PTT fault", "error", fault)
	}
	return fault
}
