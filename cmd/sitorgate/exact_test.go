package main

import (
	"encoding/base64"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// noTeleprinterHasThis is a text in which nothing may change.
var noTeleprinterHasThis = "send gfs:40N,60N|2,2\n\tSão Tomé, Привет, 你好 +? NNNN $\n" + strings.Repeat("x", 200) + "  \n.\nend"

func noise(size int) string {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	return string(content)
}

func (c *coast) mailWithFile(text, name, content string) {
	c.t.Helper()
	raw := "From: " + owner + "\nReply-To: ops@owner.example\nSubject: São\nContent-Type: multipart/mixed; boundary=b\n\n--b\nContent-Type: text/plain; charset=utf-8\n\n" + text +
		"\n--b\nContent-Type: application/octet-stream; name=\"" + name + "\"\nContent-Transfer-Encoding: base64\n\n" +
		base64.StdEncoding.EncodeToString([]byte(content)) + "\n--b--\n"
	c.mail("", "--data", "@"+testkit.Write(c.t, c.t.TempDir(), "mail.eml", raw))
}

func TestExactMailGoesBothWaysThroughFading(t *testing.T) {
	t.Parallel()
	relay, ship := testkit.StartMailServer(t, testkit.FreeAddress(t), "none", ""), t.TempDir()
	c := startCoast(t, t.TempDir(), "answerback = 'UFGE X'", "relay = 'smtp://"+relay.Address+"'", "--fading", "moderate", "--snr", "15")
	c.mailWithFile(noTeleprinterHasThis, "../wind.grb", noise(100))
	testkit.Write(t, ship, "outbox/a.txt", "To: a@example.org\nCc: b@example.org\nBcc: c@example.org\nSubject: São\nAttach: log.bin\n\n"+noTeleprinterHasThis+"\n")
	testkit.Write(t, ship, "outbox/log.bin", noise(90))
	testkit.Write(t, ship, "outbox/bad.txt", "No heading\n")
	c.collect(ship, "--answerback", "UFGE X").Fails("bad.txt stays in the outbox", "a.txt: reference 2")

	testkit.Contains(t, testkit.Read(t, ship, "inbox", "1.txt"), "SUBJECT São\nATTACHED 1-.._wind.grb\n\n"+noTeleprinterHasThis+"\n")
	testkit.Equal(t, testkit.Read(t, ship, "inbox", "1-.._wind.grb"), noise(100))
	testkit.Eventually(t, "three copies", func() bool { return len(relay.Mails(t)) == 3 })
	for _, mail := range relay.Mails(t) {
		testkit.Equal(t, mail.Subject+mail.Get("To")+mail.Get("Cc")+mail.Get("Bcc"), "São<a@example.org><b@example.org>")
		testkit.Equal(t, mail.Body, noTeleprinterHasThis+"\n")
		testkit.Equal(t, mail.Files["log.bin"], noise(90))
	}
}

func TestExactMailArrivesThoughBothEndsAreKilled(t *testing.T) {
	t.Parallel()
	folder, ship := t.TempDir(), t.TempDir()
	c := startCoast(t, folder, "", "")
	c.mailWithFile("Wind", "wind.grb", noise(700))
	first := c.collect(ship)
	testkit.Eventually(t, "a piece", func() bool {
		pieces, _ := filepath.Glob(filepath.Join(ship, ".inbox-transfers", "*-*"))
		return len(pieces) > 0
	})
	kill(t, first)
	kill(t, c.Process)

	c = startCoast(t, folder, "", "")
	c.collect(ship, "--maildir").Succeeds()
	mails := testkit.ReadMails(t, filepath.Join(ship, "inbox", "new", "*"))
	testkit.Equal(t, mails[0].Subject+"|"+mails[0].Get("From")+mails[0].Get("Reply-To")+"|"+mails[0].Body, "São|<"+owner+"><ops@owner.example>|Wind\n")
	testkit.Equal(t, mails[0].Files["wind.grb"], noise(700))
	testkit.Equal(t, c.run("mailbox list"), "")
}

func TestAStationWithoutExactMailServesTheSameCall(t *testing.T) {
	t.Parallel()
	c, ship := startCoast(t, t.TempDir(), "", "[coast]\nexact_mail = false"), t.TempDir()
	c.mail("Depth ≠ 4 m", "--header", "Subject: Orders", "--header", "Reply-To: ops@owner.example")
	shown := c.run("mailbox show --air 1")
	testkit.Write(t, ship, "outbox/a.txt", "To: a@example.org\n\nSão Tomé\n")
	testkit.Write(t, ship, "outbox/b.txt", "To: query@example.org\n\nsend gfs:40N|2\n")
	c.collect(ship).Fails("a.txt goes in capitals", "b.txt stays in the outbox: the plain dialogue cannot carry")
	testkit.Equal(t, shown, "ZCZC 1\n"+testkit.Read(t, ship, "inbox", "1.txt")+"NNNN\n")
	testkit.Contains(t, shown, "REPLY TO OPS(AT)OWNER.EXAMPLE\n", "DEPTH (NOT =) 4 M")
	testkit.Eventually(t, "the mail", func() bool { return len(product.Maildir(t, c.folder)) == 1 })
	testkit.Equal(t, product.Maildir(t, c.folder)[0].Body, "SAO TOME\n")
}

func TestAShipChoosesItsMail(t *testing.T) {
	t.Parallel()
	c, ship := startCoast(t, t.TempDir(), "", ""), t.TempDir()
	c.mail(strings.Repeat("Long. ", 300), "--header", "Subject: Brochure")
	c.mail("Sail", "--header", "Subject: Orders")
	c.mailWithFile("Wind", "wind.grb", noise(1000))
	testkit.Contains(t, c.collect(ship, "--list").Succeeds(), "1 6 MIN OFFICE(AT)OWNER.EXAMPLE BROCHURE\n2 1 MIN", "3 1 MIN (6 WITH FILES)")
	c.collect(ship, "--plain", "--take", "3").Succeeds()
	testkit.Contains(t, testkit.Read(t, ship, "inbox", "3.txt"), "(ATTACHMENTS NOT SENT: WIND.GRB")
	c.collect(ship, "--take", "2,7").Fails("no mail 7 is waiting")
	testkit.Contains(t, testkit.Read(t, ship, "inbox", "2.txt"), "\nSail\n")
	testkit.Contains(t, c.collect(ship, "--delete", "1").Succeeds(), "1 DELETED")
	_, err := os.Stat(filepath.Join(ship, "inbox", "1.txt"))
	testkit.Equal(t, os.IsNotExist(err), true)
	testkit.Eventually(t, "the report", func() bool { return len(product.Maildir(t, c.folder)) == 1 })
	testkit.Contains(t, product.Maildir(t, c.folder)[0].Body, "the ship deleted it unread")
}

func TestExactMailIsOnlyForARegisteredShip(t *testing.T) {
	t.Parallel()
	c, ship := startCoast(t, t.TempDir(), "answerback = 'UFGE X'", ""), t.TempDir()
	c.mail("Private")
	c.collect(ship, "--answerback", "OTHER").Fails("does not know this ship")
	testkit.Contains(t, c.run("mailbox list"), "UFGE")
}
