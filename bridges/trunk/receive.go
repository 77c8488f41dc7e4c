package trunk

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/sitorgate/sitorgate/core"
)

// receive acknowledges a parcel only once it is stored, and its receipt is with the server.
func (t *Trunk) receive(s *session) error {
	const inHand = 32
	parcels, err := s.inbox.Messages(jetstream.PullMaxMessages(inHand), jetstream.PullExpiry(requestLimit))
	if err != nil {
		return err
	}
	defer parcels.Stop()
	defer context.AfterFunc(s.ctx, parcels.Stop)()
	for {
		next, err := parcels.Next()
		if err != nil {
			return err
		}
		if err = t.unpack(s, next.Data()); core.IsPermanent(err) {
			t.log.Error("an item that arrived on the trunk cannot be accepted, and is discarded", "error", err, "content", fmt.Sprintf("%.2000s", next.Data()))
			err = next.Term()
		} else if err == nil {
			err = next.Ack()
		}
		if err != nil {
			return err
		}
	}
}

func (t *Trunk) unpack(s *session, content []byte) error {
	p, err := readParcel(content)
	switch {
	case err != nil:
		return core.Permanent(err)
	case p.Receipt != nil:
		return t.takeReceipt(p.Key, *p.Receipt)
	case p.Sender == nil:
		return t.take(p)
	}
	// Its sender still has it, and reports the time-out.
	if expires := p.Message.Envelope.Expires; !expires.IsZero() && time.Now().After(expires) {
		t.log.Warn("a text from another site has expired on its way, and is not delivered; the sending site reports the failure", "site", p.Sender.Site, "subject", p.Message.Subject)
		return nil
	}
	answer := receipt{Delivery: p.Sender.Delivery, Store: t.greeting().Store}
	if err := t.take(p); core.IsPermanent(err) {
		answer.Refusal = t.config.Site + " refused it: " + err.Error()
	} else if err != nil {
		return err
	}
	return t.sendReceipt(s, p, answer)
}

func readParcel(content []byte) (p parcel, _ error) {
	err := json.Unmarshal(content, &p)
	isEmpty := p.Message.Envelope == nil && p.Receipt == nil
	if err != nil || p.Key == "" || isEmpty || p.Sender != nil && !namePattern.MatchString(p.Sender.Site) {
		return p, errors.Join(errors.New("it is not from a Sitorgate station"), err)
	}
	return p, nil
}

// take stores a parcel's message, unless it has come before, or is a ship's mail that has come another way.
func (t *Trunk) take(p parcel) error {
	t.addressing.Lock()
	defer t.addressing.Unlock()
	if has, err := t.mailboxes.has(p.Message.Envelope); has || err != nil {
		return err
	}
	return t.station.SubmitOnce(Scheme+" "+p.Key, p.Message)
}

func (t *Trunk) sendReceipt(s *session, p parcel, answer receipt) error {
	content, err := json.Marshal(parcel{Key: p.Key, Receipt: &answer})
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(s.ctx, requestLimit)
	defer cancel()
	_, err = s.js.Publish(ctx, t.config.subject(p.Sender.Site), content)
	// A stream that is full must not stop its own emptying. The sender then sends the parcel again.
	if _, isRefusal := errors.AsType[*jetstream.APIError](err); isRefusal {
		return nil
	}
	return err
}
