package telex

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

// This file finds who is to get the service telegrams that another centre sends by a line.

var (
	// returnedHeading finds, in a telegram that another centre returns, the index by which it first reached us.
	returnedHeading = regexp.MustCompile(`(?m)^\S{3}\d{3} \d{8} (\S{3})\d{3}$`)
	// referenceLine heads an answer, unless the mark of a second copy does.
	referenceLine = regexp.MustCompile(`^(` + possibleDuplicate + `\n)?(\S{3})(\d{4})(\d{3}) \d{8} \S+\n`)
	// failureLine gives the index, number, day and length of a telegram that was not sent (§§ 7.3, 7.4).
	failureLine = regexp.MustCompile(`(?m)^\S{3} (\S{3})(\d{3}) \d\d(\d{4})\d{4} \((\d+)\) .*\n.*\s+NOT SENT \.`)
)

// takeReply gives the supervisor what another centre says to this one, unless it is routine. The answer to a command
// goes to whoever gave that, and the return or the failure of a telegram also goes to its sender.
func (l *line) takeReply(e entry, t telegram.Telegram, origin core.Telegram) entry {
	said := strings.TrimPrefix(t.Text, possibleDuplicate+"\n")
	if strings.HasPrefix(said, "+++") && (strings.HasSuffix(said, " RCD OK") || strings.Contains(said, " LR")) {
		return e
	}
	t.Addresses = []telegram.Address{{Index: l.centre.supervisorIndex()}}
	if heading := returnedHeading.FindStringSubmatch(t.Text); heading != nil {
		for _, sender := range l.centre.lines {
			if sender != l && telegram.Is(heading[1], sender.In) {
				t.Addresses = append(t.Addresses, telegram.Address{Index: sender.Address + "RJ"})
			}
		}
	}
	e.message = messageOf(t, origin)
	e.message.Envelope.Handling = core.Handling{System: true, Telegram: &origin}
	if asked, found := l.telegramAnswered(t.Text); found {
		e.message.To, e.message.Envelope.To = asked.ReportTo.Target(), []core.Address{asked.ReportTo}
		// It goes on as the far centre's own, and refers to the number that the asker knows.
		origin.Origin = machineOrigin(l.Address)
		a := asker{Switch: l.centre, name: cmp.Or(asked.Telegram.Line, asked.From), origin: asked.Telegram.Origin, taken: asked.Telegram.Taken}
		e.message.Text = referenceLine.ReplaceAllString(t.Text, "${1}"+a.ownReference())
	} else if failed, found := l.telegramNotSent(t.Text); found {
		e.message.Envelope.To = append(e.message.Envelope.To, failed.ReportTo)
		origin.Origin = machineOrigin(l.Address)
		e.message.Text += "\nIT WAS TAKEN AT " + l.centre.Centre + " AS " + failed.Telegram.Origin
	}
	return e
}

// telegramAnswered returns the telegram of ours that an answer's first line names.
func (l *line) telegramAnswered(text string) (_ core.Delivery, found bool) {
	parts := referenceLine.FindStringSubmatch(text)
	if parts == nil {
		return core.Delivery{}, false
	}
	isRepeat := strings.HasPrefix(text[len(parts[0]):], possibleDuplicate+"\nRRR-")
	return l.sentAs(parts[2], parts[4], parts[3], func(d core.Delivery) bool {
		if isRepeat {
			return strings.HasSuffix(text, "\n"+d.Text)
		}
		_, post := telegram.Split(d.Telegram.Addresses)
		return telegram.Is(post, telegram.Russian.Machine)
	})
}

// telegramNotSent returns the telegram of ours that a report of failure is about.
func (l *line) telegramNotSent(text string) (_ core.Delivery, found bool) {
	parts := failureLine.FindStringSubmatch(text)
	if parts == nil {
		return core.Delivery{}, false
	}
	index, digits, date, length := parts[1], parts[2], parts[3], parts[4]
	return l.sentAs(index, digits, date, func(d core.Delivery) bool {
		return length == strconv.Itoa(utf8.RuneCountInString(d.Text))
	})
}

// sentAs returns the latest telegram that fits among those that had a number on about a day, if its sender can be reached.
func (l *line) sentAs(index, digits, date string, fits func(core.Delivery) bool) (_ core.Delivery, found bool) {
	route, known := telegram.Find(index, l.ownRoutes())
	day, err := l.centre.day(date, l.centre.now())
	if !known || err != nil {
		return core.Delivery{}, false
	}
	number, _ := strconv.Atoi(digits)
	records := l.centre.station.Store()
	// The two centres' days may begin at different hours.
	query := store.NumberQuery{
		Route: route, First: number, Last: number,
		Since: day.AddDate(0, 0, -1), Before: day.AddDate(0, 0, 2),
		Limit: -1,
	}
	numbers, _ := records.Numbers(query) // the supervisor gets what cannot be placed
	for _, n := range slices.Backward(numbers) {
		if d, err := records.Delivery(n.DeliveryID); err == nil && d.Telegram != nil && d.ReportTo != "" && fits(d) {
			return d, true
		}
	}
	return core.Delivery{}, false
}
