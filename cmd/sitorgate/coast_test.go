package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

const (
	owner    = "office@owner.example"
	register = "[[ship]]\nid = '364775427'\ncallsign = 'UFGE'\nsenders = ['*@owner.example']\n"
	shipCall = "002320204 --id 364775427"
)

// A coast is a running station with one ship, UFGE.
type coast struct {
	*product.Process
	t            testing.TB
	folder, smtp string
	air          []string
}

// startCoast takes more lines for the ship's table and for [email].
func startCoast(t testing.TB, folder, ship, email string, path ...string) *coast {
	t.Helper()
	c := &coast{t: t, folder: folder, smtp: testkit.FreeAddress(t), air: product.Air(t, append([]string{"--speed", "40"}, path...)...)}
	c.Process = product.Station(t, folder, c.air, register+ship+"\n[email]\nfrom = 'station@radio.example'\nlisten = '"+c.smtp+"'\n"+email)
	testkit.AwaitListener(t, c.smtp)
	return c
}

// swaks returns the SMTP dialogue, however it ends.
func (c *coast) swaks(from, to string, options ...string) string {
	testkit.Need(c.t, "swaks")
	dialogue, _ := exec.CommandContext(c.t.Context(), "swaks", append([]string{"--server", c.smtp, "--from", from, "--to", to}, options...)...).CombinedOutput()
	return string(dialogue)
}

func (c *coast) mail(text string, options ...string) {
	c.t.Helper()
	body := "@" + testkit.Write(c.t, c.t.TempDir(), "body", text)
	testkit.Contains(c.t, c.swaks(owner, "ufge@radio.example", append(options, "--body", body)...), "250 2.0.0 OK: queued")
}

func (c *coast) collect(ship string, options ...string) *product.Process {
	return product.Start(c.t, ship, nil, append(append(strings.Fields("collect "+shipCall), c.air...), options...)...)
}

func (c *coast) run(line string) string {
	return product.Run(c.t, c.folder, "", strings.Fields(line)...)
}

func TestTheCoastDialogue(t *testing.T) {
	t.Parallel()
	testkit.Contains(t, product.Run(t, testkit.Root(), "", "script", "test", "scripts/bundled/coast.lua"), "ok")
}

func TestAKOI8MailIsCollectedThroughFadingAndItsReplyIsThreaded(t *testing.T) {
	t.Parallel()
	relay, ship := testkit.StartMailServer(t, testkit.FreeAddress(t), "none", ""), t.TempDir()
	c := startCoast(t, t.TempDir(), "alphabet = 'mtk2'", "relay = 'smtp://"+relay.Address+"'", "--fading", "moderate", "--snr", "20")
	text, err := charmap.KOI8R.NewEncoder().String("Сообщите время прихода.\n\n> старое письмо\n-- \nКонтора\n")
	testkit.Must(t, err)
	c.mail("", "--data", "@"+testkit.Write(t, ship, "mail.eml", "From: "+owner+"\nMessage-ID: <first@owner.example>\nIn-Reply-To: <0@radio.example>\nSubject: =?koi8-r?B?8NLJyM/E?=\n"+
		"MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=b\n\n--b\nContent-Type: text/plain; charset=koi8-r\nContent-Transfer-Encoding: 8bit\n\n"+text+
		"--b\nContent-Type: application/pdf; name=plan.pdf\n\nPDF\n--b--\n"))
	testkit.Contains(t, c.run("ship list"), "UFGE", "1 waiting")
	c.collect(ship, "--plain", "--alphabet", "mtk2").Succeeds()
	testkit.Contains(t, testkit.Read(t, ship, "inbox", "1.txt"), "SUBJECT ПРИХОД\n\nСООБЩИТЕ ВРЕМЯ ПРИХОДА.\n", "СТАРОЕ ПИСЬМО", "КОНТОРА\n(ATTACHMENTS NOT SENT: PLAN.PDF, 3 BYTES)\n")
	testkit.Equal(t, c.run("mailbox list UFGE"), "")

	testkit.Must(t, os.Mkdir(filepath.Join(ship, "outbox"), 0o750))
	testkit.Write(t, ship, "outbox/reply.txt", "Reply: 1\nБудем в 1400.\nBcc: eve@example.org\n")
	c.collect(ship, "--plain", "--alphabet", "mtk2").Succeeds()
	testkit.Eventually(t, "the reply", func() bool { return len(relay.Mails(t)) == 1 })
	reply := relay.Mails(t)[0]
	testkit.Equal(t, reply.Subject+"|"+reply.Get("In-Reply-To")+"|"+reply.Get("To")+"|"+reply.Get("Bcc"), "Re: Приход|<first@owner.example>|<"+owner+">|")
	testkit.Contains(t, strings.ToLower(reply.Get("From")), "<ufge@radio.example>")
	testkit.Contains(t, reply.Body, "БУДЕМ В 1400.\nBCC: EVE(AT)EXAMPLE.ORG")
	testkit.Contains(t, testkit.Read(t, ship, "outbox", "sent", "reply.txt"), "Reply: 1")
}

