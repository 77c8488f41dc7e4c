package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func numberIn(t *testing.T, pattern, text string) string {
	t.Helper()
	found := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if found == nil {
		t.Fatalf("no %s in %q", pattern, text)
	}
	return found[1]
}

func (s *site) awaitMail(count int) []testkit.Mail {
	s.t.Helper()
	testkit.Eventually(s.t, "mail from "+s.name, func() bool { return len(product.Maildir(s.t, s.folder)) >= count })
	return product.Maildir(s.t, s.folder)
}

func TestAShipHasOneHistoryAtEverySite(t *testing.T) {
	t.Parallel()
	sites := startSites(t, startNATS(t), 2, "daily_mail = 2\n")
	north, south := sites[0], sites[1]
	testkit.Must(t, north.post("agent@owner.example", "Which berth"))
	testkit.Must(t, south.post("crew@owner.example", "Crew list"))
	// The greeting counts the other site's mail, and a number from one site holds at the other.
	said := north.call("LIST")
	testkit.Contains(t, said, "2 OTHER")
	number := numberIn(t, `(\d+) \d+ MIN AGENT`, said)
	testkit.Contains(t, south.call("GET "+number), "ZCZC "+number+"\n", "WHICH BERTH")
	testkit.Contains(t, south.call("EMAIL RE "+number+"+?FOUR\nNNNN\n+?EMAIL PILOT(AT)PORT.EXAMPLE+?AT NOON\nNNNN\n"), "REF ")
	var toPilot testkit.Mail
	for _, mail := range south.awaitMail(2) {
		if strings.Contains(mail.Body, "FOUR") {
			testkit.Equal(t, mail.Get("To")+mail.Get("In-Reply-To"), "<agent@owner.example><Whichberth@owner.example>")
		} else {
			toPilot = mail
		}
	}

	// Only the ship's letter at the other site lets this writer in.
	testkit.Eventually(t, "the pilot to be known", func() bool { return north.post("pilot@port.example", "Agreed") == nil })
	testkit.Contains(t, north.post("tout@port.example", "Buy").Error(), "not among those")
	testkit.Must(t, north.post("mailer-daemon@port.example", "Undeliverable", "X-Failed-Recipients: pilot@port.example", "References: "+toPilot.Get("Message-ID")))
	// A mail whose sender tries a second site is not taken twice.
	testkit.Must(t, south.post("agent@owner.example", "Which berth"))
	said = north.call("EMAIL THIRD(AT)PORT.EXAMPLE+?ONE MORE\nNNNN\n+?MSG")
	testkit.Contains(t, said, "YOUR LIMIT IS 2 MAILS", "AGREED", "CREW LIST", "TO PILOT(AT)PORT.EXAMPLE: RETURNED")
	testkit.Equal(t, strings.Contains(said, "WHICH BERTH") || strings.Contains(said, duplicateMark), false)
	testkit.Contains(t, south.call("RPT "+numberIn(t, `ZCZC (\d+)\n.*\nFROM PILOT`, said)+"+?MSG"), "IN YOUR MAILBOX", "AGREED")
}

func TestMailIsNotStrandedAtADeadSite(t *testing.T) {
	t.Parallel()
	sites := startSites(t, startNATS(t), 3, "")
	north, south, west := sites[0], sites[1], sites[2]
	testkit.Must(t, north.post(owner, "Collected"))
	testkit.Contains(t, south.call("MSG"), "COLLECTED")
	testkit.Must(t, north.post(owner, "Moved"))
	testkit.Must(t, south.post(owner, "Taken there"))
	testkit.Eventually(t, "the mail to move", func() bool { return waitingIn(t, south.folder, "UFGE") == 2 })
	south.call("LIST")
	south.kill()
	testkit.Must(t, north.post(owner, "Later"))
	testkit.Eventually(t, "the later mail to wait", func() bool { return strings.Contains(north.run("queue list"), "south is not on the trunk") })

	// South may have handed over the two that it had, but not the third.
	said := west.call("MSG")
	testkit.Contains(t, said, "3 OTHER", "MOVED", "TAKEN THERE", "LATER")
	testkit.Equal(t, strings.Count(said, duplicateMark), 2)
	number := numberIn(t, `ZCZC (\d+)\n(?:.+\n)+?SUBJECT TAKEN THERE`, said)
	testkit.Contains(t, west.call("EMAIL RE "+number+"+?AGREED\nNNNN\n"), "\nREF ")
	testkit.Equal(t, west.awaitMail(1)[0].Subject, "Re: Taken there")
	west.call("STA")
	south.start()
	testkit.Eventually(t, "south's copies to end", func() bool { return south.run("queue list") == "" })
	for _, s := range sites {
		testkit.Contains(t, s.call("MSG"), "NO MSG\nGA\nNO MSG")
	}
	testkit.Equal(t, len(product.Maildir(t, north.folder))+len(product.Maildir(t, south.folder)), 0)
}

