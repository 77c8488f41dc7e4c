package trunk

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sitorgate/sitorgate/core"
)

// maxHops bounds a trail through a large network.
const maxHops = 16

// A parcel is what crosses the trunk, as JSON. A reader ignores fields that it does not know.
type parcel struct {
	// Key is that of the sender's delivery, so it is the same at every attempt.
	Key     string       `json:"key"`
	Message core.Message `json:"message"`
}

// Resolve checks the site's name. Only that site can check the address after it.
func (t *Trunk) Resolve(target string) (string, error) {
	site, inner, addressed := strings.Cut(target, "/")
	site, err := ParseName(site)
	switch {
	case err != nil:
		return "", err
	case !addressed && site == t.config.Site:
		return "", fmt.Errorf("%s is this station itself", site)
	case !addressed:
		return site, nil
	case !strings.Contains(inner, ":"):
		return "", fmt.Errorf("%.60q needs a scheme after the site, as in trunk:%s/mailbox:UFGE", target, site)
	}
	return site + "/" + inner, nil
}

// Lane gives each far site a lane of the queue.
func (*Trunk) Lane(target string) string {
	site, _, _ := strings.Cut(target, "/")
	return site
}

// loops reports whether a trail has already gone from its last site to next.
func loops(trail []string, next string) bool {
	for i := 1; i < len(trail); i++ {
		if trail[i-1] == trail[len(trail)-1] && trail[i] == next {
			return true
		}
	}
	return len(trail) > maxHops
}

// Deliver returns once the server has stored the text.
func (t *Trunk) Deliver(ctx context.Context, d core.Delivery) error {
	site, inner, _ := strings.Cut(d.To.Target(), "/")
	trail := append(slices.Clone(d.Via), t.config.Site)
	switch {
	case inner == "" && slices.Contains(trail, site):
		return core.ErrPassedOn // that site has had it
	case loops(trail, site):
		return core.Permanent(fmt.Errorf("it would loop: %s, %s", strings.Join(trail, ", "), site))
	}
	s := t.current()
	if s == nil {
		return errDown
	}
	content, err := json.Marshal(parcel{d.Key, t.pack(d, core.Address(inner), trail)})
	if err != nil {
		return core.Permanent(err)
	}
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	defer context.AfterFunc(s.ctx, cancel)()
	if err := cmp.Or(s.checkJoined(ctx, site), d.CheckExpiry()); err != nil {
		return err
	}
	_, err = s.js.Publish(ctx, t.subject(site), content, jetstream.WithMsgID(d.Key))
	switch {
	case errors.Is(err, nats.ErrMaxPayload):
		return core.Permanent(errors.New("it is larger than the NATS server's max_payload"))
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, jetstream.ErrNoStreamResponse):
		s.end() // the next session makes it due again
	}
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		return fmt.Errorf("the NATS server did not answer, so it may still arrive (%w)", err)
	}
	return cmp.Or(err, core.ErrPassedOn)
}

// pack returns the message that the far station is to store.
func (t *Trunk) pack(d core.Delivery, to core.Address, trail []string) core.Message {
	envelope := &core.Envelope{Priority: d.Priority, Expires: d.Expires, Handling: d.Handling}
	envelope.Via, envelope.Ref = trail, cmp.Or(d.Ref, max(d.MessageID, 0))
	if d.ReportTo != "" && d.ReportTo.Scheme() != Scheme {
		envelope.ReportTo = core.Address(Scheme + ":" + t.config.Site + "/" + string(d.ReportTo))
	}
	message := core.Message{Kind: core.KindText}
	if cause, err := t.station.Store().Message(d.MessageID); err == nil && cause.Text == d.Text {
		message = core.Message{Kind: cause.Kind, To: cause.To, Navtex: cause.Navtex, Tags: cause.Tags, Quality: cause.Quality}
		if cause.Original == "" && d.Offers == 0 { // or else the places are those of another text
			message.Doubtful = cause.Doubtful
		}
		// What our hooks made of it binds nobody there.
		message.Marks = slices.DeleteFunc(cause.Marks, func(m core.Mark) bool { return m == core.Dropped || m == core.HookFailed })
	}
	message.Source, message.From, message.Subject, message.Text, message.Envelope = Scheme+":"+t.config.Site, d.From, d.Subject, d.Text, envelope
	if to == "" {
		return message
	}
	// With an address it must arrive, even if that station has heard it too.
	for address := range strings.SplitSeq(string(to), " + ") {
		envelope.To = append(envelope.To, core.Address(address))
	}
	if message.Navtex != nil {
		message.Kind, message.Navtex = core.KindText, nil
	}
	if d.Offers > 0 {
		message.Text = "POSSIBLE DUPLICATE MESSAGE\n" + message.Text
	}
	return message
}

// receive acknowledges a parcel only once it is stored.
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
		if err = t.unpack(next.Data()); core.IsPermanent(err) {
			t.log.Error("something on the trunk cannot be taken", "error", err, "content", fmt.Sprintf("%.2000s", next.Data()))
			err = next.Term()
		} else if err == nil {
			err = next.Ack()
		}
		if err != nil {
			return err
		}
	}
}

func (t *Trunk) unpack(content []byte) error {
	var p parcel
	if err := json.Unmarshal(content, &p); err != nil || p.Key == "" || p.Message.Envelope == nil {
		return core.Permanent(errors.Join(errors.New("it is not from a Sitorgate station"), err))
	}
	return t.station.SubmitOnce(Scheme+" "+p.Key, p.Message)
}
