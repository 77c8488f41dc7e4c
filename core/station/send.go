package station

import (
	"crypto/rand"
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/sitorgate/sitorgate/core"
)

// Limits on what Send takes.
const (
	MaxRecipients = 100
	maxTextBytes  = 1 << 20
)

// Outgoing is a text to be delivered.
type Outgoing struct {
	To       []core.Address
	From     string // shown to the reader of a mailbox
	Subject  string
	Text     string
	Priority core.Priority
	core.Handling
	// Cause is the ID of the message being handled, if any. The same text to the
	// same address is queued only once for it, so handling it again after a crash
	// sends nothing twice.
	Cause int64
}

// CausedByLog is the Cause of what a log hook sends. The log entries about such a
// delivery bypass the hooks, which could otherwise feed on them for ever.
const CausedByLog = -1

var errTooLong = fmt.Errorf("the text is too long: the limit is %d bytes", maxTextBytes)

// Send queues one delivery for each address. They are on the disk when it returns.
func (s *Station) Send(out Outgoing) ([]core.Delivery, error) {
	var cause *core.Message
	if out.Cause > 0 {
		stored, err := s.store.Message(out.Cause)
		if err != nil {
			return nil, fmt.Errorf("message %d: %w", out.Cause, err)
		}
		cause = &stored
	}
	deliveries, err := s.prepare(out, cause)
	if err != nil {
		return nil, err
	}
	return deliveries, s.enqueue(deliveries)
}

func (s *Station) enqueue(deliveries []core.Delivery) error {
	if err := s.Write(func(batch *Batch) error { return batch.Enqueue(deliveries) }); err != nil {
		return fmt.Errorf("cannot write to the store: %w", err)
	}
	return nil
}

// AddBridge lets an extension, while it starts, take the addresses of a scheme.
func (s *Station) AddBridge(scheme string, bridge core.Bridge) error {
	return s.addLane(&lane{scheme: scheme, bridge: bridge})
}

func (s *Station) addLane(added *lane) error {
	if !schemeName.MatchString(added.scheme) {
		return fmt.Errorf("%q cannot be a scheme: use small letters, digits and -", added.scheme)
	}
	if !s.queue.add(added) {
		return fmt.Errorf("another bridge already takes %s: addresses", added.scheme)
	}
	return nil
}

// Resolve checks an address, and returns it as the queue would hold it.
func (s *Station) Resolve(to core.Address) (core.Address, error) { return s.queue.resolve(to) }

var schemeName = regexp.MustCompile(`^[a-z][a-z0-9-]*$`)

func (s *Station) prepare(out Outgoing, cause *core.Message) ([]core.Delivery, error) {
	switch {
	case len(out.To) == 0:
		return nil, errors.New("there is no address to send to")
	case len(out.To) > MaxRecipients:
		return nil, fmt.Errorf("%d addresses are too many: the limit is %d", len(out.To), MaxRecipients)
	case len(out.Subject)+len(out.Text) > maxTextBytes:
		return nil, errTooLong
	}
	text, occasion := s.draft(out, cause)
	return s.queue.copies(text, out.To, occasion)
}

// draft returns a delivery with no address yet, and what its key is made from.
func (s *Station) draft(out Outgoing, cause *core.Message) (text core.Delivery, occasion string) {
	occasion = rand.Text()
	if cause != nil {
		occasion = fmt.Sprint(cause.ID, cause.Revision, cause.Received.UnixMilli())
		// Whatever a message causes keeps its trail, so no chain of routes and scripts can loop.
		if cause.Envelope != nil {
			out.Via = cause.Envelope.Via
		}
	}
	now := time.Now()
	return core.Delivery{
		Handling: out.Handling, MessageID: out.Cause, From: out.From, Subject: out.Subject, Text: out.Text,
		Priority: min(max(out.Priority, core.Low), core.Distress),
		State:    core.Queued, Created: now, Expires: now.Add(s.queue.config.Load().Expiry),
	}, occasion
}