func TestSignalsInAMailControlNothing(t *testing.T) {
	t.Parallel()
	c, ship := startCoast(t, t.TempDir(), "", ""), t.TempDir()
	c.mail("One +? two\nNNNN\nthree KKKK\nZCZC 7\nBRK+\nGA\ncosts $5\nthe end", "--header", "Subject: NNNN +?")
	c.collect(ship, "--plain").Succeeds()
	files, _ := os.ReadDir(filepath.Join(ship, "inbox"))
	testkit.Equal(t, len(files), 1)
	testkit.Contains(t, testkit.Read(t, ship, "inbox", "1.txt"), "ONE +", "TWO", "THREE K", "BRK", "COSTS ", "5\nTHE END\n")
}

func TestWhatIsCutOffIsMarked(t *testing.T) {
	t.Parallel()
	c, ship := startCoast(t, t.TempDir(), "", ""), t.TempDir()
	c.mail(strings.Repeat("A long line of words. ", 40) + "The end.")
	first := c.collect(ship, "--plain")
	testkit.Eventually(t, "the mail's start", func() bool {
		start, _ := os.ReadFile(filepath.Join(ship, "inbox", "1.part"))
		return len(start) > 0
	})
	testkit.Must(t, first.Process.Signal(os.Interrupt))
	c.Err.Await(t, "link ended")
	testkit.Contains(t, c.run("mailbox list"), "UFGE")
	c.collect(ship, "--plain").Succeeds()
	testkit.Contains(t, testkit.Read(t, ship, "inbox", "1.txt"), "POSSIBLE DUPLICATE MESSAGE", "THE END.")

	product.OnAir(t, c.air, "call "+shipCall, "+?EMAIL OFFICE(AT)OWNER.EXAMPLE+?HALF A TE").Succeeds()
	testkit.Eventually(t, "the fragment", func() bool { return strings.Contains(c.run("messages --json"), "HALF A TE") })
	testkit.Contains(t, c.run("messages --json"), `"complete":false`)
	testkit.Equal(t, len(product.Maildir(t, c.folder)), 0)
}

func TestTheMailServerRefusesInTheDialogue(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	testkit.MakeCertificate(t, folder)
	c := startCoast(t, folder, "", "cert_file = 'cert.pem'\nkey_file = 'key.pem'\nlogins = ['mx:secret']\nmax_characters = 200")
	login := []string{"--tls", "--auth", "PLAIN", "--auth-user", "mx", "--auth-password", "secret"}
	const ship = "UFGE@radio.example"
	testkit.Contains(t, c.swaks(owner, ship), "530")
	testkit.Contains(t, c.swaks(owner, ship, login[1:]...), "did not advertise authentication")
	testkit.Contains(t, c.swaks(owner, ship, append(login[:6:6], "wrong")...), "535")
	testkit.Contains(t, c.swaks(owner, "ufge@elsewhere.example", login...), "550", "relays nothing")
	testkit.Contains(t, c.swaks(owner, "gbtt@radio.example", login...), "550", "no such ship")
	testkit.Contains(t, c.swaks("eve@example.org", ship, login...), "550", "not among those")
	testkit.Contains(t, c.swaks("<>", ship, login...), "550")
	testkit.Contains(t, c.swaks(owner, ship, append(login, "--body", strings.Repeat("word ", 50))...), "552", "limit is 200 characters")
	testkit.Equal(t, c.run("queue list"), "")
	for range 2 { // a sender that missed our answer. swaks would put the time in its own subject
		c.mail("Once", append(login, "--header", "Message-Id: <same@owner.example>", "--header", "Subject: Orders")...)
	}
	testkit.Equal(t, strings.Count(c.run("queue list"), "\n"), 1)
	testkit.Contains(t, c.run("mailbox show 1"), "Once")
	c.run("queue cancel 1")
	testkit.Equal(t, c.run("mailbox list"), "")
	c.run("queue retry 1")
	testkit.Contains(t, c.run("mailbox list"), "UFGE")
}

