package kiss

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/fanout"
	"github.com/sitorgate/sitorgate/internal/pause"
)

const (
	// turnBytes is how much is sent before the far end has its turn, unless one frame is larger.
	turnBytes = 1024
	maxTries  = 5
	// maxKept is the frames held for a client that has yet to connect.
	maxKept = 256
	// remembered is how many frames back a repeat is recognised. It is less than the sequence's cycle.
	remembered = 4 * maxQueued
)

// A queued frame keeps its sequence number through every repeat.
type queued struct {
	packet
	done func(error)
}

// A dataPort carries bytes unchanged.
type dataPort struct {
	Port
	bridge *Bridge
	work   chan struct{}

	mutex    sync.Mutex
	queue    []queued
	sequence byte
	recent   []string
	kept     [][]byte
	answered bool               // a caller's link has the queue
	giveWay  context.CancelFunc // withdraws our own call for one
}

func newDataPort(bridge *Bridge, config Port) *dataPort {
	// A restarted sender must not seem to be repeating itself.
	return &dataPort{Port: config, bridge: bridge, work: make(chan struct{}, 1), sequence: byte(rand.Uint32()), giveWay: func() {}}
}

func (p *dataPort) take(out outgoing) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.sequence++
	p.queue = append(p.queue, queued{packet{dataFlag | p.sequence&sequenceMask, out.data}, out.done})
	p.wake()
	return nil
}

func (p *dataPort) wake() {
	select {
	case p.work <- struct{}{}:
	default:
	}
}

// nextTurn returns the lines of the frames to send now, and the header of the last.
func (p *dataPort) nextTurn() (lines string, last byte) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	size := 0
	for i, q := range p.queue {
		if size += len(q.payload); i > 0 && size > turnBytes {
			break
		}
		lines, last = lines+q.line()+"\n", q.header
	}
	return lines, last
}

// finish ends the frames up to the one with a header, and reports whether that was queued.
func (p *dataPort) finish(header byte, result error) bool {
	p.mutex.Lock()
	count := slices.IndexFunc(p.queue, func(q queued) bool { return q.header == header }) + 1
	finished := p.queue[:count]
	p.queue = p.queue[count:]
	p.mutex.Unlock()
	for _, q := range finished {
		q.done(result)
	}
	return count > 0
}

func (p *dataPort) waiting() int {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return len(p.queue)
}

// deliver gives a frame to the clients, once. It reports false if it can be neither given nor kept.
func (p *dataPort) deliver(line string, data []byte) bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if slices.Contains(p.recent, line) {
		return true
	}
	encoded := frame{port: p.Number, data: data}.encode()
	if len(p.kept) > 0 || !p.bridge.server.Send(encoded) {
		if len(p.kept) == maxKept {
			return false
		}
		p.kept = append(p.kept, encoded)
	}
	p.recent = append(p.recent[max(0, len(p.recent)-remembered+1):], line)
	return true
}

func (p *dataPort) handOutKept(client *fanout.Client) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for len(p.kept) > 0 && client.Send(p.kept[0]) {
		p.kept = p.kept[1:]
	}
}

// hearBroadcast reports whether a text was data.
func (p *dataPort) hearBroadcast(text string) (isData bool) {
	lost := 0
	for line := range strings.SplitSeq(text, "\n") {
		switch received, whole := readPacket(line); {
		case line == greeting:
		case whole && received.isData() && p.deliver(line, received.payload):
			isData = true
		case line != "":
			lost++
		}
	}
	if lost > 0 && (isData || strings.HasPrefix(text, greeting+"\n")) {
		p.bridge.log.Warn("KISS frames in a broadcast were lost: they were damaged, or no client was connected", "port", p.Number, "lines", lost)
	}
	return isData
}

func (p *dataPort) run(ctx context.Context) {
	for tries := 0; ctx.Err() == nil; {
		attempt, giveWay := context.WithCancel(ctx)
		p.mutex.Lock()
		idle := len(p.queue) == 0 || p.answered
		p.giveWay = giveWay
		p.mutex.Unlock()
		if idle {
			select {
			case <-p.work:
			case <-ctx.Done():
			}
			tries = 0
		} else {
			tries = p.try(attempt, tries)
		}
		giveWay()
	}
	for p.waiting() > 0 {
		_, last := p.nextTurn()
		p.finish(last, errors.New("the station stopped"))
	}
}

// try makes one call or broadcast, and returns how many in a row have now failed.
func (p *dataPort) try(ctx context.Context, failures int) int {
	lines, last := p.nextTurn()
	var err error
	if p.Peer == "" {
		if err = p.bridge.station.Broadcast(ctx, p.Radio, radio.Broadcast{Text: greeting + "\n" + lines}); err == nil {
			p.finish(last, nil)
		}
	} else {
		progress := false
		err = p.bridge.station.Call(ctx, p.Radio, p.Peer, func(d *station.Dialogue) { progress = p.hold(d, true) })
		if err = cmp.Or(err, errNoData); progress {
			err = nil
		}
	}
	switch {
	case err == nil || ctx.Err() != nil:
		return 0
	case errors.Is(err, onair.ErrInhibited):
		p.pause(ctx, 1)
		return failures
	case failures+1 == maxTries || core.IsPermanent(err):
		p.finish(last, err)
		return 0
	}
	p.bridge.log.Warn("KISS frames could not be sent, and will be tried again", "port", p.Number, "error", err)
	// M.625 § 3.5.4 asks for a minute. Two stations that called each other at once must not do so again.
	const least, spread = 58, 45
	p.pause(ctx, least+spread*rand.Float64())
	return failures + 1
}

var errNoData = core.Permanent(errors.New("the station that was called took no frames: it needs a KISS data port on that radio"))

// pause goes by the radio's clock.
func (p *dataPort) pause(ctx context.Context, seconds float64) {
	const look = 20 * time.Millisecond
	start, _ := p.bridge.station.Radio(p.Radio)
	for now := start; now.Seconds < start.Seconds+seconds && ctx.Err() == nil; now, _ = p.bridge.station.Radio(p.Radio) {
		pause.For(ctx, look)
	}
}

// answer holds a caller's link. Our own frames use it too, unless they are for another station.
func (p *dataPort) answer(d *station.Dialogue) {
	ours := p.Peer == "" || d.Peer == "" || d.Peer == p.Peer || !p.Peer.Long()
	p.mutex.Lock()
	if p.answered = ours; ours {
		p.giveWay()
	}
	p.mutex.Unlock()
	p.hold(d, ours)
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.answered = false
	p.wake()
}
