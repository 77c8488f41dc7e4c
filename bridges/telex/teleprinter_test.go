package telex

import (
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestACallerIsReadInTheShiftThatWeLeftItIn(t *testing.T) {
	c := london(t)
	c.host.Answerback = "3220 AUTOTX G"
	c.config.Lines[0].ITelex, c.config.Lines[0].WatchNumbers, c.config.Lines[0].Password = true, false, "K9"
	other := c.start().connect("DOV")
	caller := callLine(t, c.config.Lines[0].Listen)
	caller.paper.Await(t, "PASSWORD\n")
	caller.types("K9|@")
	caller.paper.Await(t, "3220 AUTOTX G\n")
	caller.types("ZCZC 001|DOV|1500 UTC|NNNN|")
	other.getsOneWith("|1500 UTC|")
	caller.paper.Await(t, "001 RCD OK")
}

func TestATextThatTheFarEndShiftsIsPrintedAgain(t *testing.T) {
	t.Parallel()
	const text = "ETA 1500 UTC AT THE FAIRWAY BUOY"
	for _, example := range []struct {
		crossings, copies int
		ending            string
	}{
		{0, 1, text},
		{1, 2, "FOLLOWS AGAIN)\n\n" + text},
		{mostCopies, mostCopies, "GARBLED)"},
	} {
		var paper testkit.Buffer
		c := newCentre(t, "LON", "HUL LHA HLA").onNumber(t, &paper, func(m *model) {
			crossings := 0
			m.afterCode = func(int) {
				if strings.HasSuffix(paper.String(), "\nET") && crossings < example.crossings {
					crossings++
					m.types("1")
				}
			}
			m.greets("|01.02.2026  10:30|").print()
		})
		testkit.Must(t, c.config.ITelex.Deliver(t.Context(), core.Delivery{To: "itelex:100", Text: text}))
		testkit.Equal(t, strings.Count(paper.String(), "\n\n\n"), example.copies)
		testkit.Contains(t, paper.String(), example.ending)
	}
}

func TestATelegramInDoubtIsReturnedUnlessOnlyItsHeadingIs(t *testing.T) {
	in := input{fromMachine: true}
	feed := func(pieces ...piece) (found []telegram.Telegram) {
		for _, typed := range pieces {
			found = append(found, in.feed(typed)...)
		}
		testkit.Equal(t, len(found), 1)
		return found
	}
	doubted := feed(piece{text: "ZCZC 001\nDOV\nETA "}, piece{"QTPP", true}, piece{text: "\nNNNN"})[0]
	testkit.Contains(t, returnedText(doubted, telegram.Address{}), "CROSSED\n", "SEND IT AGAIN", "ETA QTPP")
	testkit.Equal(t, feed(piece{"\nZCZC 002\n", true}, piece{text: "DOV\nETA 1500\nNNNN"})[0].Fault, nil)
}

func TestADialogueMarksWhatIsInDoubt(t *testing.T) {
	c := newConversation(t.Context(), newBrokenPort(), nil, func() {})
	c.hear(piece{"QTPP", true})
	said, err := c.next(t.Context(), typingLimit)
	testkit.Must(t, err)
	testkit.Equal(t, c.marked(said), "QTPP (CROSSED: MAY BE GARBLED)")
	testkit.Equal(t, c.marked("1500"), "1500")
}

func TestAMachinesOwnTextIsNotReturned(t *testing.T) {
	for stray, want := range map[string]telegram.Code{
		"01.02.2026  10:30": "", "2026-02-01 10:30:59": "", "234200 FABLAB D": greeting, "01.02.2026  10:30\n234200 FABLAB D": greeting,
		"1500 UTC": telegram.NoStart, "01.02.2026  10:30\nPLEASE CALL": telegram.NoStart,
	} {
		in := input{fromMachine: true}
		var got telegram.Code
		for _, found := range append(in.feed(piece{text: stray}), in.flush(false)...) {
			got = found.Fault.Code
		}
		testkit.Equal(t, got, want)
	}
}

func TestASignOffIsReturnedOnceAndAGreetingNever(t *testing.T) {
	var paper testkit.Buffer
	c := london(t).onNumber(t, &paper, func(m *model) { m.greets("WELCOME TO HULL|").hangsUpAfterATelegram("GOOD BYE|") })
	sender := c.start().connect("DOV").sends("ZCZC 001|HUL|1500 UTC|NNNN")
	paper.Await(t, "GOOD BYE")
	testkit.Eventually(t, "two greetings and two sign-offs", func() bool {
		stored, _ := c.station.Store().Messages(store.Query{})
		return len(stored) == 1+4 && c.lines[0].current() == nil
	})
	// The second return has caused no call: the next is for this telegram, which it goes before.
	waiting := c.lines[0].queued(2)
	testkit.Equal(t, len(waiting), 1)
	sender.sends("ZCZC 002|SS HUL|SECOND|NNNN")
	paper.Await(t, "SECOND")
	testkit.Contains(t, paper.String(), "LHA001 12201200 DLA001\nFF HUL\n1500 UTC", "LHA003 12201200 DLA002")
	testkit.Equal(t, strings.Contains(paper.String(), "WELCOME"), false)
}

func TestOnlyACallThatCarriedTrafficLetsItsRepliesCauseAnother(t *testing.T) {
	old, reply := core.Delivery{ID: 1}, core.Delivery{ID: 2, Handling: core.Handling{System: true}}
	report, traffic := core.Delivery{ID: 3, MessageID: 9, Handling: reply.Handling}, core.Delivery{ID: 4}
	returned := core.Delivery{ID: 5, Handling: core.Handling{System: true, Telegram: &core.Telegram{Origin: "HLA002", Remark: "INV ADS"}}}
	before, after := []core.Delivery{old}, []core.Delivery{old, reply, report, traffic, returned}
	drawn := repliesDrawn(before, after, false)
	testkit.Equal(t, len(drawn), 1)
	testkit.Equal(t, drawn[0].ID, reply.ID)
	testkit.Equal(t, len(repliesDrawn(before, after, true)), 2)
}

func TestClause8_2_8_ARefusedCallCostsNothing(t *testing.T) {
	t.Parallel()
	rejects := func(reason string) func(*model) {
		return func(m *model) {
			m.packet(4, []byte(reason)...)
			m.print()
		}
	}
	for why, refuse := range map[string]func(*model){
		"OCC: it is busy": rejects("occ"), "DER: its motor": rejects("der"), "NA: ": rejects("na"), "ABS: ": rejects("abs"),
		"hung up before": func(m *model) { m.packet(3); m.print() },
		"OCC":            func(m *model) { m.greets("01.02.2026  10:30|"); rejects("occ")(m) },
	} {
		t.Run(why, func(t *testing.T) {
			var paper testkit.Buffer
			c := london(t).onNumber(t, &paper, refuse, func(m *model) { m.greets("").hangsUpAfterATelegram("") })
			c.start().connect("DOV").sends("ZCZC 001|HUL|TEXT|NNNN")
			testkit.Eventually(t, "the refusal", func() bool { return !c.Health()[0].OK })
			testkit.Contains(t, c.Health()[0].Detail, why)
			testkit.Equal(t, c.lines[0].queued(1)[0].Attempts, 0)
			c.lines[0].call()
			testkit.Contains(t, paper.String(), "ZCZC LHA001 12201200 DLA001\nFF HUL\nTEXT\n")
			testkit.Equal(t, c.Health()[0].OK, true)
		})
	}
}

func TestAProbeThatNeverDialsLeavesTheLineAlone(t *testing.T) {
	c := london(t)
	c.config.Lines[0].ITelex = true
	sender := c.start().connect("DOV")
	caller := callLine(t, c.config.Lines[0].Listen)
	testkit.Eventually(t, "the call", func() bool { return c.lines[0].current() != nil })
	dialLine(t, c.config.Lines[0].Listen).sends("\x07\x01\x01\x00\x00").until("\x07\x01\x01")
	sender.sends("ZCZC 001|HUL|TEXT|NNNN")
	caller.paper.Await(t, "ZCZC LHA001 12201200 DLA001\nFF HUL\nTEXT\n")
}

func TestACentreThatRefusesOurPasswordIsSentNothing(t *testing.T) {
	t.Parallel()
	for password, why := range map[string]string{"guess": "refused this station's password", "": "asks for a password"} {
		north, south := newCentre(t, "NTH", "STH NSA SNA"), newCentre(t, "STH", "NTH SNA NSA", "DOV SDA DSA")
		south.config.Lines[0].Dial, south.config.Lines[0].Listen = north.config.Lines[0].Listen, ""
		north.config.Lines[0].Password, south.config.Lines[0].Password = "word", password
		north.start()
		south.start().connect("DOV").sends("ZCZC 001|NTHUFGE|TEXT|NNNN").getsOneWith("RCD OK")
		testkit.Eventually(t, "the refusal", func() bool { return !south.Health()[0].OK && len(south.lines[0].queued(1)) == 1 })
		testkit.Contains(t, south.Health()[0].Detail, why)
		testkit.Equal(t, south.lines[0].queued(1)[0].Offers, 0)
	}
}
