package station

import (
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
)

// A Switch takes the addresses of a scheme, as a bridge does, but serves many lines
// at once. So it fetches its deliveries from the store, and ends or expires each with Batch.Settle.
type Switch interface {
	// Resolve is as for a core.Bridge.
	Resolve(target string) (string, error)
	// Distribute returns the copies that carry a text to some resolved targets. They may
	// be for any scheme. It must not use the store.
	Distribute(text core.Delivery, targets []string) ([]core.Delivery, error)
	// Outlets returns the addresses of other schemes that its config names, to be checked at the start.
	Outlets() []core.Address
	// Wake says that the queue may have grown. It must not wait.
	Wake()
}

// AddSwitch is AddBridge for a Switch.
func (s *Station) AddSwitch(scheme string, lines Switch) error {
	return s.addLane(&lane{scheme: scheme, lines: lines})
}

// copies returns the deliveries of a text: one for each address, or those that a Switch makes.
func (q *queue) copies(text core.Delivery, to []core.Address, occasion string) (deliveries []core.Delivery, err error) {
	switched := map[string][]string{}
	var switches []*lane
	for _, address := range to {
		if text.To, err = q.resolve(address); err != nil {
			return nil, err
		}
		lane := q.lane(text.To.Scheme())
		if lane.lines == nil {
			deliveries = append(deliveries, text)
			continue
		}
		if switched[lane.scheme] == nil {
			switches = append(switches, lane)
		}
		switched[lane.scheme] = append(switched[lane.scheme], text.To.Target())
	}
	for _, lane := range switches {
		made, err := lane.lines.Distribute(text, switched[lane.scheme])
		for i := 0; i < len(made) && err == nil; i++ {
			if made[i].To.Scheme() != lane.scheme {
				made[i].To, err = q.resolve(made[i].To)
			}
		}
		if err != nil {
			return nil, err
		}
		deliveries = append(deliveries, made...)
	}
	for i := range deliveries {
		deliveries[i].Key = keyOf(occasion, deliveries[i])
	}
	return deliveries, nil
}

func keyOf(occasion string, d core.Delivery) string {
	identity, prefix := fmt.Appendf(nil, "%q %q %q %q", occasion, d.To, d.Subject, d.Text), ""
	// Telegrams come in thousands. Keys that rise keep their index's writes on a few pages.
	if d.Telegram != nil {
		identity, prefix = append(identity, d.Telegram.Addresses...), fmt.Sprintf("t%08x", max(d.MessageID, 0))
	}
	sum := sha256.Sum256(identity)
	return prefix + strings.ToLower(base32.StdEncoding.EncodeToString(sum[:15]))
}

// Expired returns up to limit queued deliveries of a Switch whose time has run out. A jump of the clock expires none.
func (s *Station) Expired(scheme string, now time.Time, limit int) ([]core.Delivery, error) {
	if err := s.queue.clock.check(); err != nil {
		return nil, err
	}
	return s.store.Expired(scheme, now, limit)
}
