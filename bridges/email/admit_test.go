package email

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestWhoMayAnswerAShip(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	id := c.sends("agent@port.example", "Berth", "Which berth?")
	c.sends("query@grib.example", "", "send gfs")
	for _, m := range []struct{ returnPath, header, code string }{
		{"agent@port.example", "", "250"},
		{"AGENT+ufge@Port.example", "", "250"},
		{"prvs=1234abcd=agent@port.example", "", "250"},
		{"SRS0=HHH=TT=port.example=agent@forwarder.example", "", "250"},
		{"bounce-77@mailer.example", `From: "Agent, Port" <agent@port.example>`, "250"},
		{"colleague@elsewhere.example", "References: <x@y> " + id, "250"},
		{"query-reply@grib.example", "Auto-Submitted: auto-replied", "250"},
		{"noreply@grib.example", "", "250"},
		{"sales@grib.example", "", "550"},
		{"noreply@elsewhere.example", "", "550"},
		{"colleague@port.example", "In-Reply-To: <guess@radio.example>", "550"},
		{"eve@example.org", `From: "agent@port.example" <eve@example.org>`, "550"},
		{"ada@example.org", "", "550"}, // who may write to another ship
	} {
		answer := c.bySMTP(m.returnPath, "Subject: x\n"+m.header+"\n\nBerth 9")
		if arrived := strings.Contains(c.collects("UFGE"), "Berth 9"); !strings.HasPrefix(answer, m.code) || arrived != (m.code == "250") {
			t.Errorf("%+v: %s, arrived: %v", m, answer, arrived)
		}
	}
}

func TestFetchedMailFindsItsShip(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	id := c.sends("agent@port.example", "Berth", "Which berth?")
	for _, header := range []string{
		"From: Lovelace, Ada <" + owner + ">\nTo: UFGE@Radio.Example",
		"From: =?unheard-of?q?Ada?= <" + owner + ">\nTo: station+ufge@radio.example",
		fromOwner + "To: a@b.example; broken <, Ship <ufge@radio.example>",
		fromOwner + "To: undisclosed-recipients:;\nDelivered-To: box+ufge@post.example",
		fromOwner + "Received: from a by b for <ufge@radio.example>; Mon, 1 Jan 2024",
		fromOwner + "Subject: [EXTERNAL] RE: ufge: Orders",
		"From: colleague@port.example\nTo: station@radio.example\nIn-Reply-To: " + id,
	} {
		c.byIMAP(header + "\n\nSail")
		if got := c.collects("UFGE"); got != "Sail" {
			t.Errorf("%q gave %q", header, got)
		}
	}
	testkit.Equal(t, c.notices()+c.collects("GBTT"), "")
}

func TestFetchedMailThatIsRefusedIsAnsweredOnlyIfItsSenderIsKnown(t *testing.T) {
	c := startCoast(t, InboxConfig{MaxCharacters: 50})
	long := "To: ufge@radio.example\n\n" + strings.Repeat("word ", 20)
	c.byIMAP("From: eve@example.org\n" + long)
	c.byIMAP("From: eve@example.org\n\nFor nobody")
	testkit.Equal(t, c.notices(), "")

	c.byIMAP("From: robot@owner.example\nAuto-Submitted: auto-generated\n" + long)
	testkit.Contains(t, c.collects("UFGE"), "Mail from robot@owner.example was refused", "too long")
	testkit.Equal(t, c.notices(), "")

	for range 2 { // as after a crash
		c.byIMAP(fromOwner + long)
		c.byIMAP(fromOwner + "\nFor nobody")
	}
	testkit.Contains(t, c.notices(), owner+": Your mail was refused: the text is too long", "it names no ship")
	testkit.Equal(t, strings.Count(c.notices(), "\n"), 2)
}

