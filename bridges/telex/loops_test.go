package telex

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// exchanges has a far end answer each service telegram, and returns how many there are until none is left.
func exchanges(t *testing.T, answer func(count int, service string) string) (count int) {
	c := newCentre(t, "LON", "HUL LHA HLA", "SUP LSA SLA").start()
	l := c.lines[0]
	for services := []string{l.restartText()}; len(services) > 0 && count <= 2*mostSent; services = services[1:] {
		count++
		l.locked(func() { l.loops.noteService(c.now()) })
		for _, found := range telegram.Parse(strings.ReplaceAll(answer(count, services[0]), "|", "\n")) {
			for _, reply := range l.withoutLoop(found, l.judge(found, c.next(l.lastIn, c.now()))).replies {
				services = append(services, reply.Text)
			}
		}
	}
	return count
}

func TestEveryExchangeWithAnAutomaticFarEndEnds(t *testing.T) {
	t.Parallel()
	always := func(text string) func(int, string) string { return func(int, string) string { return text } }
	word := func(n int) string { return strings.Repeat("A", n) }
	for name, example := range map[string]struct {
		answer func(int, string) string
		most   int
	}{
		"stray text":           {func(n int, _ string) string { return fmt.Sprint("THANK YOU ", n) }, mostLikeStrays + 1},
		"ever new strays":      {func(n int, _ string) string { return "THANK YOU " + word(n) }, mostStrays + 1},
		"two strays":           {always("THANK YOU NNNN GOOD BYE NNNN"), 1 << (mostLikeStrays + 1)},
		"a stray quotation":    {func(_ int, service string) string { return service }, mostLikeStrays + 1},
		"a telegram":           {always("ZCZC 001|SUP|AWAY|NNNN"), mostRepeats + 1},
		"a faulty telegram":    {func(n int, _ string) string { return fmt.Sprintf("ZCZC 001|XYZ|AWAY %d|NNNN", n) }, mostRepeats + 1},
		"a command":            {always("ZCZC 001|LONMX|AWAY|NNNN"), 2*mostRepeats + 1},
		"a quoted telegram":    {func(_ int, service string) string { return "ZCZC 001|SUP|" + service + "|NNNN" }, mostQuotes + 1},
		"two quoted telegrams": {func(_ int, service string) string { return strings.Repeat("ZCZC 001|SUP|"+service+"|NNNN ", 2) }, 4 * mostQuotes},
		"ever new telegrams":   {func(n int, _ string) string { return fmt.Sprintf("ZCZC 001|SUP|AWAY %d|NNNN", n) }, mostSent + 1},
	} {
		if count := exchanges(t, example.answer); count < 2 || count > example.most {
			t.Errorf("%s: %d service telegrams", name, count)
		}
	}
}

func TestASubscriberWhoSendsUnaskedIsAlwaysAnswered(t *testing.T) {
	var guard loopGuard
	same, now := "SUP\nNIL", time.Now()
	const window = 50
	for i := range window * mostRepeats {
		if i >= window {
			guard.noteService(now)
		}
		testkit.Equal(t, guard.telegrams.allows(same, mostSent, now), true)
	}
}

func TestTheSwitchAnswersAgainAfterItHasEndedALoop(t *testing.T) {
	c := newCentre(t, "LON", "HUL LHA HLA").at("2612201200").start()
	line := c.connect("HUL")
	for range mostRepeats + 1 {
		line.sends("ZCZC 001|XYZ|AWAY|NNNN").getsOneWith("INV ADS")
	}
	line.sends("ZCZC 001|XYZ|AWAY|NNNN")
	testkit.Contains(t, c.mailbox("OPERATOR")[0].Text, "NOT RETURNED TO HUL\nINV ADS", "AWAY")
	c.at("2612201201")
	line.sends("ZCZC 003|UFGE|AWAY|NNNN").getsOneWith("003 RCD OK")
}

func TestATelegramWithABadNumberThatIsNotReturnedGoesToTheSupervisor(t *testing.T) {
	c := newCentre(t, "LON", "HUL LHA HLA").at("2612201200").start()
	line := c.connect("HUL")
	for number := range mostLikeStrays {
		line.sends(fmt.Sprintf("ZCZC %d|UFGE|ETA 1%[1]d00|NNNN", number+1)).getsOneWith("INV NR")
	}
	line.sends("ZCZC 9|UFGE|ETA 1900|NNNN")
	testkit.Contains(t, c.mailbox("OPERATOR")[0].Text, "NOT RETURNED TO HUL\nINV NR", "ETA 1900")
}

func TestNoLineOfTheSupervisorsIsToldWhatOneOfThemIsNot(t *testing.T) {
	c := newCentre(t, "LON", "HUL LHA HLA", "DOV LDA DLA")
	c.config.Operator = []core.Address{"telex:HUL", "telex:DOV", "mailbox:OPERATOR"}
	hull, dover := c.start().connect("HUL"), c.connect("DOV")
	for range mostLikeStrays {
		hull.sends("ZCZC|AWAY|NNNN").getsOneWith("AWAY")
	}
	hull.sends("ZCZC|AWAY|NNNN")
	testkit.Contains(t, c.mailbox("OPERATOR")[0].Text, "NOT RETURNED TO HUL")
	dover.sends("ZCZC 001|HUL|NEXT|NNNN").getsOneWith("001 RCD OK")
	hull.getsOneWith("NEXT")
}

func TestASubscriberWhoWaitsForEachReplyGetsThemAll(t *testing.T) {
	t.Parallel()
	line := newCentre(t, "LON", "HUL LHA HLA").start().connect("HUL")
	for number := 1; number < 2*mostRepeats; number++ {
		line.sends(fmt.Sprintf("ZCZC %03d|UFGE|PLEASE PAY INV NR 471|NNNN", number)).getsOneWith(fmt.Sprintf("%03d RCD OK", number))
	}
}

func TestASlowFarEndThatDoublesItsQuotationsIsStopped(t *testing.T) {
	var guard loopGuard
	now, replies := time.Now(), 0
	for waiting := 1; waiting > 0 && replies < mostRepeats; waiting-- {
		guard.noteService(now)
		for range 2 {
			now = now.Add(2 * answerGap)
			if guard.telegrams.allows(quotation, mostTyped, now) {
				waiting, replies = waiting+1, replies+1
			}
		}
	}
	testkit.Equal(t, replies < mostRepeats, true)
}
