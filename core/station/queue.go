package station

import (
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/queue"
)

// MaxRecipients is the most addresses that one text may have.
const MaxRecipients = queue.MaxRecipients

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
	// Step tells apart the parts of a cause's work that may rightly send the same text, such as each timer that
	// its hook has set. It must be the same whenever that part runs again. With no Cause, it is the whole cause.
	Step string
}

// CausedByLog is the Cause of what a log hook sends. The log entries about such a
// delivery bypass the hooks, which could otherwise feed on them for ever.
const CausedByLog = queue.CausedByLog

// Send queues one delivery for each address. They are on the disk when it returns.
func (s *Station) Send(out Outgoing) ([]core.Delivery, error) {
	return s.queue.Send(queue.Outgoing(out))
}

// Resolve checks an address, and returns it as the queue would hold it.
func (s *Station) Resolve(to core.Address) (core.Address, error) { return s.queue.Resolve(to) }

// AddBridge lets an extension, while it starts, take the addresses of a scheme. The bridge may be a core.LanedBridge.
func (s *Station) AddBridge(scheme string, bridge core.Bridge) error {
	if err := queue.CheckSchemeName(scheme); err != nil {
		return err
	}
	return s.queue.AddBridge(scheme, bridge)
}

// A Switch takes the addresses of a scheme, as a bridge does, but serves many lines
// at once. So it fetches its deliveries from the store, and ends or expires each with Batch.Settle.
type Switch interface {
	// Resolve is as for a core.Bridge.
	Resolve(target string) (string, error)
	// Distribute returns the copies that carry a text to some resolved targets. They may
	// be for any scheme. It must not use the store. It is given no targets with the report
	// that a telegram from elsewhere has failed, in case it has someone of its own to tell.
	Distribute(text core.Delivery, targets []string) ([]core.Delivery, error)
	// Outlets returns the addresses of other schemes that its config names, to be checked at the start.
	Outlets() []core.Address
	// Wake says that the queue may have grown. It must not wait.
	Wake()
}

// AddSwitch is AddBridge for a Switch.
func (s *Station) AddSwitch(scheme string, lines Switch) error {
	if err := queue.CheckSchemeName(scheme); err != nil {
		return err
	}
	return s.queue.AddSwitch(scheme, lines)
}

// Expired returns up to limit queued deliveries of a Switch whose time has run out. A jump of the clock expires none.
func (s *Station) Expired(scheme string, now time.Time, limit int) ([]core.Delivery, error) {
	return s.queue.Expired(scheme, now, limit)
}
