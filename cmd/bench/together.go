package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/sounds"
)

func (b *bench) togetherTable() (string, error) {
	rows := table{{"Case", "SNR", "Each alone", "Together"}}
	for _, snr := range []float64{-9, -10} {
		rates, err := b.mean(max(b.texts/4, 1), func(seed uint64) ([]float64, error) { return b.eightAtOnce(snr, seed) })
		if err != nil {
			return "", err
		}
		rows = append(rows, []string{"Eight signals 300 Hz apart", decibels(snr), percent(rates[0]), fmt.Sprintf("%s; the worst %s", percent(rates[1]), percent(rates[2]))})
	}
	for _, p := range []path{{snr: -14.3}, {snr: -10.7, fading: "moderate"}} {
		rates, err := b.mean(2*b.texts, func(seed uint64) ([]float64, error) { return b.threeRepeats(p, seed) })
		if err != nil {
			return "", err
		}
		rows = append(rows, []string{
			"Three copies of a NAVTEX message, " + cmp.Or(p.fading, "no") + " fading", decibels(p.snr), percent(rates[0]),
			fmt.Sprintf("%s, in %.1f messages", percent(rates[1]), rates[2]),
		})
	}
	return rows.String(), nil
}

// eightAtOnce returns the mean errors of each signal alone in the noise, and the mean and the worst with --all.
func (b *bench) eightAtOnce(snr float64, seed uint64) ([]float64, error) {
	const signals, lowest, apart, clean = 8, 550, 300, 60
	var texts [signals]string
	var clips [signals]clip
	for i := range clips {
		var err error
		texts[i] = testkit.Traffic(signals*seed+uint64(i), textLength)
		if clips[i], err = b.transmit(texts[i], path{rate: usualRate, centre: lowest + apart*float64(i), snr: clean}, seed); err != nil {
			return nil, err
		}
		clips[i].scaled(1 / float64(slices.Max(clips[i].samples)))
		// Real stations are not in step.
		clips[i].samples = append(make([]float32, i*usualRate*113/1000), clips[i].samples...)
	}
	hear := func(from, to int, flags ...string) (mean, worst float64, err error) {
		mix := clip{rate: usualRate}
		for _, c := range clips[from:to] {
			mix.samples = append(mix.samples, make([]float32, max(len(c.samples)-len(mix.samples), 0))...)
			for n, sample := range c.samples {
				mix.samples[n] += sample
			}
		}
		sounds.AddNoise(mix.samples, sounds.NoiseLevel(usualRate, snr), seed)
		err = b.withSaved(mix, func(name string) error {
			messages, err := b.decode(name, flags...)
			for i := from; i < to; i++ {
				text, _ := joined(slices.DeleteFunc(slices.Clone(messages), func(m core.Message) bool { return math.Abs(m.Centre-lowest-apart*float64(i)) > apart/2 }))
				rate := testkit.ErrorRate(texts[i], text)
				mean, worst = mean+rate/signals, max(worst, rate)
			}
			return err
		})
		return mean, worst, err
	}
	alone := 0.0
	for i := range signals {
		share, _, err := hear(i, i+1)
		if alone += share; err != nil {
			return nil, err
		}
	}
	mean, worst, err := hear(0, signals, "--all")
	return []float64{alone, mean, worst}, err
}

// threeRepeats returns the errors of the copies, those of the best message that a station then holds, and how many it holds.
func (b *bench) threeRepeats(p path, seed uint64) ([]float64, error) {
	const copies, length = 3, 500
	text, alone := "ZCZC EA42\n"+testkit.Traffic(seed, length)+"NNNN\n", 0.0
	folder, err := os.MkdirTemp(b.scratch, "")
	if err != nil {
		return nil, err
	}
	p.rate, p.centre = usualRate, peerCentre
	for i := range uint64(copies) {
		c, err := b.transmit(text, p, copies*seed+i)
		if err != nil {
			return nil, err
		}
		err = b.withSaved(c, func(name string) error {
			messages, err := b.decode(name)
			heard, _ := joined(messages)
			if alone += testkit.ErrorRate(text, heard) / copies; err == nil {
				_, _, err = timed(b.stationCommand(folder, fmt.Sprintf("[[radio]]\naudio = %q\n", "file:"+name+".wav")))
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	list := exec.Command(b.program, "messages", "--json")
	list.Dir = folder
	messages, err := messagesFrom(list)
	best := 1.0
	for _, m := range messages {
		best = min(best, testkit.ErrorRate(text, m.Text))
	}
	return []float64{alone, best, float64(len(messages))}, err
}
