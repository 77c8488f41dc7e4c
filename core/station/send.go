package station

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base32"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
)

// Limits on what Send takes.
const (
	MaxRecipients = 100
	MaxTextBytes  = 1 << 20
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

var errTooLong = fmt.Errorf("the text is too long: the limit is %d bytes", MaxTextBytes)

// Send queues one delivery for each address. They are on the disk when it returns.
func (s *Station) Send(out Outgoing) ([]core.Delivery, error) {
	deliveries, err := s.prepare(out)
	if err != nil {
		return nil, err
	}
	return deliveries, s.enqueue(deliveries)
}

func (s *Station) enqueue(deliveries []core.Delivery) error {
	if err := s.store.Enqueue(deliveries); err != nil {
		return fmt.Errorf("cannot write to the store: %w", err)
	}
	s.queue.wake()
	return nil
}

// AddBridge lets an extension, while it starts, take the addresses of a scheme.
func (s *Station) AddBridge(scheme string, bridge core.Bridge) error {
	if !schemeName.MatchString(scheme) {
		return fmt.Errorf("%q cannot be a scheme: use small letters, digits and -", scheme)
	}
	if !s.queue.addBridge(scheme, bridge) {
		return fmt.Errorf("another bridge already takes %s: addresses", scheme)
	}
	return nil
}

var schemeName = regexp.MustCompile(`^[a-z][a-z0-9-]*$`)

func (s *Station) prepare(out Outgoing) ([]core.Delivery, error) {
	switch {
	case len(out.To) == 0:
		return nil, errors.New("there is no address to send to")
	case len(out.To) > MaxRecipients:
		return nil, fmt.Errorf("%d addresses are too many: the limit is %d", len(out.To), MaxRecipients)
	case len(out.Subject)+len(out.Text) > MaxTextBytes:
		return nil, errTooLong
	}
	occasion := rand.Text()
	if out.Cause > 0 {
		cause, err := s.store.Message(out.Cause)
		if err != nil {
			return nil, fmt.Errorf("message %d: %w", out.Cause, err)
		}
		occasion = fmt.Sprint(cause.ID, cause.Revision, cause.Received.UnixMilli())
	}
	now := time.Now()
	var deliveries []core.Delivery
	for _, to := range out.To {
		to, err := s.queue.resolve(to)
		if err != nil {
			return nil, err
		}
		sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q", occasion, to, out.Subject, out.Text))
		deliveries = append(deliveries, core.Delivery{
			Key:      strings.ToLower(base32.StdEncoding.EncodeToString(sum[:15])),
			Handling: out.Handling, MessageID: out.Cause, From: out.From, To: to, Subject: out.Subject, Text: out.Text,
			Priority: min(max(out.Priority, core.Low), core.Distress),
			State:    core.Queued, Created: now, Expires: now.Add(s.queue.config.Expiry),
		})
	}
	return deliveries, nil
}
