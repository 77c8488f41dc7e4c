package telex

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

// An asker is whoever has given the switch a command: a line of ours, or a subscriber at another site.
type asker struct {
	*Switch
	name   string // its address
	origin string // the command's routing index and number
	taken  time.Time
	latin  bool // it has no Russian letters

	line *line // nil at another site
	// viaCentre means that the line's own centre is asking for one of its subscribers.
	viaCentre bool
	site      string // the other site
	// reportTo is where the asker is told of a failure, and where an asker at another site is answered.
	reportTo core.Address
}

func (l *line) askerOf(t telegram.Telegram, origin core.Telegram) asker {
	a := asker{Switch: l.centre, name: l.Address, origin: origin.Origin, taken: origin.Taken, line: l, viaCentre: t.Route != ""}
	a.reportTo = core.Address(Scheme + ":" + l.Address)
	current := l.current()
	a.latin = telegram.WordsFor(l.Address) == telegram.Latin || current != nil && current.Latin()
	return a
}

// machineOrigin returns the origin of what a centre's switch itself says: its index, with no serial number.
func machineOrigin(centre string) string { return centre + telegram.WordsFor(centre).Machine + "000" }

// service returns a service telegram to the asker.
func (a asker) service(text string) core.Delivery {
	if a.line != nil {
		return a.line.service(text)
	}
	heading := &core.Telegram{Origin: machineOrigin(a.Centre)}
	return a.serviceTelegram(a.reportTo, heading, text)
}

// reference is the first line of an answer (§ 8.2.10). Another centre finds its own subscriber by it.
func (a asker) reference(route string, number int, taken time.Time) string {
	return fmt.Sprintf("%s%s%03d %s %s\n", route, a.stamp(taken, dayLayout), number, a.stamp(a.taken, groupLayout), a.name)
}

func (a asker) ownReference() string {
	route, digits := telegram.Split(a.origin)
	number, _ := strconv.Atoi(digits)
	return a.reference(route, number, a.taken)
}

func (a asker) answer(text string) core.Delivery { return a.service(a.ownReference() + "+++ " + text) }

// obey adds to an entry the answer to a telegram for the switch itself (§ 8.2).
func (a asker) obey(e entry, text string) entry {
	words := strings.Fields(strings.ToUpper(text))
	if len(words) == 0 {
		words = []string{""}
	}
	var err error
	switch command := words[0]; {
	case telegram.Is(command, "TIM"):
		e.replies = append(e.replies, a.answer(a.stamp(a.taken, "06/01/02 15:04")+" "+a.Centre))
	case command == "000" || telegram.Is(command, "ТЕСТ", "TEST"):
		test := a.service(testText(a.latin))
		if a.viaCentre {
			test.Text = a.ownReference() + test.Text
		}
		test.Priority = core.Distress
		e.replies = append(e.replies, test)
	case telegram.Is(command, "RRR"):
		err = a.repeat(&e, words[1:])
	case telegram.Is(command, "CNX") && len(words) == 2 && (a.line == nil || a.viaCentre):
		// § 8.2.7: only within one centre.
		e.replies = append(e.replies, a.answer(fmt.Sprintf("CNX %.8s %v", words[1], station.Barred)))
	case telegram.Is(command, "CNX") && len(words) == 2:
		var refusal error
		if e.dialogue, refusal = a.line.partner(words[1]); refusal != nil {
			e.replies = append(e.replies, a.line.noDialogue(words[1], refusal))
		}
	default:
		err = errors.New("give TIM, TEST, RRR or CNX")
	}
	if err != nil {
		e.replies = append(e.replies, a.answer("INV CMD. "+strings.ToUpper(err.Error())))
	}
	return e
}

func (l *line) isSupervisor() bool {
	return slices.Contains(supervisor, l.Address) || slices.Contains(shiftChief, l.Address)
}