func TestAMailForTwoShipsTellsOfTheOneThatItMayNotReach(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	testkit.Must(t, c.takeSent(t.Context(), c.station.Ships(), readArrival([]byte(fromOwner+"\nSail"), owner)))
	testkit.Equal(t, c.collects("UFGE")+"/"+c.collects("GBTT"), "Sail/")
	testkit.Contains(t, c.notices(), "may write to GBTT")
	c.byIMAP(fromOwner + "To: gbtt@radio.example, ufge@radio.example\n\nWait")
	testkit.Equal(t, c.collects("UFGE")+"/"+c.collects("GBTT"), "Wait/")
	testkit.Equal(t, strings.Count(c.notices(), "may write to GBTT"), 2)
}

func TestOnlyTheSameMailIsARepeat(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	for _, text := range []string{"Berth 4", "Berth 4", "Berth 9"} {
		testkit.Equal(t, c.bySMTP(owner, "Message-ID: <same@owner.example>\n\n"+text), "250")
	}
	testkit.Equal(t, c.collects("UFGE"), "Berth 4|Berth 9")
}

func TestAnyoneMayWriteToThePostmaster(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	for _, address := range []string{"Postmaster", "postmaster@radio.example"} { // RFC 5321 § 4.5.1
		postmaster, known := c.shipAt(address)
		testkit.Equal(t, known, true)
		testkit.Must(t, c.takeSent(t.Context(), []core.Ship{postmaster}, readArrival([]byte("\nHello"), "eve@example.org")))
		testkit.Equal(t, c.collects("OPERATOR"), "Hello")
	}
	_, known := c.shipAt("postmaster@elsewhere.example")
	testkit.Equal(t, known, false)
}

func TestARobotThatAnswersTheStationsAddress(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	c.sends("query@grib.example", "", "send gfs")
	c.byIMAP("From: query-reply@grib.example\nTo: station@radio.example\n\nWind 5")
	c.byIMAP("From: noreply@grib.example\nTo: station@radio.example\nPrecedence: bulk\n\nYour password")
	testkit.Equal(t, c.collects("UFGE")+"/"+c.collects("OPERATOR"), "Wind 5/Your password")
}

func TestThePostmasterIsToldOfARobotsRefusedMail(t *testing.T) {
	c := startCoast(t, InboxConfig{MaxCharacters: 50})
	c.sends("query@grib.example", "", "send gfs")
	c.byIMAP("From: noreply@grib.example\nTo: station@radio.example\nPrecedence: bulk\n\n" + strings.Repeat("Wind 5. ", 20))
	testkit.Contains(t, c.collects("OPERATOR"), "Mail from noreply@grib.example was refused: the text is too long")
}

func TestAThirdPartyIsNotShownTheSubjectOfAnothersMail(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	c.bySMTP(owner, fromOwner+"Subject: Claim\nMessage-ID: <claim@owner.example>\n\nSay nothing")
	both := []core.Address{"mail:charterer@x.example", "mail:" + owner}
	sends := func(subject string, to []core.Address) string {
		reference, err := c.station.Accept(station.ShipText{Ship: "UFGE", To: to, Subject: subject, Text: "ETA 1300"})
		testkit.Must(t, err)
		message, err := c.station.Store().Message(reference)
		testkit.Must(t, err)
		return message.Subject + "|" + strings.Join(message.Envelope.Thread, " ")
	}
	testkit.Equal(t, sends("", both), "|")
	testkit.Equal(t, sends("RE", both), "RE|")
	testkit.Equal(t, sends("RE CLAIM", both), "Re: Claim|claim@owner.example")
	testkit.Equal(t, sends("", both[1:]), "Re: Claim|claim@owner.example")
}

func TestAReplyWithACopyToAnotherShipReachesBoth(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	id := c.sends("ada@example.org", "Berth", "Which berth?")
	for _, header := range []string{
		`To: "UFGE" <station@radio.example>`,
		"To: station@radio.example\nIn-Reply-To: " + id,
		"To: station@radio.example, GBTT <station+gbtt@radio.example>\nSubject: GBTT: Berth\nIn-Reply-To: " + id,
	} {
		c.byIMAP("From: ada@example.org\nCc: station+gbtt@radio.example\n" + header + "\n\nBerth 9")
		testkit.Equal(t, c.collects("UFGE")+"/"+c.collects("GBTT"), "Berth 9/Berth 9")
	}
	c.byIMAP("From: ada@example.org\nTo: station+gbtt@radio.example\nIn-Reply-To: " + id + "\n\nFor you alone")
	testkit.Equal(t, c.collects("UFGE")+"/"+c.collects("GBTT"), "/For you alone")
}

