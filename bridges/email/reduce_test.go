package email

import (
	"encoding/base64"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

const (
	questions   = "Which berth do we get on Friday?\nIs a pilot needed for the inner basin?"
	attribution = "On Mon, 2 Nov 2026 at 09:12, UFGE <ufge@radio.example> wrote:\n"
	outlook     = "________________\nVon: UFGE <ufge@radio.example>\nGesendet: Montag, 2. November 2026\nAn: Agent\nBetreff: Berth\n\n"
)

func quoted(text string) string { return "> " + strings.ReplaceAll(text, "\n", "\n> ") }

func TestOnlyWhatTheShipKnowsIsDropped(t *testing.T) {
	known := knownTexts(questions, "Berth", "UFGE")
	first, second, _ := strings.Cut(questions, "\n")
	cancelled := strings.Replace(outlook, "Berth", "CANCELLED: Berth", 1)
	const unchanged = ""
	for _, c := range []struct{ name, text, want string }{
		{"an answer on top", "Berth 9.\n\n" + attribution + quoted(questions), "Berth 9."},
		{"Outlook's, in German", "Berth 9.\n\n" + outlook + questions, "Berth 9."},
		{"wrapped anew", "Berth 9.\n" + attribution + quoted("Which berth do we\nget on Friday? Is a pilot\nneeded for the inner basin?"), "Berth 9."},
		{"wrapped with fewer marks", "Berth 9.\n> > Which berth do we get on\n> Friday?\n" + quoted(quoted(second)), "Berth 9."},
		{"older mail under it", "No.\n" + outlook + questions + "\nFrom: a@b.example\nSent: 1 May 2026\nYes.", "No.\n(...)\nFrom: a@b.example\nSent: 1 May 2026\nYes."},
		{"Hotmail's", "No.\nDate: Mon, 2 Nov 2026 09:12\nSubject: Berth\nFrom: ufge@radio.example\nTo: a@b.example\n\n" + questions, "No."},
		{"in capitals", "Berth 9.\n" + attribution + quoted(strings.ToUpper(questions)), "Berth 9."},
		{"inline answers", attribution + quoted(first) + "\nBerth 9.\n" + quoted(second) + "\nNo.", quoted(first) + "\nBerth 9.\n" + quoted(second) + "\nNo."},
		{"an answer inside Outlook's", "See below.\n\n" + outlook + first + "\nBerth 9.\n" + second, "See below.\n\n" + quoted(first) + "\nBerth 9.\n" + quoted(second)},
		{"answers above their questions", "Yes:\n" + quoted(first) + "\nNo:\n" + quoted(second), unchanged},
		{"a chosen question", "No.\n" + attribution + quoted(second), "No.\n" + quoted(second)},
		{"words that lead up to it", "Cancel this:\n" + quoted(questions), unchanged},
		{"a deleted question", "Agreed as below.\n" + outlook + first, "Agreed as below.\n" + quoted(first)},
		{"Outlook for Mac, in Finnish", "Ei.\n\n\ufeff\"UFGE\" <box@radio.example> kirjoitti 2/11/2026 9.12:\n\n    " + questions, "Ei."},
		{"a heading run together", "No.\n--- From: UFGE <ufge@radio.example>Subject: Berth\n" + questions, "No.\n--- From: UFGE <ufge@radio.example>Subject: Berth"},
		{"French spacing", "Non.\n\nDe\u00a0: UFGE\nEnvoyé\u00a0: lundi 2 novembre 2026\nÀ\u00a0: a@b.example;\nc@d.example\nObjet\u00a0: Berth\n" + questions, "Non."},
		{"a filter's warning", "No.\n" + outlook + "CAUTION: This email originated from outside.\nDo not click.\n\n" + questions, "No."},
		{"a changed subject", "See this.\n" + cancelled + questions, "See this.\n" + strings.TrimSpace(cancelled)},
		{"a starred line", "Starred: no.\n" + quoted(first+" *\n"+second), unchanged},
		{"a link by itself", "Fill in:\n<https://a.example/b>\n" + attribution + quoted(questions), "Fill in:\n<https://a.example/b>"},
		{"an answer on the question's line", "See below.\n\n" + outlook + first + " Berth 9.", unchanged},
		{"a comparison", ">25 kn wind: do not enter\n> 3 m swell: wait", unchanged},
		{"someone else's words", "He says:\n> The basin is closed on Friday.", unchanged},
		{"a changed quotation", "No.\n" + quoted("Which berth do we get on Sunday?"), unchanged},
		{"a signature", "Berth 9.\n-- \nAda, +44 20 7946 0000", unchanged},
		{"the question said again", "You asked:\n" + first + "\nI do not know.", unchanged},
		{"only a quotation", quoted(questions), unchanged},
	} {
		if c.want == unchanged {
			c.want = c.text
		}
		if got := withoutQuotations(c.text, known, true); got != c.want {
			t.Errorf("%s gave:\n%s", c.name, got)
		}
	}
}

// ownWords include some that look like the heading of a quotation.
var ownWords = []string{
	"Do not sail", "> Do not sail", ">25 kn", "Berth: 9", "No", questions[:20] + " 9", "Berth: 9\nPilot: 0600\nTugs: 2", "UFGE: do not enter\nReason: strike",
	"Note: UFGE must not enter", "Do not enter before 06:00", "No, wait until 06:00. You wrote:", "Berth 6 at 14:00, as you wrote:", "Sail on 3 March 2027",
	"On 26.12.2026 at 14:00 stop engines. This replaces what you wrote:", "UFGE, cancel what you wrote:", "At 1930 anchor, as agent wrote:",
	"2 tugs at 14:00, not the one UFGE wrote:", "Do not sail before 2000 and tell ufge@radio.example about this:",
}

func TestTheWritersLastLinesAreNoHeading(t *testing.T) {
	for _, own := range ownWords {
		for _, history := range []string{quoted(questions), "UFGE wrote:\n" + quoted(questions), attribution + quoted(questions), strings.TrimLeft(outlook, "_\n") + questions} {
			testkit.Contains(t, withoutQuotations("Hello\n"+own+"\n"+history, knownTexts(questions, "Berth", "UFGE"), true), own)
		}
	}
}

func TestAForwardArrivesEvenIfItsWordsAreKnown(t *testing.T) {
	forward := "Just in.\n" + outlook + questions
	testkit.Equal(t, withoutQuotations(forward, knownTexts(questions, "Berth", "UFGE"), false), forward)
	forward = strings.Replace(forward, "UFGE <ufge@radio.example>", owner, 1)
	testkit.Equal(t, withoutQuotations(forward, knownTexts(questions, "Tugs", owner), true), forward)
}

func TestAThreadDoesNotGrow(t *testing.T) {
	const disclaimer = "This message is confidential, and if it was not meant for you then you must delete it and tell us."
	known, history := knownTexts(questions, "Berth", "UFGE"), outlook+questions
	for round := range 4 {
		own := fmt.Sprint("Order ", round, ".")
		text := own + "\n\n" + history + "\n" + disclaimer
		got := withoutQuotations(text, known, true)
		if round > 0 {
			testkit.Equal(t, got, own)
		}
		known = append(known, knownTexts(got, "RE: Berth", owner)...)
		history = strings.Replace(outlook, "UFGE <ufge@radio.example>", owner, 1) + text
	}
}

func TestNoNewLineIsEverDropped(t *testing.T) {
	known := knownTexts(questions, "Berth", "UFGE")
	furniture := append(strings.Split(questions+"\n"+quoted(questions)+"\n"+attribution+"-- \n>", "\n"), outlook, strings.TrimSpace(outlook))
	testkit.Check(t, func(t *rapid.T) {
		lines := rapid.SliceOfN(rapid.SampledFrom(furniture), 1, 20).Draw(t, "lines")
		at := rapid.IntRange(0, len(lines)-1).Draw(t, "at")
		own := rapid.SampledFrom(ownWords).Draw(t, "own")
		lines[at] += "\n" + own
		if got := withoutQuotations(strings.Join(lines, "\n"), known, true); !strings.Contains(got, own) {
			t.Fatalf("it became:\n%s", got)
		}
	})
}

func FuzzWithoutQuotations(f *testing.F) {
	f.Add("Berth 9.\n"+attribution+quoted(questions), questions)
	f.Add("Berth 9.\n"+outlook+questions+"\n-- \nAda", "> "+questions)
	f.Fuzz(func(t *testing.T, text, known string) {
		const own = "\u2603"
		text = own + "\n\n\n" + text
		got := cutHistory(withoutQuotations(text, knownTexts(known, "Berth", "UFGE"), true), "Berth", func(text string) bool { return len(text) < 80 })
		if !strings.Contains(known, own) && !strings.HasPrefix(got, own) {
			t.Errorf("it became %q", got)
		}
	})
}

func TestAMailIsKnownOnlyOnceTheShipHasIt(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	const orders = "Load at Vigo and then sail for Brest."
	reply := "Subject: Re: Orders\n\nHurry.\n" + quoted(orders)
	c.bySMTP(owner, "Subject: Orders\n\n"+orders)
	c.bySMTP(owner, reply)
	testkit.Equal(t, c.collects("UFGE"), orders+"|Hurry.\n"+quoted(orders))
	c.bySMTP(owner, reply)
	testkit.Equal(t, c.collects("UFGE"), "Hurry.")
}

func TestALongMailLosesOnlyItsHistoryAndSaysSo(t *testing.T) {
	c := startCoast(t, InboxConfig{MaxCharacters: 100})
	history := strings.Repeat("\n> An old line of a long thread.", 10)
	testkit.Equal(t, c.bySMTP(owner, "Subject: Re: x\n\nAgreed."+history), "250")
	testkit.Equal(t, c.collects("UFGE"), "Agreed.\n> An old line of a long thread.\n(287 characters of earlier mail cut)")
	for _, raw := range []string{"Subject: Re: x\n\nSee below." + history + "\nNot agreed.", "Subject: Fwd: x\n\nRead this." + history,
		"Subject: Re: x\n\nOrders\nAgent: a@b.example\nETA: 3 March 2027\nBerth: 9\n" + strings.ReplaceAll(history, ">", "")} {
		testkit.Contains(t, c.bySMTP(owner, raw), "552 the text is too long")
	}
}

func TestSmallAttachmentsAreKeptAndAllAreNamed(t *testing.T) {
	c := startCoast(t, InboxConfig{MaxAttachmentBytes: 10})
	part := func(name, more string, size int) string {
		content := base64.StdEncoding.EncodeToString(make([]byte, size))
		return fmt.Sprintf("--b\nContent-Type: image/png; name=%s\n%sContent-Transfer-Encoding: base64\n\n%s\n", name, more, content)
	}
	c.bySMTP(owner, "Content-Type: multipart/mixed; boundary=b\n\n--b\n\nSee\n"+part("logo", "Content-ID: <l>\n", 1)+part("a", "", 6)+part("b", "", 6)+"--b--")
	waiting, err := c.station.Mailbox("UFGE")
	testkit.Must(t, err)
	testkit.Equal(t, fmt.Sprint(waiting[0].Attachments), "[{a image/png [0 0 0 0 0 0]}]")
	testkit.Equal(t, waiting[0].Text, "See\n(Attachments not sent: logo, 1 bytes; b, 6 bytes)\n(Attachments not sent: a, 6 bytes)")
}
