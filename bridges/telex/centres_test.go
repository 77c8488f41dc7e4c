package telex

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// twoCentres are joined by a line. HUL and IPS are London's subscribers, and DOV and PLY Southampton's.
func twoCentres(t *testing.T) (london, southampton *centre) {
	t.Parallel()
	london = newCentre(t, "LON", "SOU LSA SLA DOV PLY", "HUL LHA HLA", "IPS LIA ILA").at("2612201200")
	southampton = newCentre(t, "SOU", "LON SLA LSA HUL IPS", "DOV SDA DSA", "PLY SPA PSA", "SOU SSA SSB").at("2612201200")
	london.config.Lines[0].WatchNumbers, southampton.config.Lines[0].WatchNumbers = true, true
	southampton.config.Lines[0].Dial, southampton.config.Lines[0].Listen = london.config.Lines[0].Listen, ""
	return london, southampton
}

// copiesOf returns where the centre has sent the first message with a text.
func (c *centre) copiesOf(text string) string {
	var addresses []string
	testkit.Eventually(c.t, "the copies of "+text, func() bool {
		for id := int64(1); id < 20 && addresses == nil; id++ {
			deliveries, _ := c.station.Store().DeliveriesOf(id)
			for _, d := range deliveries {
				if d.Text == text {
					addresses = append(addresses, string(d.To))
				}
			}
		}
		return addresses != nil
	})
	return strings.Join(addresses, " ")
}

func TestClause10_12_ACircularIsHandedOutByTheSecondCentresOwnList(t *testing.T) {
	london, southampton := twoCentres(t)
	everyone := []string{"HUL", "IPS", "SOU", "DOV"}
	london.config.Groups = []Group{{"ALL", everyone}, {"ALLSHIPS", []string{"SOU"}}, {"OURS", []string{"SOU"}}}
	london.config.Groups = append(london.config.Groups, Group{"DOVERS", []string{"SOU"}}, Group{"OURSONLY", []string{"SOU"}}, Group{"KENT", []string{"DOV", "UNUN"}})
	southampton.config.Groups = []Group{{"ALL", append(everyone, "LON", "PLY", "UFGE", "UNUN")}, {"ALLSHIPS", []string{"UFGE"}}, {"BACK", []string{"HUL"}}}
	hull := london.start().connect("HUL")
	southampton.start()
	for i, example := range [][2]string{
		{"ALL", "telex:SOU telex:DOV telex:PLY mailbox:UFGE mailbox:UNUN"},
		{"ALL-PLY-UFGE-IPS", "telex:SOU telex:DOV mailbox:UNUN"},
		{"ALL-KENT", "telex:SOU telex:PLY mailbox:UFGE"}, // it has no such list as KENT
		{"ALLSHIPS", "mailbox:UFGE"},
		{"SOU ALLSHIPS", "telex:SOU mailbox:UFGE"},
		{"OURSONLY DOVERS", "telex:SOU"},
		{"OURS", "telex:SOU"}, // it has no such list
		{"SOUALL-KENT-IPS-HUL-LON", "telex:SOU telex:PLY mailbox:UFGE"},
		{"SOUBACK-HUL DOV", "telex:DOV"},
		{"SOUALL-PLY", "telex:LON telex:SOU telex:DOV mailbox:UFGE mailbox:UNUN"}, // its list by name is whole
	} {
		text := fmt.Sprint("TEXT ", i)
		hull.sends(fmt.Sprintf("ZCZC %03d|%s|%s|NNNN", i+1, example[0], text))
		testkit.Equal(t, southampton.copiesOf(text), example[1])
	}
}

