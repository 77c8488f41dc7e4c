package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/sounds"
)

// A condition is rows of the table of errors.
type condition struct {
	name    string
	snrs    []float64
	plotted bool
	// make returns a broadcast and its text.
	make func(snr float64, seed uint64) (clip, string, error)
}

// sent makes a condition's broadcasts. Spoil, if not nil, is told the signal's amplitude and the noise's deviation.
func (b *bench) sent(p path, spoil func(c clip, amplitude, noise float64, seed uint64)) func(float64, uint64) (clip, string, error) {
	return func(snr float64, seed uint64) (clip, string, error) {
		text := testkit.Traffic(seed, textLength)
		c, err := b.transmit(text, path{usualRate, peerCentre, snr, p.fading, p.jumps}, seed)
		if err == nil && spoil != nil {
			noise := sounds.NoiseLevel(c.rate, snr)
			amplitude := c.deviation() / math.Sqrt(0.5+noise*noise)
			spoil(c, amplitude, amplitude*noise, seed)
		}
		return c, text, err
	}
}

func (b *bench) unlikely(snr float64, seed uint64) (clip, string, error) {
	text := testkit.Unlikely(seed, textLength, testkit.Latin)
	c, err := b.transmit(text, path{rate: usualRate, centre: peerCentre, snr: snr}, seed)
	return c, text, err
}

func (b *bench) offAir(snr float64, seed uint64) (clip, string, error) {
	text, err := os.ReadFile(strings.TrimSuffix(b.recording, ".wav") + ".txt")
	if err != nil {
		return clip{}, "", err
	}
	c, err := readClip(b.recording)
	sounds.AddNoise(c.samples, math.Sqrt2*c.deviation()*sounds.NoiseLevel(c.rate, snr), seed)
	return c, string(text), err
}

func (b *bench) conditions() []condition {
	all := []condition{
		{"White noise", []float64{-3, -5, -7, -9, -10, -11, -11.8, -12, -13, -14}, true, b.sent(path{}, nil)},
		{"White noise, with unlikely texts", []float64{0, -7, -10, -11.8}, false, b.unlikely},
		{"Moderate fading", []float64{0, -3, -6, -9}, true, b.sent(path{fading: "moderate"}, nil)},
		{"Poor fading", []float64{0, -3, -6, -9}, true, b.sent(path{fading: "poor"}, nil)},
		{"Static crashes", []float64{-9, -10, -11}, false, b.sent(path{}, func(c clip, _, noise float64, seed uint64) {
			sounds.AddCrashes(c.samples, c.rate, noise, seed)
		})},
		{"A carrier 10 dB stronger, 300 Hz away", []float64{-9, -10}, false, b.sent(path{}, func(c clip, amplitude, _ float64, seed uint64) {
			sounds.AddCarrier(c.samples, c.rate, peerCentre+600*float64(seed%2)-300, math.Sqrt(10)*amplitude)
		})},
	}
	if b.transmitter != "" {
		all = append(all, condition{"Phase jumps at each change of tone", []float64{-7, -8, -9}, false, b.sent(path{jumps: true}, nil)})
	}
	if b.recording != "" {
		all = append(all, condition{"An off-air recording, with noise added", []float64{-6, -9}, false, b.offAir})
	}
	return all
}

func (b *bench) errorTable() (string, error) {
	rows := table{b.withPeer(b.peerName, "Channel", "SNR", "Sitorgate", "Sitorgate's own estimate")}
	var curves []curve
	for _, c := range b.conditions() {
		ours, theirs := curve{name: c.name}, curve{name: c.name, peer: true}
		for _, snr := range c.snrs {
			rates, err := b.mean(b.texts, func(seed uint64) ([]float64, error) { return b.errorRates(c, snr, seed) })
			if err != nil {
				return "", err
			}
			rows = append(rows, b.withPeer(percent(rates[2]), c.name, decibels(snr), percent(rates[0]), percent(rates[1])))
			ours.points, theirs.points = append(ours.points, point{snr, rates[0]}), append(theirs.points, point{snr, rates[2]})
		}
		if c.plotted {
			if curves = append(curves, ours); b.peer != "" {
				curves = append(curves, theirs)
			}
		}
	}
	source := "independent of Sitorgate"
	if b.transmitter == "" {
		source = "Sitorgate's own"
	}
	note := fmt.Sprintf("\nThe random seeds were %d to %d. The transmitter and channel are %s.\n", b.seed, b.seed+uint64(b.texts)-1, source)
	return rows.String() + note, os.WriteFile(filepath.Join(b.docs, "errors.svg"), plot(curves, b.peerName), 0o644)
}

// errorRates returns ours, that which we report, and the peer's.
func (b *bench) errorRates(under condition, snr float64, seed uint64) ([]float64, error) {
	c, text, err := under.make(snr, seed)
	if err != nil {
		return nil, err
	}
	s, err := b.score(c, text)
	return []float64{s.ours, s.reported, s.peers}, err
}

// Scores are error rates.
type scores struct{ ours, reported, peers float64 }

func (b *bench) score(c clip, text string) (s scores, err error) {
	err = b.withSaved(c, func(name string) error {
		messages, err := b.decode(name)
		if err != nil {
			return err
		}
		ours, reported := joined(messages)
		theirs, _, err := b.runPeer(name, c.rate)
		s = scores{testkit.ErrorRate(text, ours), reported, testkit.ErrorRate(text, theirs)}
		return err
	})
	return s, err
}
