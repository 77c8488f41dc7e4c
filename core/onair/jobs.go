package onair

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/ptt"
)

var (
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
}

func (j *job) finish(err error) {
	if j.link != nil {
		j.link.fail(err)
	} else {
		j.done <- err
	}
}

func (r *Radio) submit(j *job) {
	if !r.config.Transmits() {
		j.finish(errReceiveOnly)
	} else if !r.currentJobs().Push(j) {
		j.finish(errStopped)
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
	const margin = 30 * time.Second // for the Morse identification
	length, limit := time.Duration(len(elements))*time.Second/modem.Baud, cmp.Or(r.config.Keying.MaxKeyDown, ptt.DefaultMaxKeyDown)
	if r.config.Transceiver.Morse != "" {
		length += margin
	}
	if length >= limit {
		return core.Permanent(fmt.Errorf("it would key the transmitter for %v, and the limit is %v: split the text, or raise the key-down limit", length.Round(time.Second), limit))
	}
	j := &job{ctx: ctx, elements: elements, done: make(chan error, 1)}
	r.submit(j)
	return <-j.done
}
