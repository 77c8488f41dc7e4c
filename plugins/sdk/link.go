package sdk

import (
	"context"
	"errors"
	"time"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// OnLink may return any of these without it counting as a failure.
var (
	ErrClosed  = errors.New("closed")  // the link is over
	ErrTimeout = errors.New("timeout") // the far end sent nothing for as long as a read would wait
	ErrPass    = errors.New("pass")    // this plugin leaves the link to the next extension
)

// ErrTurnOver ends a ReadInTurn. The link goes on.
var ErrTurnOver = errors.New("over")

// Quality is a link's signal and counts.
type Quality = pluginv1.LinkQuality

// A Link is an ARQ link. It passes the turn as needed: writing takes it when the
// far end hands over or pauses, and reading gives it back.
//
// A timeout is time on the air with no character passing either way. Zero is a minute.
type Link struct {
	Radio    string
	Peer     string // an MMSI or letters; empty for a caller with a 4-signal call
	Called   string
	Outgoing bool

	id     int64
	client pluginv1.StationClient
}

// A Talk gets the link of a call that the plugin made, or why there is none.
type Talk func(ctx context.Context, link *Link, failure error) error

// Call calls a station on the named radio, or the first that transmits. It returns
// at once, and talk runs later as OnLink would.
func (s *Station) Call(ctx context.Context, to, radio string, talk Talk) error {
	token := s.dialled.add(func(int64) Talk { return talk })
	_, err := s.client.Call(ctx, &pluginv1.CallRequest{To: to, Radio: radio, Token: token})
	if err != nil {
		s.dialled.take(token)
	}
	return err
}

func (l *Link) act(ctx context.Context, action pluginv1.LinkAction, text string, timeout time.Duration, marks ...string) (string, error) {
	result, err := l.client.LinkAct(ctx, &pluginv1.LinkRequest{Link: l.id, Action: action, Text: text, TimeoutSeconds: timeout.Seconds(), Marks: marks})
	switch result.GetEnd() {
	case pluginv1.LinkEnd_LINK_END_NONE:
		return result.GetText(), err
	case pluginv1.LinkEnd_LINK_END_TIMEOUT:
		return "", ErrTimeout
	case pluginv1.LinkEnd_LINK_END_TURN_OVER:
		return "", ErrTurnOver
	default:
		return "", ErrClosed
	}
}

func (l *Link) order(ctx context.Context, action pluginv1.LinkAction, text string) error {
	_, err := l.act(ctx, action, text, 0)
	return err
}

// Write queues text, and returns at once.
func (l *Link) Write(ctx context.Context, text string) error {
	return l.order(ctx, pluginv1.LinkAction_LINK_ACTION_WRITE, text)
}

// Flush waits until all that was written has been acknowledged.
func (l *Link) Flush(ctx context.Context) error {
	return l.order(ctx, pluginv1.LinkAction_LINK_ACTION_FLUSH, "")
}

// ReadLine returns the far end's next line. The end of its turn ends a line too, as does
// any of the marks, which stays in it.
func (l *Link) ReadLine(ctx context.Context, timeout time.Duration, marks ...string) (string, error) {
	return l.act(ctx, pluginv1.LinkAction_LINK_ACTION_READ_LINE, "", timeout, marks...)
}

// ReadInTurn is as ReadLine, but hands over only if something has been written since the last time.
// Otherwise it keeps the turn, and returns ErrTurnOver.
func (l *Link) ReadInTurn(ctx context.Context, timeout time.Duration, marks ...string) (string, error) {
	return l.act(ctx, pluginv1.LinkAction_LINK_ACTION_READ_IN_TURN, "", timeout, marks...)
}

// Ask sends a line, hands over, and returns the first line after that which is not blank.
func (l *Link) Ask(ctx context.Context, question string, timeout time.Duration) (string, error) {
	return l.act(ctx, pluginv1.LinkAction_LINK_ACTION_ASK, question, timeout)
}

// WhoAreYou returns the far end's answer-back.
func (l *Link) WhoAreYou(ctx context.Context, timeout time.Duration) (string, error) {
	return l.act(ctx, pluginv1.LinkAction_LINK_ACTION_WHO_ARE_YOU, "", timeout)
}

// HandOver gives the far end the turn, once what was written has gone.
func (l *Link) HandOver(ctx context.Context) error {
	return l.order(ctx, pluginv1.LinkAction_LINK_ACTION_HAND_OVER, "")
}

// BreakIn takes the turn now, without waiting for a pause.
func (l *Link) BreakIn(ctx context.Context) error {
	return l.order(ctx, pluginv1.LinkAction_LINK_ACTION_BREAK_IN, "")
}

// HangUp ends the link once what was written has gone.
func (l *Link) HangUp(ctx context.Context) error {
	return l.order(ctx, pluginv1.LinkAction_LINK_ACTION_HANG_UP, "")
}

// SetAlphabet changes the alphabet for the rest of the link.
func (l *Link) SetAlphabet(ctx context.Context, name string) error {
	return l.order(ctx, pluginv1.LinkAction_LINK_ACTION_SET_ALPHABET, name)
}

// Join connects the link to a line, such as "operator:OPR", until either ends it.
// It returns "", or a service code such as ABS for why there was no connection.
func (l *Link) Join(ctx context.Context, line string) (string, error) {
	return l.act(ctx, pluginv1.LinkAction_LINK_ACTION_JOIN, line, 0)
}

// Quality returns the signal and the counts so far.
func (l *Link) Quality(ctx context.Context) (*Quality, error) {
	result, err := l.client.LinkAct(ctx, &pluginv1.LinkRequest{Link: l.id})
	return result.GetQuality(), err
}
