package exact

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

// FromShip bounds a ship's letter. Packed, it is then over two hours on the air.
var FromShip = Limits{Packed: 32 << 10, Unpacked: 256 << 10}

// A Coast is a station's end. It is an extension that takes only the calls which ask for exact mail.
type Coast struct {
	station  *station.Station
	settings atomic.Pointer[Settings]
}

// Settings may change while the station runs.
type Settings struct {
	Off bool
	// ShortNames stand for addresses. One with no scheme is for mail.
	ShortNames map[string]string
}

// NewCoast returns one that is not yet started.
func NewCoast(settings Settings) *Coast {
	c := &Coast{}
	c.settings.Store(&settings)
	return c
}

// Name is what the log calls it.
func (*Coast) Name() string { return "exact mail" }

// Start implements station.Extension.
func (c *Coast) Start(_ context.Context, s *station.Station) error {
	c.station = s
	return nil
}

// Stop has nothing to end.
func (*Coast) Stop() {}

// Reload implements station.Reloader.
func (c *Coast) Reload(fresh station.Extension) error {
	if other, isCoast := fresh.(*Coast); isCoast {
		c.settings.Store(other.settings.Load())
	}
	return nil
}

// OnLink leaves a stranger, and a ship whose mailbox is closed, to the plain dialogue, which tells them so.
func (c *Coast) OnLink(ctx context.Context, d *station.Dialogue) (handled bool, _ error) {
	if c.settings.Load().Off {
		return false, nil
	}
	opening, asked := openingOf(ctx, d)
	if !asked {
		return false, nil
	}
	ship, known := c.identify(ctx, d)
	if !known || ship.Closed {
		return false, nil
	}
	box := &mailbox{station: c.station, ship: ship, shortNames: c.settings.Load().ShortNames, called: time.Now()}
	e := &Exchange{
		waiting: box.waiting, holdBack: opening == ShipFirst,
		sender: sender{askFirst: opening == OffersOnly}, receiver: receiver{inbox: box, limits: FromShip},
	}
	if err := errors.Join(e.Hold(d.TakeOver()), box.forgetOld()); err != nil && !errors.Is(err, ErrUnfinished) {
		c.station.Log().Error("exact mail failed", "ship", ship.Callsign, "error", err)
	}
	return true, nil
}

func openingOf(ctx context.Context, d *station.Dialogue) (_ Opening, found bool) {
	for _, opening := range []Opening{StationFirst, ShipFirst, OffersOnly} {
		if d.OpensWith(ctx, opening.String()) {
			// An operator's spaces are followed by a line end.
			return opening, d.Status().Received == int(opening)
		}
		if d.Status().Received == 0 {
			break
		}
	}
	return 0, false
}

// identify has the rules of the plain dialogue, but asks for an answer-back only if it matters.
func (c *Coast) identify(ctx context.Context, d *station.Dialogue) (core.Ship, bool) {
	const patience = 20 * time.Second
	ships := c.station.Ships()
	i := slices.IndexFunc(ships, func(ship core.Ship) bool { return ship.ID == d.Peer })
	if d.Peer != "" && i < 0 {
		return core.Ship{}, false
	}
	if d.Peer != "" && ships[i].Answerback == "" {
		return ships[i], true
	}
	given, _ := d.WhoAreYou(ctx, patience) // none agrees with nothing
	for _, ship := range ships {
		if (d.Peer == "" || d.Peer == ship.ID) && ship.HasAnswerback(given) {
			return ship, true
		}
	}
	return core.Ship{}, false
}
