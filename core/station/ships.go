package station

import (
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/coast"
)

// SchemeMailbox starts the address of a mailbox, as in "mailbox:W1AW". Its deliveries
// stay queued until they are collected, or expire.
const SchemeMailbox = "mailbox"

// MaxListed is the most that is listed of a mailbox or the archive at once.
const MaxListed = coast.MaxListed

// ReplyWindow is how long after one mail another counts as a reply to it.
const ReplyWindow = coast.ReplyWindow

// Ships returns the register.
func (s *Station) Ships() []core.Ship { return s.coast.Ships() }

// Ship finds a ship by its call sign.
func (s *Station) Ship(callsign string) (core.Ship, bool) { return s.coast.Ship(callsign) }

// Callsigns returns those of the ships that mail can reach, here or elsewhere.
func (s *Station) Callsigns() []string { return s.coast.Callsigns() }

// Correspondence returns the messages of one kind from or to a ship within a time, newest first.
func (s *Station) Correspondence(callsign string, kind core.Kind, within time.Duration) ([]core.Message, error) {
	return s.coast.Correspondence(callsign, kind, within)
}

// ShipMessages returns what a ship knows by a number: a telegram to it, or its mail within ReplyWindow,
// which another station may hold. There are several only if two stations have used the number.
func (s *Station) ShipMessages(callsign string, number int64) ([]core.Message, error) {
	return s.coast.Numbered(callsign, number)
}

// A ShipText is one that a registered ship hands in.
type ShipText struct {
	Ship, Source  string
	To            []core.Address
	Subject, Text string
	Priority      core.Priority
	// ReplyTo is the ID or the ShipNumber of a mail to this ship that the text answers. Without it,
	// a text with no subject of its own answers the last mail of its only addressee.
	ReplyTo int64
	// Cause and Step are as in Outgoing.
	Cause int64
	Step  string
	// Shown and Attachments are as in core.Handling. The addressee of a reply is added to Shown.
	Shown       *core.Addressees
	Attachments []core.Attachment
}

// Accept returns the text's reference once it is on the disk. The ship's mailbox is
// told what becomes of it. An error is fit to send to the ship.
func (s *Station) Accept(text ShipText) (int64, error) { return s.coast.Accept(coast.ShipText(text)) }

// Mailbox returns what waits in a mailbox, most urgent first.
func (s *Station) Mailbox(name string) ([]core.Delivery, error) { return s.coast.Mailbox(name) }

// Offer notes that a reader is about to be sent a delivery. If it is then cut off, the
// delivery's Offers say that it may be a duplicate. After an error, such as its expiry, it must not be sent.
func (s *Station) Offer(deliveryID int64) error { return s.coast.Offer(deliveryID) }

// Collect takes a delivery out of its mailbox. Call it once the reader is known to have it.
func (s *Station) Collect(deliveryID int64) error { return s.coast.Collect(deliveryID) }

// Discard takes a delivery out of its mailbox as not delivered. Its sender is told the reason.
func (s *Station) Discard(deliveryID int64, reason string) error {
	return s.coast.Discard(deliveryID, reason)
}