func TestClause9_3_3_2_APlaceIsLeftOutByEitherName(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "МСК", "СПБ МЛА ЛМА", "ВЛД МВА ВМА НХД ПТР", "ТКИ МБМ БММ")
	c.config.Lines[0].OtherNames = []string{"ЛНГ"}
	c.config.Groups = []Group{{"НОВ", []string{"СПБЧШМ", "ВЛД", "НХД"}}, {"СТАР", []string{"ЛНГ", "ВЛД"}}}
	sender := c.start().connect("ТКИ")
	for i, addresses := range []string{"НОВ-ЛНГ", "НОВ-ЛНГЧШМ", "СТАР-СПБ", "STAR-LNG", "НОВ-ЛНГ-ВЛД"} {
		text := fmt.Sprint("ТЕКСТ ", i)
		sender.sends(fmt.Sprintf("ЗЦЗЦ %03d|%s|%s|НННН", i+1, addresses, text)).getsOneWith("RCD OK")
		testkit.Equal(t, c.copiesOf(text), "telex:ВЛД")
	}
	// The config does not say whether this is Vladivostok's other name, or a town beyond it.
	sender.sends("ЗЦЗЦ 006|СТАР-ПТР|ТЕКСТ|НННН").getsOneWith("INV ADS СТАР-ПТР")
	// These would leave nobody out, and the copy would be printed just where it was not to be.
	sender.sends("ЗЦЗЦ 007|СТАР-ВЛДЧШМ|ТЕКСТ|НННН").getsOneWith("INV ADS СТАР-ВЛДЧШМ")
	sender.sends("ЗЦЗЦ 008|СТАР-МСКВЛД|ТЕКСТ|НННН").getsOneWith("INV ADS СТАР-МСКВЛД")
}

func TestClause8_2_2_AnotherCentresAnswerGoesToWhoeverAsked(t *testing.T) {
	london, southampton := twoCentres(t)
	london.start()
	southampton.start()
	hull, ipswich := london.connect("HUL"), london.connect("IPS")
	ipswich.sends("ZCZC 001|DOVOPS|PRIVATE|NNNN").getsOneWith("RCD OK")
	southampton.copiesOf("PRIVATE")
	hull.sends("ZCZC 007|SOUMX|TIM|NNNN").getsOneWith("RCD OK").
		gets("ZCZC LHA002 12201200 SOUMX000|FF HUL|HLA1220007 12201200 HUL|+++ 26/12/20 12:00 SOU|NNNN")
	hull.sends("ZCZC 008|SOUMX|TEST|NNNN").getsOneWith("RCD OK").getsOneWith("HLA1220008", "QUICK BROWN FOX")
	hull.sends("ZCZC 009|SOUMX|CNX DOV|NNNN").getsOneWith("RCD OK").getsOneWith("+++ CNX DOV NA")
	// The repeat of another's telegram goes only to its sender.
	hull.sends("ZCZC 010|SOUMX|RRR LSA 1|NNNN").getsOneWith("RCD OK").getsOneWith("1 MSGS RETRIEVED")
	ipswich.getsOneWith("ILA1220001", "POSSIBLE DUPLICATE MESSAGE", "PRIVATE")
	hull.sends("ZCZC 011|SOUMX|RRR LSA 1 HUL|NNNN").getsOneWith("011 RCD OK").getsOneWith("INV CMD. ONLY YOUR OWN CENTRE")
	// On another day a command may have the number that the telegram had.
	command, _ := london.lastNumber("LSA")
	command.Number = 1
	testkit.Must(t, london.station.Write(func(batch *station.Batch) error { return batch.UseNumber(command) }))
	hull.sends("ZCZC 012|SOUMX|RRR LSA 1|NNNN").getsOneWith("012 RCD OK").getsOneWith("1 MSGS RETRIEVED")
	ipswich.getsOneWith("PRIVATE")
	waiting, err := london.station.Mailbox("OPERATOR")
	testkit.Must(t, err)
	testkit.Equal(t, len(waiting), 0)
}

func TestEachTextFromNoLineHasAnOriginNumberOfItsOwn(t *testing.T) {
	c := london(t).start()
	alert := func(text string) {
		_, err := c.station.Send(station.Outgoing{To: []core.Address{"telex:HUL DOV"}, Text: text})
		testkit.Must(t, err)
	}
	alert("FIRST")
	_, err := c.station.CountAddressees("telex:HUL")
	testkit.Must(t, err)
	alert("SECOND")
	c.stop()
	c.start()
	alert("THIRD")
	for _, line := range []string{"HUL", "DOV"} {
		c.connect(line).getsOneWith(" LON001|", "FIRST").getsOneWith(" LON002|", "SECOND").getsOneWith(" LON003|", "THIRD")
	}
}

