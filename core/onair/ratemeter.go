package onair

import (
	"math"
	"time"
)

const (
	// burstTime is the most that a source is taken to hold back and then send at once. rtl_tcp holds half a second.
	burstTime = 2 * time.Second
	// meterSpan is how far back a rateMeter looks. That is enough to tell 240 kHz from 250, in the first minute.
	meterSpan = 2 * time.Minute
	// clockTolerance is far more than any clock is out by, and less than the step between two usual rates.
	clockTolerance = 0.005
)

// A rateMeter compares the seconds of audio that have come with the time that has passed.
type rateMeter struct {
	seconds  float64
	lastCame time.Time
	from     time.Time // before which a source may still be catching up
	readings []meterReading
}

type meterReading struct {
	at      time.Time
	seconds float64
}

// note takes the total so far. After a pause it starts again, since a pause says nothing of the rate.
func (m *rateMeter) note(now time.Time, seconds float64) {
	if seconds == m.seconds {
		if now.Sub(m.lastCame) > burstTime {
			m.readings = nil
		}
		return
	}
	if now.Sub(m.lastCame) > burstTime {
		m.readings, m.from = nil, now.Add(burstTime/2)
	}
	m.seconds, m.lastCame = seconds, now
	if now.Before(m.from) {
		return
	}
	m.readings = append(m.readings, meterReading{now, seconds})
	for now.Sub(m.readings[0].at) > meterSpan {
		m.readings = m.readings[1:]
	}
}

// speed returns the seconds of audio that come in a second, or zero if it is too soon to say. It is wrong if no burst could explain it.
func (m *rateMeter) speed() (speed float64, wrong bool) {
	if len(m.readings) == 0 {
		return 0, false
	}
	first, last := m.readings[0], m.readings[len(m.readings)-1]
	passed, came := last.at.Sub(first.at).Seconds(), last.seconds-first.seconds
	if passed < burstTime.Seconds() {
		return 0, false
	}
	return came / passed, math.Abs(came-passed) > burstTime.Seconds()+clockTolerance*passed
}