func TestATagElsewhereNamesNoSecondShip(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	ships, err := c.namedShips(readArrival([]byte("To: ufge@radio.example\nCc: accounts+gbtt@owner.example\n\nSail"), owner))
	testkit.Must(t, err)
	testkit.Equal(t, len(ships), 1)
	ships, err = c.namedShips(readArrival([]byte("Subject: UFGE: GBTT: Fleet\n\nSail"), owner))
	testkit.Must(t, err)
	testkit.Equal(t, len(ships), 2)
	testkit.Equal(t, len(c.shipsInSubject("GBTT: FW: UFGE: Orders")), 1)
}

func TestAForgerCannotAimOrMultiplyNotices(t *testing.T) {
	c := startCoast(t, InboxConfig{MaxCharacters: 50})
	c.bySMTP("victim@else.example", fromOwner+"Reply-To: ops@owner.example\n\nSail")
	waiting, err := c.station.Mailbox("UFGE")
	testkit.Must(t, err)
	testkit.Equal(t, fmt.Sprint(waiting[0].ReportTo, waiting[0].ReplyTo), "mail:"+owner+"[ops@owner.example]")
	c.collects("UFGE")

	long := "To: ufge@radio.example\nSubject: " + strings.Repeat("word ", 300_000) + "\n\n"
	for i := range noticesToSender + 2 {
		c.byIMAP(fmt.Sprint(fromOwner, long, i))
		c.byIMAP(fmt.Sprint("Precedence: bulk\nFrom: ", i, "@owner.example\n", long))
	}
	testkit.Equal(t, strings.Count(c.notices(), "\n"), noticesToSender)
	testkit.Equal(t, strings.Count(c.collects("UFGE"), "was refused"), noticesToShip)
}

func TestAMailStoredWithNoDigestHidesNoOther(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	_, err := c.station.Submit(core.Message{
		Kind: core.KindMail, Source: c.Name(), To: "UFGE", Text: "Berth 4", Envelope: &core.Envelope{To: []core.Address{"mailbox:UFGE"}, MailID: "same@owner.example"},
	})
	testkit.Must(t, err)
	for _, text := range []string{"Berth 4", "Berth 9"} {
		c.bySMTP(owner, "Message-ID: <same@owner.example>\n\n"+text)
	}
	testkit.Equal(t, c.collects("UFGE"), "Berth 4|Berth 9")
	first, err := c.firstCursor()
	testkit.Must(t, err)
	testkit.Equal(t, first.onlyUnread, true)
}

func TestAMistypedCallSignIsToldAndLeadsToNoOtherShip(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	id := c.sends("agent@port.example", "Berth", "Which berth?")
	c.byIMAP(fromOwner + "To: station+gbtx@radio.example\nReferences: " + id + "\n\nPrivate")
	c.byIMAP(fromOwner + "To: station+gbtx@radio.example, station+ufge@radio.example\n\nBoth")
	c.byIMAP(fromOwner + "To: \"UFGE\" <station@radio.example>\n\nBy name")
	c.byIMAP("From: agent-smith@port.example\nTo: station@radio.example\n\nPrivate")
	testkit.Equal(t, c.collects("UFGE"), "Both|By name")
	testkit.Equal(t, strings.Count(c.notices(), "station+gbtx@radio.example names no ship"), 2)
}

func TestAColleagueWhoHasRepliedMayWriteAgain(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	id := c.sends("agent@port.example", "Berth", "Which berth?")
	testkit.Equal(t, c.bySMTP("bob@port.example", "In-Reply-To: "+id+"\n\nBerth 4")+c.bySMTP("bob@port.example", "\nBerth 9"), "250250")
}
