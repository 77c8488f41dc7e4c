package main

import (
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// A provider has one account, box, whose password and token are both "secret".
type provider struct {
	t                     *testing.T
	home, certificate     string
	imap, smtp            string
	user, uid, group, gid string
}

// newProvider runs Dovecot.
func newProvider(t *testing.T) *provider {
	t.Helper()
	me, err := user.Current()
	testkit.Must(t, err)
	if me.Uid == "0" {
		me, err = user.Lookup("nobody")
		testkit.Must(t, err)
	}
	group, err := user.LookupGroupId(me.Gid)
	testkit.Must(t, err)
	// The servers' helpers drop root, so they need a folder that others can enter.
	home, err := os.MkdirTemp("", "imap")
	testkit.Must(t, err)
	t.Cleanup(func() {
		for _, name := range []string{"log", "postfix.log"} {
			said, _ := os.ReadFile(filepath.Join(home, name))
			t.Logf("%s:\n%.4000s", name, said)
		}
		_ = os.RemoveAll(home)
	})
	p := &provider{t: t, home: home, imap: testkit.FreeAddress(t), smtp: testkit.FreeAddress(t), user: me.Username, uid: me.Uid, group: group.Name, gid: me.Gid}
	for _, name := range []string{"new", "cur", "tmp"} {
		testkit.Must(t, os.MkdirAll(filepath.Join(home, "mail", name), 0o750))
	}
	testkit.Output(t, "chown", "-R", p.uid+":"+p.gid, home)
	testkit.Output(t, "chmod", "755", home)
	p.certificate = testkit.MakeCertificate(t, home)
	testkit.Serve(t, p.imap, "/usr/sbin/dovecot", "-F", "-c", p.configure("dovecot.conf"))
	return p
}

func (p *provider) configure(name string) string {
	_, port, _ := strings.Cut(p.imap, ":")
	values := strings.NewReplacer("HOME", p.home, "USER", p.user, "GROUP", p.group, "UID", p.uid, "GID", p.gid, "PORT", port, "SMTP", p.smtp)
	return testkit.Write(p.t, p.home, name, values.Replace(testkit.Read(p.t, "testdata", name)))
}

func (p *provider) startPostfix() {
	p.t.Helper()
	if os.Geteuid() != 0 {
		p.t.Skip("Postfix runs only as root")
	}
	p.configure("postfix/master.cf")
	folder := filepath.Dir(p.configure("postfix/main.cf"))
	testkit.Must(p.t, os.Mkdir(filepath.Join(p.home, "queue"), 0o755)) //nolint:gosec // Postfix's own user must enter it
	testkit.Output(p.t, "/usr/sbin/postfix", "-c", folder, "check")
	testkit.Serve(p.t, p.smtp, "/usr/lib/postfix/sbin/master", "-c", folder)
}

// file puts a mail in the account's Maildir.
func (p *provider) file(name, content string) {
	draft := testkit.Write(p.t, p.home, "draft", content)
	testkit.Output(p.t, "chown", p.uid+":"+p.gid, draft)
	testkit.Must(p.t, os.Rename(draft, filepath.Join(p.home, "mail", name)))
}

func (p *provider) imapTable(secret string) string {
	return fmt.Sprintf("ca_file = %q\n[email.imap]\nserver = 'imap://%s'\nusername = 'box'\n%s\nevery = '1s'\n", p.certificate, p.imap, secret)
}

func (c *coast) awaitMailbox(text string) {
	c.t.Helper()
	records, err := store.Open(filepath.Join(c.folder, "data"))
	testkit.Must(c.t, err)
	defer records.Close()
	testkit.Eventually(c.t, text, func() bool {
		waiting, _ := records.QueuedFor("mailbox:UFGE", 100)
		return slices.ContainsFunc(waiting, func(d core.Delivery) bool { return strings.HasSuffix(d.Text, text) })
	})
}

func TestMailIsFetchedFromDovecot(t *testing.T) {
	t.Parallel()
	p := newProvider(t)
	for name, header := range map[string]string{
		"1": "From: " + owner + "\nTo: box+ufge@post.example\nSubject: By tag",
		"2": "From: " + owner + "\nTo: box@post.example\nSubject: UFGE: By subject",
		"3": "From: eve@example.org\nTo: ufge@radio.example\nSubject: Unlisted",
	} {
		p.file("new/"+name, header+"\nContent-Type: text/html\n\n<style>p{}</style><p>Mail &amp; words</p>\n")
	}
	folder := t.TempDir()
	c := startCoast(t, folder, "", p.imapTable("password = 'secret'"))
	testkit.Eventually(t, "every mail to be marked seen", func() bool {
		seen, _ := filepath.Glob(filepath.Join(p.home, "mail", "cur", "*,S"))
		return len(seen) == 3
	})
	testkit.Equal(t, strings.Count(c.run("mailbox list"), "\n"), 2)
	testkit.Contains(t, c.run("mailbox show 1 2"), "By tag", "By subject", "Mail & words")
	testkit.Equal(t, len(product.Maildir(t, c.folder)), 0)

	testkit.Must(t, c.Process.Process.Signal(os.Interrupt))
	c.Succeeds()
	p.file("cur/4:2,S", "From: "+owner+"\nTo: ufge@radio.example\n\nOpened in webmail first\n")
	c = startCoast(t, folder, "", p.imapTable("password = 'secret'"))
	c.awaitMailbox("Opened in webmail first")
	testkit.Equal(t, strings.Count(c.run("mailbox list"), "\n"), 3)
}

func TestAnOrdinaryAccountOnAStrictPostfix(t *testing.T) {
	t.Parallel()
	p := newProvider(t)
	p.startPostfix()
	air := product.Air(t, "--speed", "40")
	config := func(sendAs, token string) string {
		command := "token_command = ['echo', '" + token + "']"
		return fmt.Sprintf("%s[email]\nfrom = 'box@post.example'\nrelay = 'smtp://%s'\nusername = 'box'\nsend_as = '%s'\n%s\n%s",
			register, p.smtp, sendAs, command, p.imapTable(command))
	}
	check := func(config string) string {
		folder := t.TempDir()
		testkit.Write(t, folder, "station.toml", "[station]\nid = '002320204'\n[[radio]]\nname = 'hf'\nrate = 8000\naudio = '"+air[1]+"'\n"+config)
		run := product.Start(t, folder, nil, "check")
		return fmt.Sprint("status ", run.Status(), &run.Out, &run.Err)
	}
	testkit.Contains(t, check(config("ship", "secret")), "status 1", "it refuses mail from ufge@post.example", `send_as = "station"`)
	testkit.Contains(t, check(config("station", "expired")), "status 1", "check the username and token", "IMAP server "+p.imap+": the server refused the token")
	testkit.Contains(t, check(config("station", "secret")), "status 0", "accepts the login", "verify_senders")

	c, ship := &coast{t: t, folder: t.TempDir(), smtp: p.smtp, air: air}, t.TempDir()
	c.Process = product.Station(t, c.folder, air, config("station", "secret"))
	testkit.Write(t, ship, "outbox/a.txt", "To: agent@port.example, nobody@port.example\nSubject: Berth\n\nWhich berth do we get?\n")
	c.collect(ship).Succeeds()
	var mails []testkit.Mail
	testkit.Eventually(t, "the agent's mail", func() bool {
		mails = testkit.ReadMails(t, filepath.Join(p.home, "agent", "new", "*"))
		return len(mails) == 1
	})
	testkit.Equal(t, mails[0].Get("From")+mails[0].Get("Reply-To"), `"UFGE" <box@post.example>"UFGE" <box+ufge@post.example>`)
	c.awaitMailbox("agent@port.example: sent.")
	c.awaitMailbox("nobody@port.example: failed, unknown user: \"nobody@port.example\"")

	testkit.Contains(t, c.swaks("agent@port.example", "box+ufge@post.example", "--header", "Subject: Re: Berth", "--body", "Berth 9.\n> Which berth do we get?"), "queued")
	c.awaitMailbox("Berth 9.")
}
