package trunk

import (
	"context"
	"errors"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// catchUp holds the start for a moment if something has expired while the station was down. Its receipt may be waiting
// on the server, or its ship may have collected it elsewhere, and its sender would be told that it had not arrived.
func (t *Trunk) catchUp(ctx context.Context) error {
	const lookEvery = 50 * time.Millisecond
	late, err := t.expired()
	if err != nil || len(late) == 0 || !t.conn.IsConnected() {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, answerLimit)
	defer cancel()
	for t.current() == nil && pause.For(ctx, lookEvery) {
		continue
	}
	t.sites.refreshPresent(ctx)
	err = t.cancelEnded(late)
	for s := t.current(); s != nil && s.hasUnread(ctx) && pause.For(ctx, lookEvery); {
		continue
	}
	return err
}

func (t *Trunk) expired() ([]core.Delivery, error) {
	const all = -1
	sent, sentErr := t.station.Store().Expired(Scheme, time.Now(), all)
	waiting, waitingErr := t.station.Store().Expired(station.SchemeMailbox, time.Now(), all)
	return append(sent, waiting...), errors.Join(sentErr, waitingErr)
}

func (t *Trunk) cancelEnded(deliveries []core.Delivery) error {
	var steps []step
	for _, d := range deliveries {
		_, mailbox := splitAddress(d.To)
		if !isOneMailbox(mailbox) {
			continue
		}
		records, err := t.station.ShipCopies(mailbox.Target(), firstKeyOf(d))
		if err != nil {
			return err
		}
		if end, ended := text(records).endOf(d.Expires); ended {
			steps = append(steps, cancelled(d, end))
		}
	}
	return t.mailboxes.record(steps)
}
