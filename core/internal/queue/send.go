package queue

import (
	"errors"
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/core"
)

// Limits on a text that is sent or submitted.
const (
	MaxRecipients = 100
	MaxTextBytes  = 1 << 20
)

// ErrTooLong is for a text past MaxTextBytes.
var ErrTooLong = fmt.Errorf("the text is too long: the limit is %d bytes", MaxTextBytes)

// Outgoing is as station.Outgoing.
type Outgoing struct {
	To                  []core.Address
	From, Subject, Text string
	Priority            core.Priority
	core.Handling
	Cause int64
	Step  string
}

// Send queues one delivery for each address. They are on the disk when it returns.
func (q *Queue) Send(out Outgoing) ([]core.Delivery, error) {
	occasion, err := q.Occasion(out.Cause, out.Step)
	if err != nil {
		return nil, err
	}
	deliveries, err := q.Prepare(out, occasion)
	if err != nil {
		return nil, err
	}
	if err := q.Write(func(batch *Batch) error { return batch.Enqueue(deliveries) }); err != nil {
		return deliveries, fmt.Errorf("cannot write to the store: %w", err)
	}
	return deliveries, nil
}

// Prepare returns the deliveries that Send would queue.
func (q *Queue) Prepare(out Outgoing, occasion Occasion) ([]core.Delivery, error) {
	switch {
	case len(out.To) == 0:
		return nil, errors.New("there is no address to send to")
	case len(out.To) > MaxRecipients:
		return nil, fmt.Errorf("%d addresses are too many: the limit is %d", len(out.To), MaxRecipients)
	case len(out.Subject)+len(out.Text) > MaxTextBytes:
		return nil, ErrTooLong
	}
	return q.copies(q.draft(out, occasion), out.To, occasion.name)
}

// draft returns a delivery with no address or key yet.
func (q *Queue) draft(out Outgoing, occasion Occasion) core.Delivery {
	if occasion.via != nil {
		out.Via = occasion.via
	}
	now := time.Now()
	expires := now.Add(q.config.Load().Expiry)
	if !occasion.expires.IsZero() && occasion.expires.Before(expires) {
		expires = occasion.expires
	}
	return core.Delivery{
		Handling: out.Handling, MessageID: occasion.message, From: out.From, Subject: out.Subject, Text: out.Text,
		Priority: min(max(out.Priority, core.Low), core.Distress),
		State:    core.Queued, Created: now, Expires: expires,
	}
}

// copies returns the deliveries of a text: one for each address, or those that a Switch makes.
func (q *Queue) copies(text core.Delivery, to []core.Address, occasion string) (deliveries []core.Delivery, err error) {
	switched := map[string][]string{}
	var switches []*scheme
	for _, address := range to {
		if text.To, err = q.Resolve(address); err != nil {
			return nil, err
		}
		s := q.scheme(text.To.Scheme())
		if s.lines == nil {
			deliveries = append(deliveries, text)
			continue
		}
		if switched[s.name] == nil {
			switches = append(switches, s)
		}
		switched[s.name] = append(switched[s.name], text.To.Target())
	}
	for _, s := range switches {
		made, err := s.lines.Distribute(text, switched[s.name])
		for i := 0; i < len(made) && err == nil; i++ {
			if made[i].To.Scheme() != s.name {
				made[i].To, err = q.Resolve(made[i].To)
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
