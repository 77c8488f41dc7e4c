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
)

type spectrumEvent struct {
	Radio string  `json:"radio"`
	BinHz float64 `json:"bin_hz"`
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

	resampler   *modem.Resampler
	band        []float32
	periodogram *modem.Periodogram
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
	if s.periodogram == nil {
		s.periodogram, s.resampler = modem.NewPeriodogram(spectrumSize), modem.NewResampler(rate)
	}
	var peak float32
	for _, sample := range samples {
		peak = max(peak, sample, -sample)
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
	row = spectrumEvent{BinHz: binWidth, Bins: make([]byte, shownBins), PeakDB: math.Round(max(20*math.Log10(float64(peak)), floorDB))}
	for i := range power {
		row.Bins[i] = byte(min(max(2*(10*math.Log10(power[i]/frames)-floorDB), 0), math.MaxUint8))
	}
	return row, true
}
