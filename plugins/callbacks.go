package plugins

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/modem/ptt"
	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// callbacks serves the station to one child.
type callbacks struct {
	pluginv1.UnimplementedStationServer
	child   *child
	station *station.Station
	log     *slog.Logger
	limit   lineLimit
}

func (c *callbacks) Send(_ context.Context, request *pluginv1.SendRequest) (*pluginv1.SendReply, error) {
	if err := c.child.plugin.allowance.spend(len(request.GetTo())); err != nil {
		return nil, err
	}
	deliveries, err := c.station.Send(station.Outgoing{
		To: convertAll[core.Address](request.GetTo()), Subject: request.GetSubject(), Text: request.GetText(),
		Priority: core.Priority(request.GetPriority()), Cause: request.GetCause(), Step: request.GetStep(), From: request.GetSender(),
	})
	reply := &pluginv1.SendReply{}
	for _, delivery := range deliveries {
		reply.DeliveryIds = append(reply.DeliveryIds, delivery.ID)
	}
	return reply, err
}

func (c *callbacks) CheckAddress(_ context.Context, address *pluginv1.Name) (*pluginv1.CheckAddressReply, error) {
	count, err := c.station.CountAddressees(core.Address(address.GetName()))
	return &pluginv1.CheckAddressReply{Addressees: int32(count)}, err
}

func (c *callbacks) Cancel(_ context.Context, id *pluginv1.RecordID) (*pluginv1.CancelReply, error) {
	records := c.station.Store()
	refusal := records.Cancel(id.GetId())
	if refusal == nil {
		return &pluginv1.CancelReply{State: string(core.Queued)}, nil
	}
	delivery, err := records.Delivery(id.GetId())
	switch {
	case errors.Is(err, store.ErrNotFound):
		return &pluginv1.CancelReply{}, nil
	case err != nil || delivery.State == core.Queued:
		return nil, refusal
	}
	return &pluginv1.CancelReply{State: string(delivery.State)}, nil
}

func (c *callbacks) Submit(_ context.Context, m *pluginv1.Message) (*pluginv1.RecordID, error) {
	if err := c.child.plugin.allowance.spend(1); err != nil {
		return nil, err
	}
	message := core.Message{
		Kind: core.KindText, Source: c.child.plugin.Name(), From: m.GetSender(), To: m.GetTo(), Subject: m.GetSubject(), Text: m.GetText(), Tags: m.GetTags(),
	}
	for _, mark := range []core.Mark{core.Incomplete, core.Alarm} {
		if slices.Contains(m.GetMarks(), string(mark)) {
			message.Mark(mark)
		}
	}
	id, err := c.station.SubmitFor(m.GetCause(), m.GetStep(), message)
	return &pluginv1.RecordID{Id: id}, err
}

func (c *callbacks) Log(_ context.Context, request *pluginv1.LogRequest) (*pluginv1.Empty, error) {
	log := c.log
	if request.GetCause() == pluginv1.CausedByLog {
		log = station.Unhooked(log)
	}
	c.limit.write(log, slog.Level(request.GetLevel()), request.GetText())
	return &pluginv1.Empty{}, nil
}

func (c *callbacks) Messages(_ context.Context, query *pluginv1.MessageQuery) (*pluginv1.MessageList, error) {
	const usual = 10
	if query.GetLimit() < 0 || query.GetLimit() > station.MaxListed {
		return nil, fmt.Errorf("the limit must be from 1 to %d", station.MaxListed)
	}
	var messages []core.Message
	var err error
	switch {
	case query.GetInForce():
		messages, err = c.station.Warnings()
		messages = messages[:min(len(messages), cmp.Or(int(query.GetLimit()), station.MaxListed))]
	case query.GetShip() == "":
		messages, err = c.station.Store().Messages(store.Query{
			ID: query.GetId(), Kind: core.Kind(query.GetKind()), Since: time.Unix(query.GetSince(), 0),
			Limit: cmp.Or(int(query.GetLimit()), usual), Newest: true,
		})
	case query.GetId() <= 0:
		err = errors.New("a query that names a ship also needs an id: the number by which that ship knows the message")
	default:
		messages, err = c.station.ShipMessages(query.GetShip(), query.GetId())
	}
	list := &pluginv1.MessageList{}
	for _, message := range messages {
		list.Messages = append(list.Messages, messageToWire(message))
	}
	return list, err
}

func (c *callbacks) Mailbox(_ context.Context, name *pluginv1.Name) (*pluginv1.DeliveryList, error) {
	deliveries, err := c.station.Mailbox(name.GetName())
	list := &pluginv1.DeliveryList{}
	for _, delivery := range deliveries {
		list.Deliveries = append(list.Deliveries, deliveryToWire(delivery))
	}
	return list, err
}