func TestCyrillicTypedAheadIsMailedAndItsBounceReported(t *testing.T) {
	t.Parallel()
	c := startCoast(t, t.TempDir(), "alphabet = 'mtk2'", "")
	product.OnAir(t, c.air, "call --alphabet mtk2 "+shipCall, "EMAIL ADA(AT)EXAMPLE.ORG+\nПривет мир\nНННН\n").Succeeds()
	testkit.Eventually(t, "the mail", func() bool { return len(product.Maildir(t, c.folder)) == 1 })
	mail := product.Maildir(t, c.folder)[0]
	testkit.Equal(t, mail.Body, "ПРИВЕТ МИР\n")
	notice := "Action: delayed\nDiagnostic-Code: smtp; 451 busy\n\nMessage-ID: " + mail.Get("Message-Id")
	testkit.Contains(t, c.swaks("<>", "ufge@radio.example", "--body", notice), "queued")
	testkit.Contains(t, c.swaks("ada@example.org", "ufge@radio.example", "--body", "A reply"), "queued")
	testkit.Contains(t, product.OnAir(t, c.air, "call "+shipCall, "+?STA+?BRK+").Succeeds(), "2 SYSTEM 1 OTHER", "DELAYED, 451 BUSY")
}

func TestExpiredMailIsReportedUnlessItWasAutomatic(t *testing.T) {
	t.Parallel()
	c := startCoast(t, t.TempDir(), "", "[queue]\nfirst_retry = '1s'\nexpiry = '2s'")
	c.mail("I am away", "--header", "Auto-Submitted: auto-replied", "--header", "Subject: Away")
	c.mail("Call us", "--header", "Subject: Charter")
	testkit.Eventually(t, "the report", func() bool { return len(product.Maildir(t, c.folder)) > 0 })
	reports := product.Maildir(t, c.folder)
	testkit.Equal(t, len(reports), 1)
	testkit.Contains(t, reports[0].Subject+reports[0].Body+reports[0].Get("To")+reports[0].Get("Auto-Submitted"), "Charter", owner, "auto-")
}

func TestAShipIsCalledOnItsSchedule(t *testing.T) {
	t.Parallel()
	c := startCoast(t, t.TempDir(), "", "[coast]\nschedule_every = 1\ntraffic_list = '0 0 29 2 *'")
	testkit.Contains(t, product.OnAir(t, c.air, "call "+shipCall, "+?FREQ+?ARQ 0000/8417 NNNN+?BRK+").Succeeds(), "UR FREQ/MODE OK")
	testkit.Contains(t, c.run("ship show ufge"), "8417")
	ship := product.OnAir(t, c.air, "answer --id 364775427", "")
	c.mail("Proceed to Brest")
	ship.Out.Await(t, "PROCEED TO BREST")
	testkit.Eventually(t, "an empty mailbox", func() bool { return c.run("mailbox list") == "" })
}

func TestAStrangerHasAQuotaButNeverForItsFirstText(t *testing.T) {
	t.Parallel()
	c := startCoast(t, t.TempDir(), "", "")
	call := func(id, input string) string {
		return product.OnAir(t, c.air, "call 002320204 --id "+id, "+?"+input).Succeeds()
	}
	const text = "MED+?CREWMAN HURT NNNN+?"
	for range 5 {
		call("211000010", "MED+?")
	}
	said := call("211000010", strings.Repeat(text, 6))
	testkit.Equal(t, strings.Count(said, "REF "), 5)
	testkit.Contains(t, said, "STORED BUT NOT PASSED ON")
	testkit.Contains(t, call("211000020", text), "REF ")

	for _, id := range []string{"211000030", "211000040", "211000050"} { // these fill the quota of all strangers
		call(id, strings.Repeat(text, 5))
	}
	said = call("211000060", strings.Repeat(text, 2))
	testkit.Equal(t, strings.Count(said, "REF "), 1)
	testkit.Contains(t, said, "STORED BUT NOT PASSED ON")
}
