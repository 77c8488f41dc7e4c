package main

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/modem"
)

const iqSeconds = 120

func (b *bench) iqTable() (string, error) {
	programs, heading := []string{b.program}, []string{"IQ sample rate", "Share of one core"}
	if b.earlier != "" {
		programs, heading = append(programs, b.earlier), append(heading, "Share with the earlier release", "Speed-up")
	}
	rows := table{heading}
	for _, rate := range []int{1_024_000, 2_400_000} {
		name, text := filepath.Join(b.scratch, "iq.u8"), testkit.Traffic(b.seed, textLength)
		if err := writeIQ(name, rate, text, b.seed); err != nil {
			return "", err
		}
		row := []string{fmt.Sprintf("%g MHz", float64(rate)/1e6)}
		var runs []timedRun
		for _, program := range programs {
			runs = append(runs, func() (time.Duration, error) { return decodeIQ(program, name, rate, text) })
		}
		times, err := quickest(runs...)
		if err != nil {
			return "", err
		}
		for _, took := range times {
			row = append(row, percent(took.Seconds()/iqSeconds))
		}
		if b.earlier != "" {
			row = append(row, fmt.Sprintf("%.1f", times[1].Seconds()/times[0].Seconds()))
		}
		rows = append(rows, row)
	}
	return rows.String(), nil
}

func decodeIQ(program, name string, rate int, text string) (time.Duration, error) {
	command := exec.Command(program, "decode", "--iq", "u8", "--rate", strconv.Itoa(rate), name)
	command.Env = oneCore
	printed, took, err := timed(command)
	if firstLine, _, _ := strings.Cut(text, "\n"); err == nil && !strings.Contains(string(printed), firstLine) {
		err = fmt.Errorf("%s did not read the signal", command)
	}
	return took, err
}

// writeIQ saves what an RTL-SDR at 504 kHz gives of a broadcast on 518.
func writeIQ(name string, rate int, text string, seed uint64) error {
	const offset = 14_000                     // Hz
	const zero, amplitude, noise = 128, 3, 10 // steps of the converter
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	elements, _ := radio.Broadcast{Text: text}.Elements()
	out, random, phase := bufio.NewWriter(file), rand.New(rand.NewPCG(seed, 0)), 0.0
	for _, isB := range elements[:iqSeconds*modem.Baud] {
		hz := offset - modem.DefaultShift/2
		if isB {
			hz += modem.DefaultShift
		}
		for range rate / modem.Baud {
			phase += 2 * math.Pi * hz / float64(rate)
			q, i := math.Sincos(phase)
			// Flush reports any error.
			_ = out.WriteByte(byte(zero + amplitude*i + noise*random.NormFloat64()))
			_ = out.WriteByte(byte(zero + amplitude*q + noise*random.NormFloat64()))
		}
	}
	return errors.Join(out.Flush(), file.Close())
}
