package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/sounds"
)

func (b *bench) togetherTable() (string, error) {
	rows := table{{"Case", "SNR", "Errors when decoded alone", "Errors when decoded together"}}
	for _, snr := range []float64{-9, -10} {
		rates, err := b.mean(max(b.texts/4, 1), func(seed uint64) ([]float64, error) { return b.eightAtOnce(snr, seed) })
		if err != nil {
			return "", err
		}
		rows = append(rows, []string{"Eight signals 300 Hz apart", decibels(snr), percent(rates[0]), fmt.Sprintf("%s; the worst signal %s", percent(rates[1]), percent(rates[2]))})
	}
	for _, c := range []struct {
		name string
		hearing
	}{
		{"Three repeats of a NAVTEX message, no fading", hearing{path{snr: -14.3}, 3, false}},
		{"Three repeats of a NAVTEX message, moderate fading", hearing{path{snr: -10.7, fading: "moderate"}, 3, false}},
		{"Two radios that hear one broadcast, moderate fading", hearing{path{snr: -8, fading: "moderate"}, 2, true}},
	} {
		rates, err := b.mean(2*b.texts, func(seed uint64) ([]float64, error) { return b.merge(c.hearing, seed) })
		if err != nil {
			return "", err
		}
		rows = append(rows, []string{c.name, decibels(c.snr), percent(rates[0]), fmt.Sprintf("%s, stored as %.1f messages", percent(rates[1]), rates[2])})
	}
	return rows.String(), nil
}

// eightAtOnce returns the mean errors of each signal alone in the noise, and the mean and the worst with --all.
func (b *bench) eightAtOnce(snr float64, seed uint64) ([]float64, error) {
	const signals, lowest, apart = 8, 550, 300
	var texts [signals]string
	var clips [signals]clip
	for i := range clips {
		var err error
		texts[i] = testkit.Traffic(signals*seed+uint64(i), textLength)
		if clips[i], err = b.unitSignal(texts[i], lowest+apart*float64(i), seed); err != nil {
			return nil, err
		}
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

// A hearing is how a station comes by several copies of a message. Each has its own noise and fading.
type hearing struct {
	path
	copies int
	atOnce bool // by as many radios
}

// merge returns the errors of the copies, those of the message that the station then rates best, and how many it holds.
func (b *bench) merge(h hearing, seed uint64) ([]float64, error) {
	const length = 500
	text, alone := "ZCZC EA42\n"+testkit.Traffic(seed, length)+"NNNN\n", 0.0
	folder, err := os.MkdirTemp(b.scratch, "")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	h.rate, h.centre = usualRate, peerCentre
	var configs []string
	for i := range h.copies {
		name := filepath.Join(folder, fmt.Sprint("copy", i))
		rate, err := b.saveCopy(name, text, h.path, uint64(h.copies)*seed+uint64(i))
		if err != nil {
			return nil, err
		}
		alone += rate / float64(h.copies)
		configs = append(configs, fmt.Sprintf("[[radio]]\naudio = %q\n", "file:"+name+".wav"))
	}
	if h.atOnce {
		configs = []string{strings.Join(configs, "")}
	}
	for _, config := range configs {
		if _, _, err := timed(b.stationCommand(folder, config)); err != nil {
			return nil, err
		}
	}
	list := exec.Command(b.program, "messages", "--json")
	list.Dir = folder
	messages, err := messagesFrom(list)
	return []float64{alone, testkit.ErrorRate(text, ratedBest(messages).Text), float64(len(messages))}, err
}

// saveCopy returns its error rate.
func (b *bench) saveCopy(name, text string, p path, seed uint64) (float64, error) {
	c, err := b.transmit(text, p, seed)
	if err != nil {
		return 0, err
	}
	if err := c.save(name); err != nil {
		return 0, err
	}
	messages, err := b.decode(name)
	heard, _ := joined(messages)
	return testkit.ErrorRate(text, heard), err
}

// ratedBest chooses as a user must, without the true text: by the most characters that are reported to be right.
func ratedBest(messages []core.Message) core.Message {
	right := func(m core.Message) float64 { return float64(len(m.Text)) * (1 - m.ErrorRate) }
	return slices.MaxFunc(append(messages, core.Message{}), func(a, b core.Message) int { return cmp.Compare(right(a), right(b)) })
}