func TestASubscriberWhoseNumbersAreWatchedGetsItsOwnAddress(t *testing.T) {
	c := london(t)
	c.config.Lines[1].Subscriber, c.config.Groups = true, []Group{{"PORTS", []string{"DOV", "UFGE"}}}
	c.start().connect("HUL").sends("ZCZC 001|PORTS|NOTICE|NNNN")
	c.connect("DOV").getsOneWith("|LL DOV|NOTICE|")
}

func TestClause7_4_ATimeOutAtTheSecondCentreReachesTheSender(t *testing.T) {
	london, southampton := twoCentres(t)
	hull := london.start().connect("HUL")
	southampton.start()
	hull.sends("ZCZC 007|SS DOVOPS|TUG NEEDED|NNNN").getsOneWith("RCD OK")
	southampton.copiesOf("TUG NEEDED")
	southampton.at("2612201206")
	hull.getsOneWith("NOT SENT .... TIME OUT FLA DOVOPS|IT WAS TAKEN AT LON AS HLA007")
	testkit.Contains(t, london.mailbox("OPERATOR")[0].Text, "TIME OUT")
}

func TestClause7_4_TheSupervisorHearsOfAShipsFlashTelegramThatTimesOut(t *testing.T) {
	c := london(t).start()
	for _, priority := range []core.Priority{core.Distress, core.Normal} {
		_, err := c.station.Accept(station.ShipText{Ship: "UFGE", To: []core.Address{"telex:DOVOPS"}, Text: fmt.Sprint("TUG ", priority), Priority: priority})
		testkit.Must(t, err)
		c.copiesOf(fmt.Sprint("FROM UFGE\nTUG ", priority))
	}
	c.at("2612201206")
	testkit.Contains(t, c.mailbox("OPERATOR")[0].Text, "NOT SENT .... TIME OUT FLA DOVOPS")
	testkit.Contains(t, c.mailbox("UFGE")[0].Text, "not delivered")
}

func TestClause7_4_ATimeOutReachesTheSenderHoweverTheTelegramWasPrinted(t *testing.T) {
	for name, example := range map[string]struct {
		index, text, printed string
		wasCutOff            bool
	}{
		"an index like the hourly check's": {"LRA", "TUG NEEDED", "TUG NEEDED", false},
		"a second copy":                    {"LSA", "TUG NEEDED", possibleDuplicate + "\nTUG NEEDED", true},
		"a sign that is spelt out":         {"LSA", "TUG FOR 500 €", "TUG FOR 500 (EUR)", false},
	} {
		t.Run(name, func(t *testing.T) {
			london, southampton := twoCentres(t)
			koi8, err := ParseEncoding("koi8-r")
			testkit.Must(t, err)
			london.config.Lines[0].Encoding, southampton.config.Lines[0].Encoding = koi8, koi8
			london.config.Lines[0].Out, southampton.config.Lines[0].In = example.index, example.index
			hull := london.start().connect("HUL")
			hull.sends("ZCZC 007|SS DOVOPS|" + example.text + "|NNNN").getsOneWith("RCD OK")
			london.copiesOf(example.text)
			if example.wasCutOff {
				testkit.Must(t, london.station.Store().Offer(london.lines[0].queued(1)[0].ID))
			}
			southampton.start().copiesOf(example.printed)
			southampton.at("2612201206")
			hull.getsOneWith("NOT SENT .... TIME OUT FLA DOVOPS|IT WAS TAKEN AT LON AS HLA007")
		})
	}
}

