package telex

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
)

// obey answers a telegram to the switch itself (§ 8.2).
func (l *line) obey(e entry, t telegram.Telegram) entry {
	s, words := l.centre, strings.Fields(strings.ToUpper(t.Text))
	if t.Service {
		return e
	}
	answer := func(format string, arguments ...any) core.Delivery {
		now := e.number.Time
		return l.service(fmt.Sprintf("%s%s%03d %s %s\n+++ ", l.In, s.stamp(now, dayLayout), t.Number, s.stamp(now, groupLayout), l.Address) +
			fmt.Sprintf(format, arguments...))
	}
	var err error
	switch command := words[0]; {
	case telegram.Is(command, "TIM"):
		e.replies = append(e.replies, answer("%s %s", s.stamp(e.number.Time, "06/01/02 15:04"), s.Centre))
	case command == "000" || telegram.Is(command, "ТЕСТ", "TEST"):
		latin := telegram.WordsFor(l.Address) == telegram.Latin
		if current := l.current(); current != nil && current.Latin() {
			latin = true
		}
		test := l.service(testText(latin))
		test.Priority = core.Distress
		e.replies = append(e.replies, test)
	case telegram.Is(command, "RRR"):
		err = l.repeat(&e, words[1:], answer)
	case telegram.Is(command, "CNX") && len(words) == 2:
		var refusal error
		if e.dialogue, refusal = l.partner(words[1]); refusal != nil {
			e.replies = append(e.replies, l.noDialogue(words[1], refusal))
		}
	default:
		err = errors.New("give TIM, TEST, RRR or CNX")
	}
	if err != nil {
		e.replies = append(e.replies, answer("INV CMD. %s", strings.ToUpper(err.Error())))
	}
	return e
}

func (l *line) isSupervisor() bool {
	return slices.Contains(supervisor, l.Address) || slices.Contains(shiftChief, l.Address)
}
