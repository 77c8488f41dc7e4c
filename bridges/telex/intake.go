package telex

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
)

// An entry is all that one telegram leaves in the store.
type entry struct {
	number   store.LineNumber // Number is 0 if it had none
	message  *core.Message
	replies  []core.Delivery
	resent   []*core.Message
	request  store.LineNumber
	dialogue *line // to be joined to the sender afterwards
}

// accept stores telegrams with their replies, so that no reply can leave first. While the
// disk refuses, the line is not read. With a key, a second call with that key does nothing.
func (l *line) accept(telegrams []telegram.Telegram, key string) (stored bool) {
	var last store.LineNumber
	l.locked(func() { last = l.lastIn })
	var entries []entry
	for _, t := range telegrams {
		// A current loop returns our own sending.
		if telegram.Is(t.Route, l.Out) {
			continue
		}
		e := l.withoutLoop(t, l.judge(t, l.centre.next(last, l.centre.now())))
		if entries = append(entries, e); e.number.Number != 0 {
			last = e.number
		}
	}
	if len(entries) == 0 {
		return true
	}
	fresh := true
	err := l.centre.station.Persist(l.centre.ctx, func(batch *station.Batch) (err error) {
		if key != "" {
			fresh, err = batch.FirstSight(key)
		}
		for i := 0; i < len(entries) && fresh && err == nil; i++ {
			err = entries[i].store(batch)
		}
		return err
	})
	if err != nil || !fresh {
		return err == nil
	}
	l.locked(func() { l.lastIn, l.quietSince = last, l.centre.now() })
	l.centre.numbered.enter(l)
	for _, e := range entries {
		if e.dialogue != nil {
			l.centre.running.Go(func() { l.joinTo(e.dialogue) })
		}
	}
	return true
}

func (e entry) store(batch *station.Batch) error {
	for _, message := range append([]*core.Message{e.message}, e.resent...) {
		if message == nil {
			continue
		}
		if err := batch.Submit(message); err != nil {
			return err
		}
	}
	if e.message != nil && !e.message.Marked(core.Dropped) {
		e.number.MessageID = e.message.ID
	}
	for _, number := range []store.LineNumber{e.number, e.request} {
		if number.Number == 0 {
			continue
		}
		if err := batch.UseNumber(number); err != nil {
			return err
		}
	}
	return batch.Enqueue(e.replies)
}

func (l *line) judge(t telegram.Telegram, expected store.LineNumber) (e entry) {
	now := expected.Time
	if t.Fault != nil && t.Fault.Code == telegram.Cancelled {
		l.log.Info("telegram cancelled by its sender", "number", t.Number)
		return e // § 4.6: the next has its number
	}
	// § 6.3.1: the subscriber leads the numbering.
	e.number = store.LineNumber{Route: l.In, Number: t.Number, Time: now}
	origin := core.Telegram{Origin: fmt.Sprintf("%s%03d", l.In, t.Number), Line: l.Address, Taken: now}
	if t.Service && t.Fault == nil && l.centre.isForUs(t.Addresses[0].Index) {
		return l.takeReply(e, t, origin)
	}
	var bad telegram.Address
	var forMachine bool
	check := l.centre.checkAsTyped
	if hasCentresHeading(t) {
		t.Addresses, check = l.centre.withoutEmptied(l.ownCirculars(t.Addresses)), l.centre.check
	}
	if t.Fault == nil {
		bad, forMachine, t.Fault = check(t.Addresses)
	}
	if t.Fault == nil && t.Route != "" && l.turnsBack(t.Addresses) {
		t.Fault = &telegram.Fault{Code: telegram.BadAddress, Advice: "each centre takes the address to be the other's"}
	}
	if t.Fault != nil {
		return l.refuse(e, t, origin, bad)
	}
	switch {
	case t.Service:
	case !l.WatchNumbers:
		e.replies = append(e.replies, l.service(acknowledgement(e.number)))
	case t.Number != expected.Number:
		e.replies = append(e.replies, l.service(l.centre.discrepancy(expected, t.Number)))
	}
	if forMachine && t.Service {
		return e
	} else if forMachine {
		return l.askerOf(t, origin).obey(e, t.Text)
	}
	e.message = messageOf(l.centre.withPriority(t), origin)
	if t.Service {
		e.message.Envelope.Handling = core.Handling{System: true, Telegram: &origin}
	}
	return e
}

// hasCentresHeading is true of an index, a date-time group and an origin (§ 5.6). A subscriber may type the index, but not the rest.
func hasCentresHeading(t telegram.Telegram) bool {
	const words = 3
	return t.Route != "" && len(strings.Fields(t.Heading)) >= words
}

// turnsBack reports whether a centre's telegram would only go back to that centre.
func (l *line) turnsBack(addresses []telegram.Address) bool {
	return slices.ContainsFunc(addresses, func(address telegram.Address) bool {
		outlets, _ := l.centre.expand(address)
		return len(outlets) == 1 && outlets[0].line != nil && outlets[0].line.Address == l.Address
	})
}

func messageOf(t telegram.Telegram, origin core.Telegram) *core.Message {
	envelope := &core.Envelope{Priority: t.Priority, Handling: core.Handling{Telegram: &origin}}
	if origin.Line != "" {
		envelope.ReportTo = core.Address(Scheme + ":" + origin.Line)
	}
	for _, address := range t.Addresses {
		envelope.To = append(envelope.To, core.Address(Scheme+":"+address.String()))
	}
	return &core.Message{
		Kind: core.KindTelegram, Source: Scheme, From: origin.Line, To: addressLine(t.Addresses),
		Subject: "Telegram " + origin.Origin, Text: t.Text, Envelope: envelope,
	}
}

// refuse keeps the text, and returns it to its sender (§ 6.7).
func (l *line) refuse(e entry, t telegram.Telegram, origin core.Telegram, bad telegram.Address) entry {
	l.log.Warn("telegram refused", "number", t.Number, "why", t.Fault)
	e.message = &core.Message{
		Kind: core.KindTelegram, Source: Scheme, From: l.Address, Subject: "Refused: " + t.Fault.Error(),
		Text: strings.TrimSpace(t.Heading + "\n" + t.Body), Marks: []core.Mark{core.Dropped}, Tags: []string{"refused"},
	}
	if t.Service || t.Fault.Code == greeting || l.Dial != "" && t.Body == passwordPrompt {
		return e
	}
	returned := l.service(returnedText(t, bad))
	origin.Remark = cmp.Or(map[telegram.Code]string{telegram.TimedOut: string(telegram.NoEnd)}[t.Fault.Code], string(t.Fault.Code))
	origin.Addresses = l.Address + "RJ"
	returned.Priority, returned.Telegram = core.Urgent, &origin
	e.replies = append(e.replies, returned)
	return e
}

// serviceLife is how long a service telegram waits for its line.
const serviceLife = 5 * 24 * time.Hour

// service returns a telegram from the switch to this channel (§ 6.2).
func (l *line) service(text string) core.Delivery {
	return l.centre.serviceTelegram(l.queues[len(l.queues)-1], &core.Telegram{Addresses: l.Address}, text)
}

func (s *Switch) serviceTelegram(to core.Address, heading *core.Telegram, text string) core.Delivery {
	now := s.now()
	return core.Delivery{
		Key: fmt.Sprintf("s%011x%s", now.UnixMilli(), strings.ToLower(rand.Text())), To: to, Subject: "Service telegram", Text: text,
		Created: now, Expires: now.Add(serviceLife), Handling: core.Handling{System: true, Telegram: heading},
	}
}
