package audio

import (
	"slices"
)

// Findings are what a recording has turned out to be.
type Findings struct {
	IQ        bool    // its samples come in pairs, as if Options.IQ were set
	Frequency float64 // Hz at the middle of IQ, or of the dial for audio on the upper sideband; zero if it is not known
	Channel   Channel // that a Judge has chosen
	// Skipped is the seconds at its start that a Judge has heard to be empty, and that are not given again.
	Skipped float64
	Doubt   string // what its user should know, whether or not it decodes
}

// Seconds returns how long so many of the port's samples last.
func (f Findings) Seconds(samples, rate int) float64 {
	if f.IQ {
		rate *= 2
	}
	return float64(samples) / float64(rate)
}

// Examined is a Port that has looked at its audio.
type Examined interface {
	Findings() Findings
}

// A Judge works out whether two channels are IQ or audio, and which of them has the signal.
type Judge interface {
	// Hear takes samples in pairs, and reports whether it is sure.
	Hear(pairs []float32) (sure bool)
	// Verdict is asked when it is sure or the audio has ended.
	// After a verdict for the right channel it may hear more, and be asked again.
	Verdict() (iq bool, channel Channel)
}

// A JudgeMaker makes a Judge for each recording.
type JudgeMaker interface {
	NewJudge(rate int) Judge
}

// heldTime is the seconds before a Judge was sure that are read again. A receiver needs up to half of that to be sure of a signal.
const heldTime = 40

// A replay gives the frames that a Judge has heard, and then the rest.
type replay struct {
	held [][]float32
	err  error // that ended the hearing
	decoder
}

func (r *replay) frames() ([]float32, error) {
	if len(r.held) > 0 {
		first := r.held[0]
		r.held[0], r.held = nil, r.held[1:]
		return first, nil
	}
	if r.err != nil {
		return nil, r.err
	}
	return r.decoder.frames()
}

func (r *Reader) judge(judge Judge, findings *Findings) {
	again, held := &replay{decoder: r.decoder}, 0
	for sure := false; !sure; {
		var pairs []float32
		if pairs, again.err = r.decoder.frames(); again.err != nil {
			break
		}
		sure = judge.Hear(pairs)
		again.held = append(again.held, slices.Clone(pairs))
		held += len(pairs)
		for held > heldTime*2*r.Rate {
			dropped, _ := again.frames()
			held -= len(dropped)
			findings.Skipped += float64(len(dropped)) / 2 / float64(r.Rate)
		}
	}
	r.decoder = again
	findings.IQ, findings.Channel = judge.Verdict()
}

// judgeTheRest goes on through a file whose right channel has had a signal first, since the left is read if it has any.
func (r *recording) judgeTheRest() Findings {
	found, rest := r.findings, r.reader.decoder.(*replay)
	for found.Channel == Right && rest.err == nil {
		var pairs []float32
		pairs, rest.err = rest.decoder.frames()
		r.judge.Hear(pairs)
		_, found.Channel = r.judge.Verdict()
		if found.Channel != Right {
			found.Doubt = "the right channel has a signal too, and only the left is read: set the channel to right to read the other signal"
		}
	}
	return found
}

// Findings that are settled stand in for the Judge that made them.
type settled Findings

func (s settled) NewJudge(int) Judge { return s }

func (settled) Hear([]float32) bool { return true }

func (s settled) Verdict() (iq bool, channel Channel) { return s.IQ, s.Channel }
