package onair

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/internal/permit"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/ptt"
)

// maxJobs is how many calls and broadcasts may wait for one radio.
const maxJobs = 1024

var (
	errTooManyJobs = fmt.Errorf("%d calls and broadcasts are already waiting for the radio, which is the limit", maxJobs)
	errReceiveOnly = core.Permanent(errors.New("the radio is not set up to transmit: it needs a sound card with a PTT, or pcm audio"))
	errStopped     = errors.New("the radio's audio has stopped")
)

// A job is a call or a transmission, waiting for the radio or under way.
type job struct {
	ctx      context.Context
	link     *Link // or
	elements []bool
	done     chan error
	busyFor  float64 // seconds of audio
	permit   permit.Permit
	lastStep time.Time // by the wall clock
	// claimed is set by whoever begins or ends a waiting job. A withdrawal
	// ends it from another goroutine, since the audio's may be stalled.
	claimed atomic.Bool
}

// refuse ends a job that has not begun, unless that has been done.
func (j *job) refuse(err error) {
	if j.claimed.CompareAndSwap(false, true) {
		j.finish(err)
	}
}

// stale is asked at each step of a broadcast. It reports one that began in time, but has since been held up until past
// its expiry, by a stall of the audio or a computer's sleep.
func (j *job) stale() bool {
	const heldUp = 2 * time.Second
	before := j.lastStep
	j.lastStep = time.Now().Round(0)
	return !before.IsZero() && j.lastStep.Sub(before) > heldUp && j.permit.Expired()
}

func (j *job) finish(err error) {
	if j.link != nil {
		j.link.fail(err)
	} else {
		j.done <- err
	}
}

func (r *Radio) submit(j *job) {
	j.permit = permit.Of(j.ctx)
	switch jobs := r.jobs.Load(); {
	case !r.config.Transmits():
		j.finish(errReceiveOnly)
	case jobs.Push(j):
		j.permit.OnWithdrawal(func() { j.refuse(permit.ErrWithdrawn) })
	case jobs.Closed():
		j.finish(errStopped)
	default:
		j.finish(errTooManyJobs)
	}
}

// Call returns a link at once, so that text can be queued while the call waits for
// the radio and a clear channel. When ctx ends, it hangs up.
func (r *Radio) Call(ctx context.Context, to ident.ID) *Link {
	link := newLink(r.config.Transceiver.ARQ.Alphabet, Status{State: Waiting, Peer: to, Called: to, Outgoing: true})
	r.submit(&job{ctx: ctx, link: link})
	return link
}

// Transmit sends elements, such as a broadcast's, once the radio is free and the
// channel clear. It returns when the last is out. When ctx ends, it stops.
func (r *Radio) Transmit(ctx context.Context, elements []bool) error {
	const morseTime = 30 * time.Second // for the identification
	length, limit := time.Duration(len(elements))*time.Second/modem.Baud, cmp.Or(r.config.Keying.MaxKeyDown, ptt.DefaultMaxKeyDown)
	if r.config.Transceiver.Morse != "" {
		length += morseTime
	}
	if length >= limit {
		return core.Permanent(fmt.Errorf("it would key the transmitter for %v, and the limit is %v: split the text, or raise the key-down limit", length.Round(time.Second), limit))
	}
	j := &job{ctx: ctx, elements: elements, done: make(chan error, 1)}
	r.submit(j)
	look := time.NewTicker(flowCheck)
	defer look.Stop()
	for {
		select {
		case err := <-j.done:
			return err
		case <-look.C:
			// Stalled audio cannot say so itself. If it comes back, it finds the broadcast stale.
			if j.permit.Expired() && r.audioFault.Load() != nil {
				return permit.ErrWithdrawn
			}
		}
	}
}