func TestASiteThatCallsTheShipMarksMailThatItMayHaveHadElsewhere(t *testing.T) {
	t.Parallel()
	sites := startSites(t, startNATS(t), 2, "[coast]\nschedule_every = 1\n")
	north := sites[0]
	testkit.Contains(t, north.call("FREQ+?ARQ 0000/8417 NNNN"), "UR FREQ/MODE OK")
	ship := product.OnAir(t, north.air, "answer --id 364775427", "")
	testkit.Must(t, north.post(owner, "In touch"))
	ship.Out.Await(t, "IN TOUCH.")
	testkit.Eventually(t, "the mail to be collected", func() bool { return waitingIn(t, north.folder, "UFGE") == 0 })
	testkit.Equal(t, strings.Contains(ship.Out.String(), duplicateMark), false)
	_ = ship.Process.Kill() // it may have ended with the link

	// While north is down, the ship may collect this at south.
	testkit.Must(t, north.post(owner, "Pay the agent"))
	testkit.Eventually(t, "the mail to wait", func() bool { return waitingIn(t, north.folder, "UFGE") == 1 })
	north.kill()
	north.cable.set(true, false)
	ship = product.OnAir(t, north.air, "answer --id 364775427", "")
	north.start()
	ship.Out.Await(t, "PAY THE AGENT.")
	testkit.Contains(t, ship.Out.String(), duplicateMark)
}

func TestMailOutlastsTheLossOfASitesStore(t *testing.T) {
	t.Parallel()
	sites := startSites(t, startNATS(t), 2, "")
	north, south := sites[0], sites[1]
	data, backup := filepath.Join(south.folder, "data"), filepath.Join(t.TempDir(), "sitorgate.db")
	south.run("backup " + backup)
	for i, text := range []string{"Restored", "Wiped"} {
		testkit.Must(t, north.post(owner, text))
		testkit.Contains(t, south.call("LIST"), "1 OTHER")
		south.kill()
		testkit.Must(t, os.RemoveAll(data))
		if text == "Restored" {
			testkit.Must(t, os.Mkdir(data, 0o750))
			testkit.Write(t, data, "sitorgate.db", testkit.Read(t, backup))
		}
		south.start()
		testkit.Eventually(t, "north to notice", func() bool { return strings.Count(north.Err.String(), "taken over") > i })
		said := south.call("MSG")
		testkit.Contains(t, said, strings.ToUpper(text))
		testkit.Equal(t, strings.Count(said, duplicateMark), 1)
	}
}

func TestANumberFromBeforeTheNetworkIsAnsweredOnlyIfItWasGivenHere(t *testing.T) {
	t.Parallel()
	alone := startCoast(t, t.TempDir(), "", "")
	alone.mail("Crew list")
	testkit.Eventually(t, "the mail", func() bool { return waitingIn(t, alone.folder, "UFGE") == 1 })
	kill(t, alone.Process)
	joined := &site{coast: *startCoast(t, alone.folder, "", startNATS(t).site("south"))}
	const reply = "EMAIL RE 1+?FOUR\nNNNN\n"
	testkit.Contains(t, joined.call(reply), "MAIL 1 MAY BE ANOTHER STATION'S")
	testkit.Contains(t, joined.call("MSG+?"+reply), "ZCZC 1\n", "REF ")
}

func TestASiteThatComesBackLateTellsNobodyThatCollectedMailExpired(t *testing.T) {
	t.Parallel()
	sites := startSites(t, startNATS(t), 2, "[queue]\nexpiry = '15s'\n")
	north, south := sites[0], sites[1]
	testkit.Must(t, south.post(owner, "Orders"))
	expired := time.After(16 * time.Second)
	south.call("LIST")
	south.kill()
	testkit.Contains(t, north.call("MSG"), "ORDERS")
	<-expired
	south.start()
	testkit.Equal(t, south.run("queue list"), "")
	testkit.Contains(t, south.run("messages"), "cancelled")
}

func TestMailFollowsAShipThatIsKnownByItsAnswerbackButNotOneWithAnotherMMSI(t *testing.T) {
	t.Parallel()
	sites := startSites(t, startNATS(t), 2, "[[ship]]\nid = '32610'\ncallsign = 'GBTT'\nanswerback = '32610 GBTT X'\nsenders = ['*']\n")
	north, south := sites[0], sites[1]
	testkit.Contains(t, north.swaks(owner, "gbtt@radio.example", "--body", "Sail"), "250 2.0.0")
	call := append([]string{"--answerback", "32610 GBTT X"}, south.air...)
	testkit.Contains(t, product.OnAir(t, call, "call 1234 --id 32610", "+?TST+?MSG+?BRK+?").Succeeds(), "SAIL")

	south.kill()
	south.config = strings.Replace(south.config, "364775427", "273123456", 1)
	south.start()
	north.Err.Await(t, "a ship with another id")
	testkit.Must(t, north.post(owner, "Private"))
	testkit.Contains(t, product.OnAir(t, south.air, "call 002320204 --id 273123456", "+?TST+?MSG+?BRK+?").Succeeds(), "GA\nNO MSG")
	testkit.Contains(t, north.call("MSG"), "PRIVATE")
}
