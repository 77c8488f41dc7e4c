package telex

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

// A request is a command of § 8.2.2 or § 7.3.
type request struct {
	store.NumberQuery
	to []telegram.Address // if not for the one who asks
}

var (
	errRequestForm = errors.New("give RRR, a date if not today, a routing index, and one or two numbers or date-time groups")
	// The side, I or O, may come before the date or after it. The index itself tells which it is.
	requestForm = regexp.MustCompile(`^(?:[IOИО10] )?(?:(\d{4}|\d{6}) )?(?:[IOИО10] )?(\pL[\pL4]{2}) ?(\d{1,3}|\d{8})(?: (\d{1,3}|\d{8}))?(?: (.*\pL.*))?$`)
)

func (a asker) readRequest(text string, now time.Time) (r request, err error) {
	parts := requestForm.FindStringSubmatch(text)
	if parts == nil {
		return r, errRequestForm
	}
	s, date, first, last := a.Switch, parts[1], parts[3], parts[4]
	var known bool
	if r.Route, known = telegram.Find(parts[2], a.routes()); !known {
		return r, fmt.Errorf("%s is not a routing index of yours", parts[2])
	}
	if parts[5] != "" && a.viaCentre {
		// We cannot tell which of that centre's subscribers a telegram belongs to.
		return r, errors.New("only your own centre can send a repeat to an address")
	} else if parts[5] != "" {
		if _, err = s.Resolve(parts[5]); err != nil {
			return r, err
		}
		r.to, _ = telegram.ParseAddresses(parts[5])
	}
	if len(first) == len(groupLayout) {
		r.First, r.Last = 1, telegram.MaxNumber
		if r.Since, err = s.recent(first, groupLayout, now); err == nil {
			r.Before, err = s.recent(last, groupLayout, now)
		}
		r.Before = r.Before.Add(time.Minute)
	} else {
		r.First, _ = strconv.Atoi(first)
		if r.Last, _ = strconv.Atoi(last); last == "" {
			r.Last = r.First
		}
		r.Since, err = s.day(date, now)
		r.Before = r.Since.AddDate(0, 0, 1)
	}
	if err != nil || r.Last < r.First || r.Last > telegram.MaxNumber {
		return r, errRequestForm
	}
	if oldest := now.Add(-archiveSpan); r.Since.Before(oldest) {
		r.Since = oldest
	}
	r.Limit = maxRepeats
	return r, nil
}

// routes returns those that the asker may name. One at another site has none here, and gets only its own telegrams of any.
func (a asker) routes() (routes []string) {
	if a.line != nil {
		return a.line.ownRoutes()
	}
	for _, l := range a.lines {
		routes = append(routes, l.In, l.Out)
	}
	return routes
}

// mayRead reports whether a telegram on one of those is the asker's business.
func (a asker) mayRead(found core.Delivery) bool {
	if a.line != nil {
		return true
	}
	if len(found.Via) > 0 && found.Via[0] == a.site && cmp.Or(found.Telegram.Line, found.From) == a.name {
		return true
	}
	addresses, _ := telegram.ParseAddresses(found.Telegram.Addresses)
	return slices.ContainsFunc(addresses, func(address telegram.Address) bool {
		outlets, _ := a.expand(address)
		return slices.ContainsFunc(outlets, func(o outlet) bool {
			direction, _ := telegram.Split(o.index)
			return o.line != nil && o.line.Site == a.site && direction == a.name
		})
	})
}

// ownRoutes keeps a subscriber from reading another's traffic.
func (l *line) ownRoutes() (routes []string) {
	for _, other := range l.centre.lines {
		if other.Address == l.Address || l.isSupervisor() {
			routes = append(routes, other.In, other.Out)
		}
	}
	return routes
}

func (s *Switch) day(date string, now time.Time) (time.Time, error) {
	switch len(date) {
	case 0:
		return s.dayOf(now), nil
	case len(dayLayout):
		return s.recent(date, dayLayout, now)
	}
	return time.ParseInLocation("06"+dayLayout, date, s.Zone)
}

// recent reads a date with no year as last year's if this year's is far ahead.
func (s *Switch) recent(text, layout string, now time.Time) (time.Time, error) {
	t, err := time.ParseInLocation("2006"+layout, strconv.Itoa(now.In(s.Zone).Year())+text, s.Zone)
	if t.After(now.AddDate(0, 6, 0)) {
		t = t.AddDate(-1, 0, 0)
	}
	return t, err
}

// repeat adds the count of what was found, and then the telegrams (§ 8.2.3).
func (a asker) repeat(e *entry, words []string) error {
	r, err := a.readRequest(strings.Join(words, " "), a.taken)
	if err != nil {
		return err
	}
	if a.line == nil {
		r.Limit = -1 // most of them are others'
	}
	numbers, err := a.station.Store().Numbers(r.NumberQuery)
	if err != nil {
		return err
	}
	e.request = a.nextRequest(a.taken)
	var repeats []core.Delivery
	for _, n := range numbers {
		if len(repeats)+len(e.resent) == maxRepeats {
			break
		}
		found, err := a.archived(n)
		if err != nil || !a.mayRead(found) {
			continue // retention has removed it, or it is another's
		}
		heading := *found.Telegram
		heading.Note = fmt.Sprintf("RRR-%03d %s %s%03d %s", e.request.Number, a.name, n.Route, n.Number, a.stamp(n.Time, groupLayout))
		if r.to == nil {
			repeats = append(repeats, a.again(n, found, heading))
			continue
		}
		heading.Line = a.name
		resent := messageOf(telegram.Telegram{Priority: found.Priority, Addresses: r.to, Text: found.Text}, heading)
		resent.Envelope.ReportTo = a.reportTo
		e.resent = append(e.resent, resent)
	}
	count := fmt.Sprintf("%d MSGS", len(repeats)+len(e.resent))
	if len(repeats)+len(e.resent) == 0 {
		count = "0MSG"
	}
	summary := a.answer(fmt.Sprintf("%s RRR-%03d %s RETRIEVED", a.stamp(a.taken, groupLayout), e.request.Number, count))
	e.replies = slices.Concat(e.replies, []core.Delivery{summary}, repeats)
	return nil
}

// again returns the repeat of a telegram. A centre would send one of its own back to us, so that goes as an answer to its sender.
func (a asker) again(n store.LineNumber, found core.Delivery, heading core.Telegram) core.Delivery {
	if a.viaCentre && n.MessageID != 0 {
		return a.service(a.reference(n.Route, n.Number, n.Time) + possibleDuplicate + "\n" + heading.Note + "\n" + found.Text)
	}
	again := a.service(found.Text)
	again.Subject, again.Priority, again.Handling = heading.Note, found.Priority, core.Handling{Telegram: &heading}
	return again
}

func (a asker) archived(n store.LineNumber) (core.Delivery, error) {
	records := a.station.Store()
	if n.DeliveryID != 0 {
		d, err := records.Delivery(n.DeliveryID)
		if d.Telegram == nil {
			d.Telegram = &core.Telegram{Addresses: a.name}
		}
		return d, err
	}
	message, err := records.Message(n.MessageID)
	if err != nil {
		return core.Delivery{}, err
	}
	heading := *message.Envelope.Telegram
	heading.Addresses = message.To
	return core.Delivery{Text: message.AsReceived().Text, Priority: message.Envelope.Priority, Handling: core.Handling{Telegram: &heading}}, nil
}
