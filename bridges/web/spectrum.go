package web

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/sitorgate/sitorgate/modem"
)

const (
	spectrumSize = 1024
	binWidth     = float64(modem.BandRate) / spectrumSize
	shownBins    = 448 // 3500 Hz
	floorDB      = -120
	rowsInSecond = 10
)

type spectrumEvent struct {
	Radio string `json:"radio"`
	// StartHz is that of the first bin. It is a radio frequency if the radio's dial is known.
	StartHz float64 `json:"start_hz"`
	BinHz   float64 `json:"bin_hz"`
	// Bins are in half decibels above -120 dB of full scale.
	Bins   []byte  `json:"bins"`
	PeakDB float64 `json:"peak_db"`
}

// A spectrum is one radio's. The radio's goroutine only copies samples, and only while someone looks.
type spectrum struct {
	wanted atomic.Bool

	mutex sync.Mutex
	fresh []float32
	rate  int

	resampler     *modem.Resampler
	resampledRate int // a source may come back at another
	band          []float32
	periodogram   *modem.Periodogram
}

func (s *spectrum) hear(samples []float32, rate int) {
	if !s.wanted.Load() {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	// Audio that is faster than real time is shown only in part.
	if s.rate = rate; len(s.fresh) < rate {
		s.fresh = append(s.fresh, samples...)
	}
}

func (s *spectrum) row(wanted bool) (row spectrumEvent, fresh bool) {
	s.wanted.Store(wanted)
	s.mutex.Lock()
	samples, rate := s.fresh, s.rate
	s.fresh = nil
	s.mutex.Unlock()
	if len(samples) == 0 {
		return row, false
	}
	if rate != s.resampledRate {
		s.periodogram, s.resampler, s.resampledRate = modem.NewPeriodogram(spectrumSize), modem.NewResampler(rate), rate
	}
	const frames, hop = 3, spectrumSize / 4
	s.band = append(s.band, s.resampler.Process(samples)...)
	s.band = s.band[max(0, len(s.band)-spectrumSize-(frames-1)*hop):]
	if len(s.band) < spectrumSize+(frames-1)*hop {
		return row, false
	}
	power := make([]float64, shownBins)
	for n := range frames {
		s.periodogram.Add(power, s.band[n*hop:])
	}
	return newRow(power, frames, binWidth, samples), true
}

// newRow takes the sum of some frames' power, and the samples whose peak is to be shown.
func newRow(power []float64, frames int, binHz float64, samples []float32) spectrumEvent {
	var peak float32
	for _, sample := range samples {
		peak = max(peak, sample, -sample)
	}
	row := spectrumEvent{BinHz: binHz, Bins: make([]byte, len(power)), PeakDB: math.Round(max(20*math.Log10(float64(peak)), floorDB))}
	for i := range power {
		row.Bins[i] = byte(min(max(2*(10*math.Log10(power[i]/float64(frames))-floorDB), 0), math.MaxUint8))
	}
	return row
}
