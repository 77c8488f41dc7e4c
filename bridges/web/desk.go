package web

import (
	"context"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core/station"
)

const (
	ringTime = time.Minute
	// turnTime is how long the operator may keep a ship waiting for an answer.
	turnTime = 3 * time.Minute
)

// A desk holds the ships that have asked for the operator, by radio.
type desk struct {
	mutex sync.Mutex
	calls map[string]*operatorCall
}

func (d *desk) call(radio string) *operatorCall {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.calls[radio]
}

func (d *desk) state(radio string) string {
	call := d.call(radio)
	if call == nil {
		return ""
	}
	return map[bool]string{false: "ringing", true: "connected"}[call.answered.Err() != nil]
}

// An operatorCall implements station.Line.
type operatorCall struct {
	answered, cleared context.Context
	answer, clear     context.CancelFunc
	handedOver        chan struct{}
	leave             func()

	mutex sync.Mutex
	typed string
}

// Connect rings on every open console. With none open, nobody is there.
func (c *Console) Connect(ctx context.Context, _ string, caller station.LinkInfo) (station.Line, error) {
	if c.feed.viewers() == 0 {
		return nil, station.Absent
	}
	call := &operatorCall{handedOver: make(chan struct{}, 1)}
	call.answered, call.answer = context.WithCancel(context.Background())
	call.cleared, call.clear = context.WithCancel(c.ctx)
	call.leave = func() {
		c.desk.mutex.Lock()
		defer c.desk.mutex.Unlock()
		if call.clear(); c.desk.calls[caller.Radio] == call {
			delete(c.desk.calls, caller.Radio)
		}
	}
	c.desk.mutex.Lock()
	c.desk.calls[caller.Radio] = call
	c.desk.mutex.Unlock()
	select {
	case <-call.answered.Done():
		c.feed.note(caller.Radio, "The operator is on the line")
		return call, nil
	case <-call.cleared.Done():
	case <-ctx.Done():
	case <-time.After(ringTime):
	}
	call.leave()
	return nil, station.Absent
}

func (o *operatorCall) say(text string, handOver bool) error {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if len(o.typed)+len(text) > maxBodyBytes {
		return conflict("too much text is waiting to be sent: wait until some has gone")
	}
	o.answer()
	if o.typed += text; handOver || text != "" {
		select {
		case o.handedOver <- struct{}{}:
		default:
		}
	}
	return nil
}

// Say has nothing to do: the console shows all that a link receives.
func (o *operatorCall) Say(context.Context, string) error { return o.cleared.Err() }

// Listen returns what the operator has sent. Each sending is a whole turn.
func (o *operatorCall) Listen(ctx context.Context) (_ string, err error) {
	select {
	case <-o.handedOver:
	case <-o.cleared.Done():
		err = io.EOF
	case <-ctx.Done():
		err = ctx.Err()
	case <-time.After(turnTime):
		err = io.EOF
	}
	o.mutex.Lock()
	defer o.mutex.Unlock()
	text := strings.TrimRight(o.typed, "\n")
	o.typed = ""
	return text, err
}

func (o *operatorCall) Close() error {
	o.leave()
	return nil
}
