package telex

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

// The layouts of the document's dates.
const (
	dayLayout   = "0102"
	groupLayout = "01021504" // the date-time group
	yearLayout  = "0601021504"
)

const possibleDuplicate = "POSSIBLE DUPLICATE MESSAGE"

func (s *Switch) stamp(t time.Time, layout string) string { return t.In(s.Zone).Format(layout) }

// acknowledgement is § 4.9.
func acknowledgement(n store.LineNumber) string {
	return fmt.Sprintf("+++ MESSAGE %s %03d RCD OK", n.Route, n.Number)
}

// discrepancy is § 6.3.
func (s *Switch) discrepancy(expected store.LineNumber, received int) string {
	return fmt.Sprintf("+++ %s %s EXP %03d RCV%03d", s.stamp(expected.Time, groupLayout), expected.Route, expected.Number, received)
}

// checkText is § 6.4.
func (l *line) checkText(now time.Time) string {
	return fmt.Sprintf("+++ %s %s LR%s %s LS %s", l.centre.stamp(now, groupLayout), l.In, l.lastText(l.lastIn), l.Out, l.lastText(l.lastOut))
}

// restartText is § 6.5, and § 6.5.2 after a loss of memory.
func (l *line) restartText() string {
	text := fmt.Sprintf("SYSTEM RESTART %s LR%s %s LS%s", l.In, l.lastText(l.lastIn), l.Out, l.lastText(l.lastOut))
	if l.forgotten {
		text += "\nLR, LS-0000: THE RECORDS ARE LOST. REPEAT ALL THAT MAY NOT HAVE ARRIVED"
	}
	return text
}

// lastText writes a last number: 000 if there has been none, and 0000 if it is lost.
func (l *line) lastText(last store.LineNumber) string {
	if last.Number == 0 && l.forgotten {
		return "0000"
	}
	return fmt.Sprintf("%03d", last.Number)
}

// returnedText is §§ 6.7, 7.1 and 7.2. For a fault that they have no example of, it adds the reason.
func returnedText(t telegram.Telegram, bad telegram.Address) string {
	// The return must itself be a telegram of the right size.
	const longest = telegram.MaxText - 500
	body := t.Body
	if letters := []rune(body); len(letters) > longest {
		body = string(letters[:longest]) + "\n..."
	}
	reason := string(t.Fault.Code)
	switch {
	case t.Fault.Code == telegram.NoEnd:
		return "... NO EOM\n" + body
	case t.Fault.Code == telegram.TimedOut:
		return "... NO EOM\n" + body + "\nTIME OUT"
	case bad.Index == "":
		reason += "\n" + plainAdvice.Replace(strings.ToUpper(t.Fault.Advice))
	case len(t.Addresses) > 1 || len(bad.Except) > 0:
		reason += " " + bad.String()
	}
	return reason + "\n" + strings.TrimSpace(t.Heading+"\n"+body)
}

// plainAdvice spells out the marks, which cannot stand in a text.
var plainAdvice = strings.NewReplacer("ZCZC", "Z C Z C", "NNNN", "N N N N")

// notSent is §§ 7.3 and 7.4.
func (s *Switch) notSent(t core.Telegram) string {
	priority := [...]string{"BCT", "STF", "PRI", "FLA"}[t.Failure.Priority-core.Low]
	route, _ := telegram.Split(t.Origin)
	now, taken := s.stamp(s.now(), groupLayout), t.Origin+" "+s.stamp(t.Taken, yearLayout)
	about := strings.TrimSpace(fmt.Sprintf("%s %s (%d) %s %s", priority, taken, t.Failure.Length, route, t.Line))
	if t.Failure.Expired {
		return fmt.Sprintf("+++ %s\n%s\n%s\nNOT SENT .... TIME OUT %s %s", now, about, taken, priority, t.Failure.To)
	}
	return fmt.Sprintf("+++ -%s-\n%s\n%s NOT SENT ... %s\n%s %s", now, about, taken, strings.ToUpper(t.Failure.Reason), priority, t.Failure.To)
}

// testText lasts about three minutes at 50 Bd (§ 8.2.5).
func testText(latin bool) string {
	line := map[bool]string{
		false: "В ЧАЩАХ ЮГА ЖИЛ БЫ ЦИТРУС? ДА, НО ФАЛЬШИВЫЙ ЭКЗЕМПЛЯР 1234567890\n",
		true:  "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG. RYRYRYRYRY 1234567890\n",
	}[latin]
	const lines = 16
	return strings.TrimSpace(strings.Repeat(line, lines))
}

// separator follows each telegram (§ 5.6).
const separator = "\r\n\n\n\n\n\n\n\n\x0e\x0e\x0e\x0e\x0e\x0e"

// render writes a delivery as § 5.6 has it.
func (l *line) render(p port, d core.Delivery, number store.LineNumber) string {
	s := l.centre
	heading := core.Telegram{Addresses: l.Address}
	if d.Telegram != nil {
		heading = *d.Telegram
	}
	words, name := telegram.WordsFor(l.Address), func(text string) string { return text }
	if words == telegram.Latin || p.Latin() {
		words, name = telegram.Latin, telegram.InLatin
	}
	origin := cmp.Or(name(heading.Origin), name(s.Centre)+words.Machine+"000")
	first := fmt.Sprintf("%s %s%03d %s %s %s", words.Start, name(number.Route), number.Number, s.stamp(number.Time, groupLayout), origin, heading.Remark)
	text := withDuplicateMark(d)
	if d.System && words == telegram.Latin {
		text = l.latinNames(text)
	}
	return fmt.Sprintf("%s\n%s %s\n%s\n%s%s", strings.TrimSpace(first), words.Priority(d.Priority), inLines(name(heading.Addresses)),
		telegram.Defuse(p.Fit(text)), words.End, separator)
}

// withDuplicateMark returns a delivery's text, headed if it is a repeat or has been offered before (§ 6.5.2).
func withDuplicateMark(d core.Delivery) string {
	switch {
	case d.Telegram != nil && d.Telegram.Note != "":
		return possibleDuplicate + "\n" + d.Telegram.Note + "\n" + d.Text
	case d.Offers > 0:
		return possibleDuplicate + "\n" + d.Text
	}
	return d.Text
}

// latinNames keeps the names in a service text as the heading writes them.
func (l *line) latinNames(text string) string {
	var pairs []string
	for _, name := range []string{l.In, l.Out, l.Address, l.centre.Centre} {
		pairs = append(pairs, name, telegram.InLatin(name))
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// inLines continues an address line after seven addresses (§ 2.5).
func inLines(addresses string) string {
	const perLine = 7
	words := strings.Fields(addresses)
	for i := perLine; i < len(words); i += perLine {
		words[i] = "-\n" + words[i]
	}
	return strings.Join(words, " ")
}