func (c *callbacks) Offer(_ context.Context, delivery *pluginv1.RecordID) (*pluginv1.Empty, error) {
	return &pluginv1.Empty{}, c.station.Offer(delivery.GetId())
}

func (c *callbacks) Ships(context.Context, *pluginv1.Empty) (*pluginv1.ShipList, error) {
	list := &pluginv1.ShipList{}
	for _, s := range c.station.Ships() {
		list.Ships = append(list.Ships, &pluginv1.Ship{
			Id: s.ID.String(), Callsign: s.Callsign, Name: s.Name, Answerback: s.Answerback, Alphabet: s.Alphabet.String(), Closed: s.Closed,
		})
	}
	return list, nil
}

func (c *callbacks) Accept(_ context.Context, request *pluginv1.AcceptRequest) (*pluginv1.RecordID, error) {
	if err := c.child.plugin.allowance.spend(1); err != nil {
		return nil, err
	}
	id, err := c.station.Accept(station.ShipText{
		Ship: request.GetShip(), Source: c.child.plugin.Name(), To: convertAll[core.Address](request.GetTo()), ReplyTo: request.GetReplyTo(),
		Subject: request.GetSubject(), Text: request.GetText(), Priority: core.Priority(request.GetPriority()),
		Cause: request.GetCause(), Step: request.GetStep(),
	})
	return &pluginv1.RecordID{Id: id}, err
}

func (c *callbacks) GetShipNote(_ context.Context, note *pluginv1.ShipNote) (*pluginv1.ShipNote, error) {
	value, err := c.station.Store().ShipNote(note.GetShip(), store.ShipNote(note.GetName()))
	return &pluginv1.ShipNote{Ship: note.GetShip(), Name: note.GetName(), Value: value}, err
}

func (c *callbacks) SetShipNote(_ context.Context, note *pluginv1.ShipNote) (*pluginv1.Empty, error) {
	return &pluginv1.Empty{}, c.station.Store().SetShipNote(note.GetShip(), store.ShipNote(note.GetName()), note.GetValue())
}

func (c *callbacks) Discard(_ context.Context, request *pluginv1.DiscardRequest) (*pluginv1.Empty, error) {
	return &pluginv1.Empty{}, c.station.Discard(request.GetId(), request.GetReason())
}

func (c *callbacks) Collect(_ context.Context, delivery *pluginv1.RecordID) (*pluginv1.Empty, error) {
	return &pluginv1.Empty{}, c.station.Collect(delivery.GetId())
}

func (c *callbacks) Tune(ctx context.Context, request *pluginv1.TuneRequest) (*pluginv1.Empty, error) {
	return &pluginv1.Empty{}, c.station.Tune(ctx, request.GetRadio(), ptt.Tuning{Frequency: request.GetFrequency(), Mode: request.GetMode()})
}

func (c *callbacks) Get(_ context.Context, key *pluginv1.Name) (*pluginv1.KeyedValue, error) {
	value, err := c.station.Store().Value(c.child.plugin.Name(), key.GetName())
	if errors.Is(err, store.ErrNotFound) {
		err = nil
	}
	return &pluginv1.KeyedValue{Key: key.GetName(), Value: value}, err
}

func (c *callbacks) Set(_ context.Context, entry *pluginv1.KeyedValue) (*pluginv1.Empty, error) {
	return &pluginv1.Empty{}, c.station.Store().SetValue(c.child.plugin.Name(), entry.GetKey(), entry.GetValue())
}

func (c *callbacks) Keys(_ context.Context, prefix *pluginv1.Name) (*pluginv1.Names, error) {
	keys, err := c.station.Store().Keys(c.child.plugin.Name(), prefix.GetName())
	return &pluginv1.Names{Names: keys}, err
}

func (c *callbacks) SetTimer(_ context.Context, timer *pluginv1.Timer) (*pluginv1.Empty, error) {
	return &pluginv1.Empty{}, c.child.timers.set(timer)
}

func (c *callbacks) CancelTimer(_ context.Context, timer *pluginv1.TimerID) (*pluginv1.Empty, error) {
	c.child.timers.cancel(timer.GetId())
	return &pluginv1.Empty{}, nil
}

func (c *callbacks) Call(_ context.Context, request *pluginv1.CallRequest) (*pluginv1.Empty, error) {
	return &pluginv1.Empty{}, c.child.dial(request)
}

func (c *callbacks) LinkAct(ctx context.Context, request *pluginv1.LinkRequest) (*pluginv1.LinkResult, error) {
	return c.child.links.act(ctx, c.station, request)
}
