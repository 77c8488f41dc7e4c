package telex

import (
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

func (l *line) readRequest(text string, now time.Time) (r request, err error) {
	parts := requestForm.FindStringSubmatch(text)
	if parts == nil {
		return r, errRequestForm
	}
	s, date, first, last := l.centre, parts[1], parts[3], parts[4]
	var known bool
	if r.Route, known = telegram.Find(parts[2], l.ownRoutes()); !known {
		return r, fmt.Errorf("%s is not a routing index of yours", parts[2])
	}
	if parts[5] != "" {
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
func (l *line) repeat(e *entry, words []string, answer func(string, ...any) core.Delivery) error {
	s, now := l.centre, e.number.Time
	r, err := l.readRequest(strings.Join(words, " "), now)
	if err != nil {
		return err
	}
	numbers, err := s.station.Store().Numbers(r.NumberQuery)
	if err != nil {
		return err
	}
	e.request = s.nextRequest(now)
	var repeats []core.Delivery
	for _, n := range numbers {
		found, err := l.archived(n)
		if err != nil {
			continue // retention has removed it
		}
		heading := *found.Telegram
		heading.Note = fmt.Sprintf("RRR-%03d %s %s%03d %s", e.request.Number, l.Address, n.Route, n.Number, s.stamp(n.Time, groupLayout))
		if r.to != nil {
			heading.Line = l.Address
			e.resent = append(e.resent, messageOf(telegram.Telegram{Priority: found.Priority, Addresses: r.to, Text: found.Text}, heading))
			continue
		}
		again := l.service(found.Text)
		again.Subject, again.Priority, again.Handling = heading.Note, found.Priority, core.Handling{Telegram: &heading}
		repeats = append(repeats, again)
	}
	count := fmt.Sprintf("%d MSGS", len(repeats)+len(e.resent))
	if len(repeats)+len(e.resent) == 0 {
		count = "0MSG"
	}
	summary := answer("%s RRR-%03d %s RETRIEVED", s.stamp(now, groupLayout), e.request.Number, count)
	e.replies = slices.Concat(e.replies, []core.Delivery{summary}, repeats)
	return nil
}

func (l *line) archived(n store.LineNumber) (core.Delivery, error) {
	records := l.centre.station.Store()
	if n.DeliveryID != 0 {
		d, err := records.Delivery(n.DeliveryID)
		if d.Telegram == nil {
			d.Telegram = &core.Telegram{Addresses: l.Address}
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
