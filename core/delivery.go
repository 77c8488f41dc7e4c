package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"
)

// An Address is a destination: a bridge's scheme, a colon, and what that bridge
// understands, as in "mail:skipper@example.org".
type Address string

// Scheme returns the part before the colon.
func (a Address) Scheme() string {
	scheme, _, _ := strings.Cut(string(a), ":")
	return strings.ToLower(scheme)
}

// Target returns the part after the colon.
func (a Address) Target() string {
	_, target, _ := strings.Cut(string(a), ":")
	return target
}

// Priority orders the queue: higher goes first.
type Priority int

// The priorities.
const (
	Low Priority = iota - 1
	Normal
	Urgent
	Distress
)

// ParsePriority reads "low", "normal", "urgent" or "distress".
func ParsePriority(name string) (Priority, error) {
	priority, ok := map[string]Priority{"low": Low, "normal": Normal, "urgent": Urgent, "distress": Distress}[name]
	if !ok {
		return Normal, fmt.Errorf("%q is not a priority: use low, normal, urgent or distress", name)
	}
	return priority, nil
}

// DeliveryState says how far a delivery has come.
type DeliveryState string

// The states of a delivery.
const (
	Queued    DeliveryState = "queued"
	Delivered DeliveryState = "delivered"
	Cancelled DeliveryState = "cancelled"
	Failed    DeliveryState = "failed" // refused for good, or expired
)

// A Delivery is one text on its way to one address.
type Delivery struct {
	ID int64 `json:"id"`
	// Key is unique in the world and the same at every attempt, so that a far end
	// can recognise a repeat.
	Key       string        `json:"key"`
	MessageID int64         `json:"message_id,omitempty"` // the message that caused it
	From      string        `json:"from,omitempty"`       // for the reader of a mailbox
	To        Address       `json:"to"`
	Subject   string        `json:"subject,omitempty"`
	Text      string        `json:"-"`
	Priority  Priority      `json:"priority"`
	State     DeliveryState `json:"state"`
	Created   time.Time     `json:"created"`
	Expires   time.Time     `json:"expires"`
	NextTry   time.Time     `json:"next_try,omitzero"`
	Attempts  int           `json:"attempts"`
	LastError string        `json:"last_error,omitempty"`
	// Offers counts the times that a reader has begun to take it from a mailbox.
	Offers int `json:"offers,omitempty"`
	Handling
}

// CheckExpiry returns an error, for Deliver to return, if the delivery's time has run out.
func (d *Delivery) CheckExpiry() error {
	if !d.Expires.IsZero() && time.Now().After(d.Expires) {
		// The error is not permanent, since only the queue can tell whether the clock has jumped.
		return errors.New("the far end was not ready in time")
	}
	return nil
}

// ShipNumber returns the number by which the reader of a mailbox knows the delivery, at whichever station it waits.
// It is 0 if there is none.
func (d *Delivery) ShipNumber() int64 { return cmp.Or(d.Number, max(d.MessageID, 0)) }

// Handling is what a delivery carries besides its text.
type Handling struct {
	Ship string `json:"ship,omitempty"` // the call sign of the ship that sent it
	// ReportTo is told if it fails and, with Receipt, when it arrives.
	ReportTo Address `json:"report_to,omitempty"`
	Receipt  bool    `json:"receipt,omitempty"`
	// System marks a report. Nothing is ever reported about one, so reports cannot loop.
	System bool `json:"system,omitempty"`
	// Thread holds the Message-IDs of the mails that it answers, oldest first.
	Thread   []string  `json:"thread,omitempty"`
	Telegram *Telegram `json:"telegram,omitempty"`
	// ReplyTo holds the mail addresses at which its author wants a reply, if they are not the author's own.
	ReplyTo []string `json:"reply_to,omitempty"`
	// Shown is nil if each addressee of a mail is to see no other.
	Shown       *Addressees  `json:"shown,omitempty"`
	Attachments []Attachment `json:"attachments,omitempty"`

	// Via lists the other stations that it has passed through, first to last.
	Via []string `json:"via,omitempty"`
	// Ref is its message's ID at the first of them, by which its sender knows it.
	Ref int64 `json:"ref,omitempty"`
	// Followed dates the sighting of its ship that it last moved for.
	Followed int64 `json:"followed,omitempty"`
	// Moves rises each time that a text for a mailbox leaves or reaches a station. It orders their records, whatever their clocks say.
	Moves int `json:"moves,omitempty"`
	// PassedTo names the store that has given a receipt for such a text.
	PassedTo string `json:"passed_to,omitempty"`
	// FirstKey and Number are set on a text that has come from another station for a mailbox.
	// They are its Key at the first station, and its ShipNumber there.
	FirstKey string `json:"first_key,omitempty"`
	Number   int64  `json:"number,omitempty"`
}

// A Bridge carries deliveries to the addresses of one scheme.
type Bridge interface {
	// Resolve checks the part of an address after the colon, and returns it in the
	// form that Deliver takes. Its error goes to whoever gave the address.
	Resolve(target string) (string, error)

	// Deliver returns nil only once the far end has taken responsibility for the
	// text. Any other result is tried again later, unless it is Permanent. It must
	// return soon after ctx ends. After a crash it may get the same delivery again.
	// It is never called after the delivery's expiry; if it then waits long for a
	// connection, it should ask CheckExpiry before it hands the text over.
	Deliver(ctx context.Context, delivery Delivery) error
}

// A LanedBridge is a Bridge whose destinations can be out of reach one by one. Each has a lane
// of the queue to itself, so Deliver is called for several at once, but for one at a time in each.
type LanedBridge interface {
	Bridge
	// Lane names the destination of a resolved target. It must not wait, or use the store.
	Lane(target string) string
}

var (
	// ErrPassedOn is Deliver's result when another station has taken a delivery over.
	// It counts as delivered, but any receipt is that station's to send.
	ErrPassedOn = errors.New("passed on to another station")
	// ErrExpired is the result with which a switch ends a delivery that has waited too long.
	ErrExpired = Permanent(errors.New("its time ran out"))
)

type permanentError struct{ error }

func (e permanentError) Unwrap() error { return e.error }

// Permanent marks an error that trying again would not mend.
func Permanent(err error) error { return permanentError{err} }

// IsPermanent reports whether err, or an error it wraps, came from Permanent.
func IsPermanent(err error) bool { return errors.As(err, new(permanentError)) }
