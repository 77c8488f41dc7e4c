package onair

// What the two channels of a recording hold. A receiver listens to each of them, and a third to both as IQ, until one
// hears a signal. Audio, taken as IQ, has each signal on both sides of zero. IQ has it on one.

import (
	"cmp"
	"math"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
)

// Stereo is an audio.JudgeMaker.
type Stereo struct {
	// Receiver is how the audio will be listened to. With a Centre, it is not taken for IQ.
	Receiver radio.ReceiverOptions
	// Patience is the seconds after which it guesses, for a live stream. It then takes the right channel only if the left is silent.
	// With zero it waits for a signal.
	Patience float64
}

// NewJudge returns one for a sample rate that audio can have.
func (s *Stereo) NewJudge(rate int) audio.Judge {
	options := s.Receiver
	options.Rate, options.Dial = rate, 0
	j := &stereoJudge{rate: float64(rate), patience: s.Patience, shift: cmp.Or(options.Shift, modem.DefaultShift)}
	j.receivers = []*radio.Receiver{radio.NewReceiver(options), radio.NewReceiver(options)}
	if options.Centre == 0 {
		options.IQ = true
		j.receivers = append(j.receivers, radio.NewReceiver(options))
		j.band = modem.NewBand(rate, true, -2*modem.MaxCentre, 2*modem.MaxCentre)
		j.finder = modem.NewFinder(j.band, -modem.MaxCentre, modem.MaxCentre, j.shift)
	}
	return j
}

// These index a judge's receivers.
const left, right, asIQ = 0, 1, 2

type stereoJudge struct {
	rate, patience, shift float64
	receivers             []*radio.Receiver
	band                  *modem.Band // of the IQ; nil if it cannot be that
	finder                *modem.Finder
	channel               []float32

	seconds float64
	// These are sums of each channel's squares and of their products. They are taken of the steps between samples, which have no DC.
	power    [2]float64
	product  float64
	previous [2]float32

	heardBy []int // of the receivers
	centre  float64
	heardAt float64
	isAudio bool // by an earlier verdict
}

func (j *stereoJudge) Hear(pairs []float32) bool {
	// The left is preferred, so it has this long to hear the signal too.
	const grace = 3 // seconds
	j.measure(pairs)
	for i, receiver := range j.receivers {
		j.note(i, receiver.Process(j.samplesFor(i, pairs)), receiver.Reception().Decoding)
	}
	for j.band != nil && len(pairs) > 0 {
		var fresh bool
		if pairs, fresh = j.band.Take(pairs); fresh {
			j.finder.Look()
		}
	}
	if len(j.heardBy) > 0 {
		return j.seconds > j.heardAt+grace
	}
	return j.alike() || j.patience != 0 && j.seconds > j.patience
}

func (j *stereoJudge) samplesFor(receiver int, pairs []float32) []float32 {
	if receiver == asIQ {
		return pairs
	}
	j.channel = j.channel[:0]
	for i := receiver; i < len(pairs); i += 2 {
		j.channel = append(j.channel, pairs[i])
	}
	return j.channel
}

func (j *stereoJudge) note(receiver int, events []core.Event, decoding []float64) {
	if len(events) > 0 {
		decoding = append(decoding, events[0].Centre)
	}
	if len(decoding) == 0 || slices.Contains(j.heardBy, receiver) {
		return
	}
	if len(j.heardBy) == 0 {
		j.centre, j.heardAt = math.Abs(decoding[0]), j.seconds
	}
	j.heardBy = append(j.heardBy, receiver)
}

func (j *stereoJudge) measure(pairs []float32) {
	for i := 0; i+1 < len(pairs); i += 2 {
		l, r := float64(pairs[i]-j.previous[left]), float64(pairs[i+1]-j.previous[right])
		j.power[left] += l * l
		j.power[right] += r * r
		j.product += l * r
		j.previous = [2]float32(pairs[i:])
	}
	j.seconds += float64(len(pairs)) / 2 / j.rate
}

func (j *stereoJudge) correlation() float64 {
	return math.Abs(j.product) / math.Sqrt(j.power[left]*j.power[right])
}

// alike reports that both channels have the same audio, at about the same level.
func (j *stereoJudge) alike() bool {
	const least, same, muchLouder = 2, 0.99, 100 // seconds; a correlation; a ratio of powers
	return j.seconds > least && j.correlation() > same && j.power[right] < muchLouder*j.power[left]
}

func (j *stereoJudge) Verdict() (iq bool, channel audio.Channel) {
	const silent, unrelated = 1000, 0.2 // a ratio of powers; a correlation
	for i := 0; i < len(j.receivers) && len(j.heardBy) == 0; i++ {
		j.note(i, j.receivers[i].Flush(), nil)
	}
	byLeft, byRight := slices.Contains(j.heardBy, left), slices.Contains(j.heardBy, right)
	switch {
	case len(j.heardBy) > 0 && !j.isAudio && j.isIQ():
		return true, 0
	case len(j.heardBy) == 0 && j.patience == 0 && j.mayBeIQ() && j.correlation() < unrelated:
		// Nothing will be printed either way, and the advice then covers the whole of the IQ.
		return true, 0
	}
	j.isAudio = true
	// On a live stream the left may be another receiver, whose station has yet to send.
	onlyRight := byRight && !byLeft && j.patience == 0
	if onlyRight || j.power[right] > silent*j.power[left] && (byRight || !byLeft) {
		return false, audio.Right
	}
	return false, audio.Left
}

func (j *stereoJudge) mayBeIQ() bool {
	const balanced = 2 // I and Q are within this ratio of powers, however poor the SDR
	return j.band != nil && j.power[left] < balanced*j.power[right] && j.power[right] < balanced*j.power[left]
}

func (j *stereoJudge) isIQ() bool {
	const (
		// The power around a signal that can just be read is 1.4 times that of noise. Each is measured to 3 %.
		oneSided = 1.2
		// An SDR's image is weaker than this. Two microphones can give one that is not.
		image, samePlace = 0.05, 50 // of the signal's power; Hz
	)
	if !j.mayBeIQ() {
		return false
	}
	if j.centre < modem.MinCentre || j.centre > modem.MaxCentre {
		return true
	}
	var found [2]float64 // above zero and below
	for _, candidate := range j.finder.Candidates() {
		for side, hz := range [2]float64{j.centre, -j.centre} {
			if math.Abs(candidate.Centre-hz) < samePlace {
				found[side] = candidate.Power
			}
		}
	}
	above, below := j.powerAt(j.centre), j.powerAt(-j.centre)
	return max(above, below) > oneSided*min(above, below) && min(found[0], found[1]) <= image*max(found[0], found[1])
}

// powerAt is that in a signal's width over the last few seconds.
func (j *stereoJudge) powerAt(hz float64) (sum float64) {
	channel := j.band.Channel(hz, j.shift)
	for baseband, more := channel.Next(hz); more; baseband, more = channel.Next(hz) {
		for _, z := range baseband {
			sum += real(z)*real(z) + imag(z)*imag(z)
		}
	}
	return sum
}
