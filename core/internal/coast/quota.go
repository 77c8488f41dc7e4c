package coast

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
)

// defaultDailyMail is a ship's limit unless its entry sets another.
const defaultDailyMail = 20

// checkDailyMail keeps a forged identity from making the station a spam relay. Urgent
// traffic has no exemption, since a forger could claim it.
func (c *Coast) checkDailyMail(ship core.Ship, envelope *core.Envelope, elsewhere []core.ShipRecord) error {
	const day = 24 * time.Hour
	mails := func(e *core.Envelope) int {
		return len(slices.DeleteFunc(slices.Clone(e.To), func(to core.Address) bool { return to.Scheme() != schemeMail }))
	}
	count := mails(envelope)
	if count == 0 {
		return nil
	}
	today, err := c.Correspondence(ship.Callsign, core.KindShip, day)
	for _, earlier := range today {
		count += mails(earlier.Envelope)
	}
	for _, record := range elsewhere {
		// A text that left from here by the trunk has no mail address here, so none counts twice.
		if record.IsOutgoing() && time.Since(record.Delivery.Created) < day {
			count++
		}
	}
	if limit := cmp.Or(ship.DailyMail, defaultDailyMail); count > limit {
		err = errors.Join(err, fmt.Errorf("your limit is %d mails in 24 hours", limit))
	}
	return err
}
