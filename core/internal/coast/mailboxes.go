package coast

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/queue"
)

// These are as the station's.
const (
	SchemeMailbox = "mailbox"
	MaxListed     = 100
)

// Compiling it takes milliseconds, which a command with no mailboxes should not pay.
var mailboxName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL\pN][\pL\pN/.-]{0,31}$`) })

// MailboxNames checks the addresses of SchemeMailbox.
type MailboxNames struct{}

// Resolve returns a name in capitals.
func (MailboxNames) Resolve(name string) (string, error) {
	if name = strings.ToUpper(strings.TrimSpace(name)); !mailboxName().MatchString(name) {
		return "", fmt.Errorf("%.40q cannot name a mailbox: use up to 32 letters and digits", name)
	}
	return name, nil
}

// Mailbox returns what waits in a mailbox, most urgent first.
func (c *Coast) Mailbox(name string) ([]core.Delivery, error) {
	address, err := c.queue.Resolve(core.Address(SchemeMailbox + ":" + name))
	if err != nil {
		return nil, err
	}
	return c.queue.Unexpired(func() ([]core.Delivery, error) { return c.store.QueuedFor(address, MaxListed) })
}

// Offer refuses a delivery that has expired since it was listed.
func (c *Coast) Offer(deliveryID int64) error {
	live, err := c.queue.Unexpired(func() ([]core.Delivery, error) {
		delivery, err := c.store.Delivery(deliveryID)
		return []core.Delivery{delivery}, err
	})
	switch {
	case err != nil:
		return fmt.Errorf("delivery %d: %w", deliveryID, err)
	case len(live) == 0:
		return fmt.Errorf("delivery %d has expired", deliveryID)
	}
	c.queue.Offered(live[0])
	return c.store.Offer(deliveryID)
}

// Collect takes a delivery out of its mailbox.
func (c *Coast) Collect(deliveryID int64) error { return c.settle(deliveryID, nil) }

// Discard fails a delivery in a mailbox.
func (c *Coast) Discard(deliveryID int64, reason string) error {
	return c.settle(deliveryID, core.Permanent(errors.New(cmp.Or(reason, "its reader did not want it"))))
}

func (c *Coast) settle(deliveryID int64, result error) error {
	delivery, err := c.store.Delivery(deliveryID)
	if err != nil || delivery.To.Scheme() != SchemeMailbox {
		return errors.Join(fmt.Errorf("delivery %d is not in a mailbox", deliveryID), err)
	}
	return c.queue.Write(func(batch *queue.Batch) error { return batch.Settle(delivery, result) })
}
