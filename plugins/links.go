package plugins

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

const (
	// neglectFactor times the hook's time limit is how long it may leave an open link alone.
	neglectFactor = 6
	maxDialling   = 16
)

var errTurnOver = errors.New("the far end has handed over")

// links are the dialogues that one child holds.
type links struct {
	dialling atomic.Int32

	mutex sync.Mutex
	held  map[int64]*heldLink
	last  int64
}

type heldLink struct {
	dialogue *station.Dialogue
	acting   sync.Mutex
	lastAct  atomic.Pointer[time.Time] // nil during one that waits on the link
}

func (h *heldLink) touch() { h.lastAct.Store(new(time.Now())) }

func (l *links) add(h *heldLink) int64 {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.last++; l.held == nil {
		l.held = map[int64]*heldLink{}
	}
	l.held[l.last] = h
	return l.last
}

func (l *links) remove(id int64) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	delete(l.held, id)
}

// talk runs the link hook. It has no deadline while it keeps using the link, and
// the usual one from when the link ends.
func (c *child) talk(ctx context.Context, dialogue *station.Dialogue, token int64) (handled bool, err error) {
	held := &heldLink{dialogue: dialogue}
	held.touch()
	info := linkToWire(dialogue.LinkInfo)
	info.Link, info.Token = c.links.add(held), token
	defer c.links.remove(info.GetLink())
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go func() { cancel(held.overdue(ctx, c.plugin.currentConfig().Timeout)) }()
	reply, err := c.hooks.OnLink(ctx, info)
	if err != nil && ctx.Err() != nil {
		return false, context.Cause(ctx)
	}
	return !reply.GetPass(), c.explain(err)
}

func (h *heldLink) overdue(ctx context.Context, timeout time.Duration) error {
	for pause.For(ctx, timeout/10) {
		if h.dialogue.Status().State == onair.Ended {
			pause.For(ctx, timeout)
			return fmt.Errorf("the hook went on for over %v after its link had ended", timeout)
		}
		if last := h.lastAct.Load(); last != nil && time.Since(*last) > neglectFactor*timeout {
			return fmt.Errorf("the hook left its link alone for over %v, neither reading nor writing", neglectFactor*timeout)
		}
	}
	return nil
}

// dial makes a call for the child, and gives it the link or the reason that there is none.
func (c *child) dial(request *pluginv1.CallRequest) error {
	to, err := ident.Parse(request.GetTo())
	switch {
	case err != nil:
		return err
	case request.GetToken() == 0:
		return errors.New("a call needs a token that is not zero")
	case c.links.dialling.Load() >= maxDialling:
		return fmt.Errorf("%d calls are already waiting, which is the limit", maxDialling)
	case !c.plugin.hold(c):
		return errors.New("a call can be made only from a hook, and not while the script or plugin is being reloaded")
	}
	c.links.dialling.Add(1)
	go func() {
		defer c.calls.Done()
		defer c.links.dialling.Add(-1)
		p, answered := c.plugin, false
		err := p.station.Call(p.lifetime, request.GetRadio(), to, func(dialogue *station.Dialogue) {
			answered = true
			if _, err := c.talk(p.lifetime, dialogue, request.GetToken()); err != nil {
				p.report("link", err)
				dialogue.Abandon()
			}
		})
		if !answered {
			p.report("link", c.call(p.lifetime, p.currentConfig().Timeout, func(ctx context.Context, c *child) error {
				_, err := c.hooks.OnLink(ctx, &pluginv1.LinkInfo{Peer: to.String(), Token: request.GetToken(), Failure: err.Error()})
				return err
			}))
		}
	}()
	return nil
}

func (l *links) act(ctx context.Context, s *station.Station, request *pluginv1.LinkRequest) (*pluginv1.LinkResult, error) {
	l.mutex.Lock()
	held := l.held[request.GetLink()]
	l.mutex.Unlock()
	if held == nil {
		return nil, errors.New("the link's hook has returned, so the link can no longer be used")
	}
	held.acting.Lock()
	defer held.acting.Unlock()
	held.lastAct.Store(nil)
	defer held.touch()

	text, err := perform(ctx, s, held.dialogue, request)
	status := held.dialogue.Status()
	result := &pluginv1.LinkResult{Text: text, Quality: &pluginv1.LinkQuality{
		Snr: status.SNR, Sent: int32(status.Acknowledged), Received: int32(status.Received),
		Waiting: int32(status.Queued - status.Acknowledged), Repeats: int32(status.Repeats),
	}}
	switch {
	case errors.Is(err, station.ErrTimeout):
		result.End = pluginv1.LinkEnd_LINK_END_TIMEOUT
	case errors.Is(err, onair.ErrEnded):
		result.End = pluginv1.LinkEnd_LINK_END_CLOSED
	case errors.Is(err, errTurnOver):
		result.End = pluginv1.LinkEnd_LINK_END_TURN_OVER
	case err != nil:
		return nil, err
	}
	return result, nil
}

func perform(ctx context.Context, s *station.Station, d *station.Dialogue, request *pluginv1.LinkRequest) (string, error) {
	switch patience := seconds(request.GetTimeoutSeconds()); request.GetAction() {
	case pluginv1.LinkAction_LINK_ACTION_STATUS:
	case pluginv1.LinkAction_LINK_ACTION_WRITE:
		return "", d.Write(request.GetText())
	case pluginv1.LinkAction_LINK_ACTION_FLUSH:
		return "", d.Flush(ctx)
	case pluginv1.LinkAction_LINK_ACTION_READ_LINE:
		return d.ReadLine(ctx, patience, request.GetMarks()...)
	case pluginv1.LinkAction_LINK_ACTION_READ_IN_TURN:
		text, over, err := d.ReadInTurn(ctx, patience, request.GetMarks()...)
		if over {
			return "", errTurnOver
		}
		return text, err
	case pluginv1.LinkAction_LINK_ACTION_ASK:
		return d.Ask(ctx, request.GetText(), patience)
	case pluginv1.LinkAction_LINK_ACTION_WHO_ARE_YOU:
		return d.WhoAreYou(ctx, patience)
	case pluginv1.LinkAction_LINK_ACTION_HAND_OVER:
		d.HandOver()
	case pluginv1.LinkAction_LINK_ACTION_BREAK_IN:
		d.BreakIn()
	case pluginv1.LinkAction_LINK_ACTION_HANG_UP:
		d.HangUp()
	case pluginv1.LinkAction_LINK_ACTION_SET_ALPHABET:
		alphabet, err := code.ParseAlphabet(request.GetText())
		if err != nil {
			return "", err
		}
		d.SetAlphabet(alphabet)
	case pluginv1.LinkAction_LINK_ACTION_JOIN:
		return s.Join(ctx, d, core.Address(request.GetText()))
	default:
		return "", fmt.Errorf("this station does not know link action %d: install a newer sitorgate", request.GetAction())
	}
	return "", nil
}
