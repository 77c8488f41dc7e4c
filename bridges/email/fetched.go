package email

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core"
)

// takeFetched ends each mail from a permitted sender in a mailbox, or in a word to that sender.
func (b *Inbox) takeFetched(ctx context.Context, raw []byte) error {
	a := readArrival(raw, "")
	if path := a.Header.Get("Return-Path"); strings.ReplaceAll(path, " ", "") != "<>" {
		a.returnPath = append(usable(a.Header.Addresses("Return-Path")), a.author)[0]
	}
	ships, err := b.namedShips(a)
	b.verifyAhead(ctx, ships, a)
	b.posting.Lock()
	defer b.posting.Unlock()
	if len(ships) == 0 && err == nil {
		return b.takeUnaddressed(ctx, a)
	}
	var verdicts []verdict
	permitted := "" // to write to any of them
	for _, ship := range ships {
		v := b.judge(ctx, ship, a)
		verdicts, permitted = append(verdicts, v), cmp.Or(permitted, v.permitted)
	}
	for i := 0; i < len(verdicts) && err == nil; i++ {
		v := verdicts[i]
		if !errors.As(v.err, new(refusal)) {
			err = cmp.Or(v.err, b.post(v))
			continue
		}
		b.station.Log().Info("mail refused", "from", a.from(), "why", v.err)
		if v.permitted != "" && a.isAutomatic() && !v.ship.Closed && b.forward(v.ship.Callsign) == nil {
			err = b.tellShip(a, v.ship, v.err)
		} else if permitted != "" {
			err = b.tellSender(a, permitted, v.err)
		}
	}
	if mistyped := b.mistypedAddress(a.addressees()); mistyped != "" && permitted != "" && err == nil {
		return b.tellSender(a, permitted, noShipAt(mistyped))
	}
	return err
}

// takeUnaddressed answers only someone whom a ship has named or written to, since the folder may get any kind of mail.
// A robot would read no answer, so its mail goes to the postmaster.
func (b *Inbox) takeUnaddressed(ctx context.Context, a *arrival) error {
	b.station.Log().Info("mail refused", "from", a.from(), "why", errNoShip)
	sent, err := b.sentBy("")
	var anyShip core.Ship
	for _, ship := range b.station.Ships() {
		anyShip.Senders = append(anyShip.Senders, ship.Senders...)
	}
	anyShip.Senders = slices.DeleteFunc(anyShip.Senders, func(pattern string) bool { return strings.Trim(pattern, "*@") == "" })
	permitted := history{sent: sent}.permittedAs(anyShip, a)
	switch {
	case err != nil || permitted == "" || b.isOwn(permitted):
		return err
	case a.isAutomatic():
		operator, _ := b.ship(postmaster)
		v := b.judge(ctx, operator, a)
		if errors.As(v.err, new(refusal)) {
			return b.tellShip(a, operator, v.err)
		}
		return cmp.Or(v.err, b.post(v))
	}
	return b.tellSender(a, permitted, noShipAt(b.mistypedAddress(a.addressees())))
}
