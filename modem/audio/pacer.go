package audio

import (
	"runtime"
	"time"
)

// A pacer has a live stream read a few times a second, however small the pieces that its writer gives.
// Waking for each piece costs far more than decoding it. A stream that comes faster than real time is not held up.
type pacer struct {
	nap time.Duration // zero if the stream must be read at once
	// lead is how far the audio is ahead of twice real time.
	lead     time.Duration
	lastRead time.Time
}

const (
	longestNap  = 200 * time.Millisecond
	longestLead = time.Second
)

// newPacer takes the samples in a second, of all channels.
func newPacer(samples int) *pacer {
	// A nap fills no more than half of Linux's pipe with 32-bit samples. Other systems' pipes are too small for any.
	const halfPipe, shortestNap = 1 << 15, 20 * time.Millisecond
	nap := min(halfPipe*time.Second/time.Duration(4*samples), longestNap)
	if nap < shortestNap || runtime.GOOS != "linux" {
		nap = 0
	}
	return &pacer{nap: nap, lead: longestLead, lastRead: time.Now()}
}

// after returns how long to wait, now that so much audio has been read.
func (p *pacer) after(audio time.Duration, now time.Time) time.Duration {
	p.lead = max(p.lead-now.Sub(p.lastRead), 0)
	p.lead = min(p.lead+audio/2, longestLead)
	p.lastRead = now
	if p.lead > p.nap {
		return 0
	}
	return p.nap
}
