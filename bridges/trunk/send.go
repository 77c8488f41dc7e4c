package trunk

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// errRedirected is for a delivery that has ended or been given another address while an attempt had it.
var errRedirected = errors.New("it has ended, or its ship has called another site")

// Deliver returns core.ErrPassedOn once the far site has the text on its disk. Until then the delivery stays in our
// queue. A copy waits on the server for a site that is away, whose receipt ends the delivery whenever it comes.
func (t *Trunk) Deliver(ctx context.Context, d core.Delivery) error {
	site, inner := splitAddress(d.To)
	trail := append(slices.Clone(d.Via), t.config.Site)
	switch {
	case inner == "" && slices.Contains(trail, site):
		return core.ErrPassedOn // that site has had it
	case loops(trail, site):
		return core.Permanent(fmt.Errorf("it would loop: %s, %s", strings.Join(trail, ", "), site))
	case site == t.config.Site:
		return t.deliverHere(d, trail)
	}
	s := t.current()
	if s == nil {
		return t.whyDown()
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(s.ctx, cancel)()
	far := t.sites.current(ctx, site)
	err := t.send(ctx, s, d, trail, far)
	if errors.Is(err, jetstream.ErrNoStreamResponse) || errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, context.DeadlineExceeded) {
		s.fail(errDown) // the next session makes it due again
	}
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		return fmt.Errorf("the NATS server did not answer, so it may still arrive (%w)", err)
	}
	return err
}

// deliverHere is for a report on a text that has come back to the site that it started from.
func (t *Trunk) deliverHere(d core.Delivery, trail []string) error {
	if err := t.station.SubmitOnce(Scheme+" "+parcelKey(d), t.pack(d, trail, 0)); err != nil {
		return err
	}
	return core.ErrPassedOn
}

func (t *Trunk) send(ctx context.Context, s *session, d core.Delivery, trail []string, far siteStatus) error {
	site, _ := splitAddress(d.To)
	p := parcel{Key: parcelKey(d), Message: t.pack(d, trail, far.Skew), Sender: &sender{t.config.Site, d.ID}}
	content, err := json.Marshal(p)
	if err != nil {
		return core.Permanent(err)
	}
	if !far.isPresent() {
		// Traffic for a misspelt site stays off the server.
		if err := s.checkJoined(ctx, site); err != nil {
			return err
		}
	}
	if err := d.CheckExpiry(); err != nil {
		return err
	}
	copied, err := t.noteCopy(d)
	if err != nil {
		return err
	}
	err = copied.put(ctx, s, t.config.subject(site), content)
	switch {
	case errors.Is(err, nats.ErrMaxPayload):
		return core.Permanent(errors.New("it is larger than the NATS server's max_payload"))
	case errors.Is(err, &jetstream.APIError{ErrorCode: jetstream.JSErrCodeStreamMessageExceedsMaximum}):
		return core.Permanent(errors.New("it is larger than the max_msg_size of the NATS server's stream"))
	case err != nil:
		return err
	case !far.isPresent():
		return errAway(site)
	}
	return t.awaitReceipt(ctx, s, site, copied)
}

func errAway(site string) error {
	return fmt.Errorf("%s is not on the trunk, and has given no receipt", site)
}

// noteCopy comes before a parcel is sent, so that whoever takes a ship's mail back knows that it may have left.
func (t *Trunk) noteCopy(d core.Delivery) (*serverCopy, error) {
	t.addressing.Lock()
	defer t.addressing.Unlock()
	stored, err := t.station.Store().Delivery(d.ID)
	if err == nil && !isOnItsWay(stored, parcelKey(d)) {
		return nil, errRedirected
	}
	return t.copies.get(parcelKey(d), d.ID), nil
}

// isOnItsWay reports whether a delivery still waits for the receipt of a parcel.
func isOnItsWay(d core.Delivery, key string) bool {
	return d.State == core.Queued && d.To.Scheme() == Scheme && parcelKey(d) == key
}

// awaitReceipt keeps the lane's order. Its error leaves the parcel on the server.
func (t *Trunk) awaitReceipt(ctx context.Context, s *session, site string, copied *serverCopy) error {
	look := pause.Backoff{First: 2 * time.Millisecond, Longest: askAbsentEvery}
	seenGone := false
	for began, looks := time.Now(), 1; time.Since(began) < requestLimit; looks++ {
		select {
		case <-copied.settled:
			return copied.result
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(look.After(looks)):
		}
		far := t.sites.current(ctx, site)
		if !far.isPresent() {
			return errAway(site)
		}
		// The first release gives no receipt, but takes a parcel off the server only once it has stored it.
		givesReceipts := far.Store != ""
		if givesReceipts && time.Since(began) < askAbsentEvery {
			continue
		}
		waiting, err := copied.isOnServer(ctx, s)
		switch {
		case err != nil:
			return err
		case waiting:
		case !givesReceipts:
			if err := t.takeReceipt(copied.key, receipt{Delivery: copied.delivery}); err != nil {
				return err
			}
		case seenGone:
			return t.errNoReceipt(site)
		default:
			seenGone = true // its receipt may be just behind
		}
	}
	return t.errNoReceipt(site)
}

// errNoReceipt also has the parcel tried again at once, in case the server has lost it.
func (t *Trunk) errNoReceipt(site string) error {
	t.returns.note(site)
	return fmt.Errorf("%s has given no receipt yet", site)
}

// takeReceipt ends a delivery, unless it has since been given another address.
func (t *Trunk) takeReceipt(key string, r receipt) error {
	result := core.ErrPassedOn
	if r.Refusal != "" {
		result = core.Permanent(errors.New(r.Refusal))
	}
	t.addressing.Lock()
	defer t.addressing.Unlock()
	d, err := t.station.Store().Delivery(r.Delivery)
	switch {
	case errors.Is(err, store.ErrNotFound):
	case err != nil:
		return err
	case isOnItsWay(d, key):
		if err := t.settle(d, r, result); err != nil {
			return err
		}
	case d.State == core.Queued:
		result = errRedirected
	case d.State != core.Delivered && parcelKey(d) == key && d.To.Scheme() == Scheme && r.Refusal == "":
		t.log.Warn("a delivery had reached the far site before it was "+string(d.State)+" here", "delivery", d.ID, "to", d.To)
	}
	t.copies.settle(key, result)
	return nil
}

func (t *Trunk) settle(d core.Delivery, r receipt, result error) error {
	return t.station.Write(func(batch *station.Batch) error {
		if _, inner := splitAddress(d.To); isOneMailbox(inner) {
			d.PassedTo = r.Store
			if err := batch.Redirect(d); err != nil {
				return err
			}
		}
		return batch.Settle(d, result)
	})
}
