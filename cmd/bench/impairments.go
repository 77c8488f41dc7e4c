package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/sounds"
)

// noiseless is an SNR at which the noise does not count.
const noiseless = 60

// unitSignal returns a clean broadcast of amplitude 1.
func (b *bench) unitSignal(text string, centre float64, seed uint64) (clip, error) {
	c, err := b.transmit(text, path{rate: usualRate, centre: centre, snr: noiseless}, seed)
	if err != nil {
		return c, err
	}
	return c.scaled(1 / float64(slices.Max(c.samples))), nil
}

// The figures of one impairment's trial.
const ourErrors, peersErrors, weAreBehind, figuresInTrial = 0, 1, 2, 3

func (b *bench) impairmentTable() (string, error) {
	trials := 4 * b.texts
	means, err := b.mean(trials, b.impairedTrials)
	if err != nil {
		return "", err
	}
	heading := []string{"Impairment", "Sitorgate"}
	if b.peer != "" {
		heading = append(heading, b.peerName, fmt.Sprintf("Trials (of %d) in which Sitorgate did worse", trials))
	}
	rows := table{heading}
	for i, impairment := range sounds.Impairments {
		m := means[i*figuresInTrial:]
		row := []string{impairment.Name, percent(m[ourErrors]), percent(m[peersErrors]), fmt.Sprintf("%.0f", m[weAreBehind]*float64(trials))}
		rows = append(rows, row[:len(heading)])
	}
	return rows.String(), nil
}

// impairedTrials spoils one broadcast in each way, and returns the figures of each in turn.
func (b *bench) impairedTrials(seed uint64) (figures []float64, err error) {
	const length, lowestSNR, highestSNR = 500, 8, 20
	text := "ZCZC EA41\n" + testkit.Traffic(seed, length) + "NNNN\n"
	clean, err := b.unitSignal(text, peerCentre, seed)
	if err != nil {
		return nil, err
	}
	var otherErr error
	other := func(centre float64) []float32 {
		var c clip
		c, otherErr = b.unitSignal(testkit.Traffic(^seed, length), centre, seed)
		return c.samples
	}
	for kind, impairment := range sounds.Impairments {
		random := rand.New(rand.NewPCG(seed, uint64(kind)))
		snr := lowestSNR + (highestSNR-lowestSNR)*random.Float64()
		scene := sounds.Scene{Samples: slices.Clone(clean.samples), Rate: clean.rate, Centre: peerCentre, SNR: snr, Other: other, Rand: random}
		impairment.Spoil(&scene)
		s, err := b.score(clip{clean.rate, scene.Samples}, text)
		if err = errors.Join(err, otherErr); err != nil {
			return nil, err
		}
		trial := [figuresInTrial]float64{ourErrors: s.ours, peersErrors: s.peers}
		if s.ours > s.peers {
			trial[weAreBehind] = 1
		}
		figures = append(figures, trial[:]...)
	}
	return figures, nil
}
