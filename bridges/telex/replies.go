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
	// routineLine is the whole of an acknowledgement (§ 4.9) or of an hourly check (§ 6.4).
	routineLine = regexp.MustCompile(`^\+\+\+ (MESSAGE \S+ \d{3} RCD OK|\d{8} \S+ LR ?\d{3,4} \S+ LS ?\d{3,4})$`)
	// returnedHeading gives the index, number and date-time group of a telegram of ours that another centre returns (§ 6.7).
	returnedHeading = regexp.MustCompile(`(?m)^(\S{3})(\d{3}) (\d{8}) \S+$`)
	// referenceLine heads an answer, unless the mark of a second copy does.
	referenceLine = regexp.MustCompile(`^(` + possibleDuplicate + `\n)?(\S{3})(\d{4})(\d{3}) \d{8} \S+\n`)
	// failureLine gives the index, number, day and length of a telegram that was not sent (§§ 7.3, 7.4).
	failureLine = regexp.MustCompile(`(?m)^\S{3} (\S{3})(\d{3}) \d\d(\d{4})\d{4} \((\d+)\) .*\n.*\s+NOT SENT \.`)
)

// takeReply gives the supervisor what another centre says to this one, unless it is routine. The answer to a command
// goes to whoever gave that, and the return or the failure of a telegram also goes to its sender.
func (l *line) takeReply(e entry, t telegram.Telegram, origin core.Telegram) entry {
	if routineLine.MatchString(strings.TrimPrefix(t.Text, possibleDuplicate+"\n")) {
		return e
	}
	t.Addresses = []telegram.Address{{Index: l.centre.supervisorIndex()}}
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
		e.message.Text += l.centre.takenAs(failed)
	} else if returned, found := l.telegramReturned(t.Text); found {
		to := returnAddress(returned)
		e.message.To += " " + to.Target()
		e.message.Envelope.To = append(e.message.Envelope.To, to)
		origin.Origin = machineOrigin(l.Address)
	}
	return e
}

// takenAs is a last line that names a telegram as its sender knows it.
func (s *Switch) takenAs(d core.Delivery) string {
	text := "\nIT WAS TAKEN AT " + s.Centre + " AS " + d.Telegram.Origin
	if reference := cmp.Or(d.Ref, d.MessageID); d.Ship != "" && reference > 0 {
		text += ", REF " + strconv.FormatInt(reference, 10)
	}
	return text
}

// returnAddress is a line's name and RJ (§ 6.7). A sender who is on no line of ours has only the address for its reports.
func returnAddress(d core.Delivery) core.Address {
	if d.ReportTo == core.Address(Scheme+":"+d.Telegram.Line) {
		return d.ReportTo + "RJ"
	}
	return d.ReportTo
}

// telegramReturned returns the telegram of ours whose heading a return quotes.
func (l *line) telegramReturned(text string) (_ core.Delivery, found bool) {
	parts := returnedHeading.FindStringSubmatch(text)
	if parts == nil {
		return core.Delivery{}, false
	}
	index, digits, group := parts[1], parts[2], parts[3]
	return l.sentAs(index, digits, group[:len(dayLayout)], func(n store.LineNumber, _ core.Delivery) bool {
		return l.centre.stamp(n.Time, groupLayout) == group
	})
}

// telegramAnswered returns the telegram of ours that an answer's first line names.
func (l *line) telegramAnswered(text string) (_ core.Delivery, found bool) {
	parts := referenceLine.FindStringSubmatch(text)
	if parts == nil {
		return core.Delivery{}, false
	}
	isRepeat := strings.HasPrefix(text[len(parts[0]):], possibleDuplicate+"\nRRR-")
	return l.sentAs(parts[2], parts[4], parts[3], func(_ store.LineNumber, d core.Delivery) bool {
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
	index, digits, date := parts[1], parts[2], parts[3]
	length, _ := strconv.Atoi(parts[4])
	return l.sentAs(index, digits, date, func(_ store.LineNumber, d core.Delivery) bool {
		return slices.Contains(l.printedLengths(d), length)
	})
}

// printedLengths returns what the far centre may have counted: the text as it went the first time, and as it went again.
func (l *line) printedLengths(d core.Delivery) (lengths []int) {
	current := l.current()
	for _, offers := range []int{0, 1} {
		d.Offers = offers
		text := withDuplicateMark(d)
		if current != nil {
			text = current.Fit(text)
		}
		// Its parser drops the same blank ends as ours.
		text = strings.TrimRight(strings.TrimLeft(telegram.Defuse(text), "\n"), " \n")
		lengths = append(lengths, utf8.RuneCountInString(text))
	}
	return lengths
}

// sentAs returns the latest telegram that fits among those that had a number on about a day, if its sender can be reached.
func (l *line) sentAs(index, digits, date string, fits func(store.LineNumber, core.Delivery) bool) (_ core.Delivery, found bool) {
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
		if d, err := records.Delivery(n.DeliveryID); err == nil && d.Telegram != nil && d.ReportTo != "" && fits(n, d) {
			return d, true
		}
	}
	return core.Delivery{}, false
}
