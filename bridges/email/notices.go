package email

import (
	"fmt"
	"maps"
	"strings"
	"time"

	"golang.org/x/time/rate"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

// A forger can cause any number of refusals, so only so many in a day are told to one address.
const noticesToSender, noticesToShip = 20, 5

// noticeLimits are by address. They are used with Inbox.posting held.
type noticeLimits map[string]*rate.Limiter

func (limits noticeLimits) allow(address core.Address, daily int) bool {
	maps.DeleteFunc(limits, func(_ string, l *rate.Limiter) bool { return l.Tokens() >= float64(l.Burst()) })
	key := strings.ToLower(withoutSubaddress(string(address)))
	if limits[key] == nil {
		limits[key] = rate.NewLimiter(rate.Every(24*time.Hour/time.Duration(daily)), daily)
	}
	return limits[key].Allow()
}

// tellSender is for a refusal that no SMTP answer can carry. Call it only for a
// permitted sender: any other address may be forged.
func (b *Inbox) tellSender(a *arrival, address string, why error) error {
	to := core.Address(Scheme + ":" + address)
	if a.isAutomatic() || !isUsable(address) || !b.notices.allow(to, noticesToSender) {
		return nil
	}
	_, err := b.station.Send(station.Outgoing{
		To: []core.Address{to}, Subject: "Not delivered: " + a.subject,
		Text: fmt.Sprintf("Your mail was refused: %v.", why), Handling: core.Handling{System: true, Thread: a.thread()},
		Step: "refused " + a.id + a.Header.Get("Date") + a.digest,
	})
	return err
}

// tellShip is for a refused mail whose sender is a robot, which would read no refusal.
func (b *Inbox) tellShip(a *arrival, ship core.Ship, why error) error {
	if !b.notices.allow(ship.Mailbox(), noticesToShip) {
		return nil
	}
	_, err := b.station.Send(station.Outgoing{
		To: b.destinations(ship), Handling: core.Handling{System: true},
		Text: fmt.Sprintf("Mail from %s was refused: %v", a.from(), why),
		Step: "refused " + time.Now().UTC().Format(time.DateOnly), // the same words come once a day
	})
	return err
}
