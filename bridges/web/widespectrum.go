package web

import (
	"math"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/modem"
)

// A wideSpectrum is that of a radio with IQ. The radio's goroutine only copies samples, and only while someone looks.
type wideSpectrum struct {
	wanted atomic.Bool

	mutex   sync.Mutex
	waiting []float32 // in pairs. An SDR sends half a second at once, and the rows are spread over that time

	periodogram *modem.Periodogram
	size        int
}

func (s *wideSpectrum) hear(pairs []float32, rate int) {
	if !s.wanted.Load() {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	// IQ that is faster than real time is shown only in part.
	if len(s.waiting) < 2*rate {
		s.waiting = append(s.waiting, pairs...)
	}
}

// shownBand returns the Hz from the middle that the receiver listens to, with a margin around its channels.
func shownBand(input onair.Input) (from, to float64) {
	const margin = 4000
	reach := min(float64(input.Rate)/2, modem.IQReach)
	if input.Dial == 0 || len(input.Channels) == 0 {
		return -reach, reach
	}
	from, to = max(slices.Min(input.Channels)-input.Dial-margin, -reach), min(slices.Max(input.Channels)-input.Dial+margin, reach)
	if from >= to {
		return -reach, reach
	}
	return from, to
}

func (s *wideSpectrum) row(wanted bool, input onair.Input) (row spectrumEvent, fresh bool) {
	const mostBins, mostFrames = 1400, 4
	if s.wanted.Store(wanted); !wanted || !input.IQ {
		s.forget()
		return row, false
	}
	from, to := shownBand(input)
	rate := float64(input.Rate)
	size := powerOfTwoUpTo(rate / (to - from) * mostBins)
	pairs := s.take(2 * max(size, input.Rate/rowsInSecond))
	if pairs == nil {
		return row, false
	}
	if size != s.size {
		s.periodogram, s.size = modem.NewPeriodogram(size), size
	}
	binHz := rate / float64(size)
	first := int(math.Ceil(from / binHz))
	power, frames := make([]float64, int(to/binHz)-first), min(len(pairs)/2/size, mostFrames)
	for n := range frames {
		s.periodogram.AddIQ(power, first, pairs[2*n*size:])
	}
	row = newRow(power, frames, binHz, pairs)
	row.StartHz = input.Dial + float64(first)*binHz
	return row, true
}

func powerOfTwoUpTo(limit float64) int { return 1 << (bits.Len(uint(limit)) - 1) }

// take returns nil unless so many values wait.
func (s *wideSpectrum) take(count int) (pairs []float32) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if len(s.waiting) >= count {
		pairs, s.waiting = s.waiting[:count], s.waiting[count:]
	}
	return pairs
}

func (s *wideSpectrum) forget() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.waiting = nil
}