func TestClause6_7_WhatTheSecondCentreReturnsGoesToItsSenderAndNoOtherSubscriber(t *testing.T) {
	london, southampton := twoCentres(t)
	london.config.Lines[0].Also = append(london.config.Lines[0].Also, "ABC")
	hull := london.start().connect("HUL")
	southampton.start()

	// This is how the trunk stores a telegram from a line that has Hull's index at another site.
	envelope := &core.Envelope{To: []core.Address{"telex:ABCOPS"}}
	envelope.Via, envelope.ReportTo = []string{"north"}, "mailbox:UNUN"
	envelope.Telegram = &core.Telegram{Origin: "HLA001", Line: "HAR", Taken: london.now()}
	testkit.Must(t, london.station.SubmitOnce("key", core.Message{Kind: core.KindTelegram, From: "HAR", Text: "PRIVATE", Envelope: envelope}))
	testkit.Contains(t, london.mailbox("UNUN")[0].Text, "INV ADS", "PRIVATE")

	_, err := london.station.Accept(station.ShipText{Ship: "UFGE", To: []core.Address{"telex:ABCOPS"}, Text: "FROM THE SHIP"})
	testkit.Must(t, err)
	testkit.Eventually(t, "the ship's return", func() bool {
		waiting, _ := london.station.Mailbox("UFGE")
		return slices.ContainsFunc(waiting, func(d core.Delivery) bool {
			return strings.HasPrefix(d.Text, "INV ADS") && strings.HasSuffix(d.Text, "FROM THE SHIP")
		})
	})

	hull.sends("ZCZC 001|ABCOPS|OUR OWN|NNNN").getsOneWith("RCD OK").getsOneWith(" HULRJ|INV ADS|LSA003 12201200 HLA001|", "OUR OWN")
}

func TestASubscribersMistypedExclusionIsRefusedUnderAnyHeading(t *testing.T) {
	c := london(t)
	c.config.Groups = []Group{{"PORTS", []string{"DOV", "UFGE"}}}
	hull := c.start().connect("HUL")
	hull.sends("ZCZC 001|PORTS-DVO|NOTICE|NNNN").getsOneWith("INV ADS PORTS-DVO")
	hull.sends("ZCZC HLA002|PORTS-DVO|NOTICE|NNNN").getsOneWith("INV ADS PORTS-DVO")
}

func TestAPostOfAMemberBeyondAnotherCentreCannotBeLeftOut(t *testing.T) {
	london, _ := twoCentres(t)
	london.config.Groups = []Group{{"PORTS", []string{"IPS", "DOV"}}}
	hull := london.start().connect("HUL")
	hull.sends("ZCZC 001|PORTS-DOVOPS|NOTICE|NNNN").getsOneWith("INV ADS PORTS-DOVOPS")
	hull.sends("ZCZC 002|PORTS-PLYOPS|NOTICE|NNNN").getsOneWith("RCD OK")
}

func TestAnExclusionThatMightNotHoldIsRefused(t *testing.T) {
	london, _ := twoCentres(t)
	london.config.Groups = []Group{{"EACH", []string{"IPS", "DOV", "PLY"}}, {"ALL", []string{"IPS", "SOU"}}, {"MIXED", []string{"DOV", "SOU"}}}
	london.config.Groups = append(london.config.Groups, Group{"FISHY", []string{"SOUFISH"}}, Group{"THIRD", []string{"IPS", "PLYPORTS"}})
	hull := london.start().connect("HUL")
	for i, example := range [][2]string{
		{"EACH-SOUFISH", "INV ADS"}, // DOV and PLY may be in that list
		{"MIXED-SOUFISH", "INV ADS"},
		{"ALL-SOUFISH", "RCD OK"},
		{"EACH-FISHY", "INV ADS"},
		{"ALL-FISHY", "RCD OK"},
		{"THIRD-DOV", "INV ADS"}, // PLY may be a centre, whose list has DOV
		{"EACH HUL-IPS", "INV ADS"},
		{"ALL -|DOV", "INV ADS"},
		{"SOUOPS -|SOUPAY", "RCD OK"},
		{"EACH - DOV -|PLY", "INV ADS"},
		{"EACH -|PLY", "INV ADS"},
		{"ALL - IPS -|PLY", "INV ADS"},
		{"EACH - DOV -|-PLY", "RCD OK"},
		{"EACH - DOV -|UFGE", "RCD OK"},
		{"IPS -|DOV", "RCD OK"},
	} {
		hull.sends(fmt.Sprintf("ZCZC %03d|%s|NOTICE|NNNN", i+1, example[0])).getsOneWith(example[1])
	}
}
