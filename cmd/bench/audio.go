package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
	"github.com/sitorgate/sitorgate/modem/channel"
)

const (
	usualRate  = 11025
	peerCentre = 1000
	textLength = 1500
)

type clip struct {
	rate    int
	samples []float32
}

// A path is how one broadcast is sent and what befalls it.
type path struct {
	rate   int
	centre float64
	snr    float64
	fading string // "" for none
	jumps  bool   // the transmitter's phase breaks at each change of tone
}

func (b *bench) transmit(text string, p path, seed uint64) (clip, error) {
	if b.transmitter == "" {
		return transmitOurselves(text, p, seed), nil
	}
	folder, err := os.MkdirTemp(b.scratch, "")
	if err != nil {
		return clip{}, err
	}
	defer os.RemoveAll(folder)
	textFile, wav := filepath.Join(folder, "text"), filepath.Join(folder, "wav")
	if err := os.WriteFile(textFile, []byte(text), 0o600); err != nil {
		return clip{}, err
	}
	command := exec.Command(testkit.Python, b.transmitter, "make", textFile, wav,
		fmt.Sprint("--snr=", p.snr), fmt.Sprint("--centre=", p.centre), "--rate="+strconv.Itoa(p.rate), fmt.Sprint("--seed=", seed))
	if p.fading != "" {
		command.Args = append(command.Args, "--channel="+p.fading)
	}
	if p.jumps {
		command.Args = append(command.Args, "--phase-jumps")
	}
	if said, err := command.CombinedOutput(); err != nil {
		return clip{}, fmt.Errorf("%s: %w: %s", b.transmitter, err, said)
	}
	return readClip(wav)
}

func transmitOurselves(text string, p path, seed uint64) clip {
	const quiet = 3 // seconds at each end
	elements, _ := radio.Broadcast{Text: text}.Elements()
	burst := modem.Burst{At: quiet, Elements: elements, Tones: modem.Tones{Centre: p.centre, Shift: modem.DefaultShift}}
	transmitter, samples := modem.NewTransmitter(p.rate, modem.DefaultLevel), make([]float32, int(burst.End()+quiet)*p.rate)
	transmitter.Send(burst)
	transmitter.Fill(samples)
	fading, _ := channel.ParseFading(p.fading)
	channel.New(channel.Options{Rate: p.rate, Level: modem.DefaultLevel, SNR: p.snr, Fading: fading, Seed: seed}).Process(samples)
	return clip{p.rate, samples}
}

func readClip(name string) (clip, error) {
	file, err := os.Open(name)
	if err != nil {
		return clip{}, err
	}
	defer file.Close()
	reader, err := audio.NewReader(file, 0, audio.Left)
	if err != nil {
		return clip{}, err
	}
	c, piece := clip{rate: reader.Rate}, make([]float32, 1<<16)
	for {
		n, err := reader.Read(piece)
		if errors.Is(err, io.EOF) {
			return c, nil
		} else if err != nil {
			return c, err
		}
		c.samples = append(c.samples, piece[:n]...)
	}
}

func (c clip) deviation() float64 {
	var sum float64
	for _, sample := range c.samples {
		sum += float64(sample * sample)
	}
	return math.Sqrt(sum / float64(len(c.samples)))
}

// scaled returns the clip, multiplied in place.
func (c clip) scaled(by float64) clip {
	for i := range c.samples {
		c.samples[i] *= float32(by)
	}
	return c
}

// save writes the clip, just short of full scale, as name.wav and name.raw.
func (c clip) save(name string) error {
	rest := c.scaled(0.9 / float64(max(slices.Max(c.samples), -slices.Min(c.samples)))).samples
	return errors.Join(
		os.WriteFile(name+".raw", audio.AppendPCM(nil, rest), 0o600),
		audio.CreateWAV(name+".wav", c.rate, float64(len(rest))/float64(c.rate), func(out []float32) { rest = rest[copy(out, rest):] }))
}
