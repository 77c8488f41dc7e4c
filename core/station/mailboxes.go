package station

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/sitorgate/sitorgate/core"
)

// SchemeMailbox starts the address of a mailbox, as in "mailbox:W1AW". Its deliveries
// stay queued until they are collected, or expire.
const SchemeMailbox = "mailbox"

// MaxListed is the most that is listed of a mailbox or the archive at once.
const MaxListed = 100

var (
	errUncollected = errors.New("it was not collected")
	mailboxName    = regexp.MustCompile(`^[\pL\pN][\pL\pN/.-]{0,31}$`)
)

type mailboxes struct{}

func (mailboxes) Resolve(name string) (string, error) {
	if name = strings.ToUpper(strings.TrimSpace(name)); !mailboxName.MatchString(name) {
		return "", fmt.Errorf("%.40q cannot name a mailbox: use up to 32 letters and digits", name)
	}
	return name, nil
}

func (mailboxes) Deliver(context.Context, core.Delivery) error { return errUncollected }

// Mailbox returns what waits in a mailbox, most urgent first.
func (s *Station) Mailbox(name string) ([]core.Delivery, error) {
	address, err := s.queue.resolve(core.Address(SchemeMailbox + ":" + name))
	if err != nil {
		return nil, err
	}
	return s.store.QueuedFor(address, MaxListed)
}

// Offer notes that a reader is about to be sent a delivery. If it is then cut off,
// the delivery's Offers say that it may be a duplicate.
func (s *Station) Offer(deliveryID int64) error { return s.store.Offer(deliveryID) }

// Collect takes a delivery out of its mailbox. Call it once the reader is known to have it.
func (s *Station) Collect(deliveryID int64) error {
	delivery, err := s.store.Delivery(deliveryID)
	if err != nil || delivery.To.Scheme() != SchemeMailbox {
		return errors.Join(fmt.Errorf("delivery %d is not in a mailbox", deliveryID), err)
	}
	return s.Write(func(batch *Batch) error { return batch.Settle(delivery, nil) })
}
