package email

import (
	"context"
	"fmt"
	"net"
	"net/mail"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func deliver(ctx context.Context, relay *Relay, to string) error {
	bridge := New(Config{From: mail.Address{Address: "station@radio.example"}, Relay: relay})
	return bridge.Deliver(ctx, core.Delivery{Key: "k", To: core.Address("mail:" + to), Subject: "EE39", Text: "ONE\n.\nTWO", Created: time.Now()})
}

func TestAnswersOfARealServer(t *testing.T) {
	server := testkit.StartMailServer(t, testkit.FreeAddress(t), "none", "")
	relay := &Relay{Address: server.Address}
	testkit.Must(t, deliver(t.Context(), relay, "skipper@example.org"))
	got := server.Mails(t)[0]
	testkit.Equal(t, got.Subject+"|"+got.Body+"|"+got.Get("Message-Id"), "EE39|ONE\n.\nTWO\n|<k@radio.example>")
	for to, permanent := range map[string]bool{"later@example.org": false, "nobody@example.org": true} {
		if err := deliver(t.Context(), relay, to); err == nil || core.IsPermanent(err) != permanent {
			t.Errorf("%s: %v", to, err)
		}
	}
}

func TestLoggingInUnderTLS(t *testing.T) {
	for _, security := range []string{"starttls", "tls"} {
		server := testkit.StartMailServer(t, testkit.FreeAddress(t), security, "ship:s3cret")
		relay := &Relay{Address: server.Address, ImplicitTLS: security == "tls", Username: "ship", Password: "wrong"}
		if err := deliver(t.Context(), relay, "a@example.org"); !strings.Contains(fmt.Sprint(err), "ca_file") || server.SawLogin() {
			t.Errorf("%s with an unknown certificate: %v", security, err)
		}
		relay.Authorities = server.Authorities(t)
		if err := deliver(t.Context(), relay, "a@example.org"); err == nil || core.IsPermanent(err) {
			t.Errorf("%s with a wrong password: %v", security, err)
		}
		relay.Password = "s3cret"
		testkit.Must(t, deliver(t.Context(), relay, "a@example.org"))
		testkit.Equal(t, len(server.Mails(t)), 1)
	}
}

func TestSTARTTLSIsUsedWheneverOffered(t *testing.T) {
	server := testkit.StartMailServer(t, testkit.FreeAddress(t), "starttls", "")
	testkit.Must(t, deliver(t.Context(), &Relay{Address: server.Address}, "a@example.org"))
	testkit.Equal(t, server.Mails(t)[0].Get("X-TLS"), "True")
}

func TestAPasswordIsNeverSentInTheClear(t *testing.T) {
	server := testkit.StartMailServer(t, testkit.FreeAddress(t), "none", "ship:s3cret")
	err := deliver(t.Context(), &Relay{Address: server.Address, Username: "ship", Password: "s3cret"}, "a@example.org")
	if !strings.Contains(fmt.Sprint(err), "password was not sent") || server.SawLogin() {
		t.Errorf("got %v", err)
	}
}

func TestARelayThatHangsIsLeft(t *testing.T) {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer listener.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if err := deliver(ctx, &Relay{Address: listener.Addr().String()}, "a@example.org"); err == nil || core.IsPermanent(err) {
		t.Errorf("got %v", err)
	}
}

func TestTextCannotActInAHeader(t *testing.T) {
	folder := t.TempDir()
	bridge := New(Config{Maildir: folder})
	text := "Шторм\x00\n" + strings.Repeat("X", 3000)
	for range 2 {
		testkit.Must(t, bridge.Deliver(t.Context(), core.Delivery{Key: "k", To: "mail:a@example.org", Subject: "Я\r\nBcc: x@example.org =?utf-8?q?=0A?=", Text: text}))
	}
	mails := testkit.ReadMails(t, filepath.Join(folder, "new", "*"))
	if len(mails) != 1 || mails[0].Has("Bcc") || mails[0].Subject != "Я Bcc: x@example.org = ?utf-8?q?=0A?=" || mails[0].Body != text+"\n" {
		t.Errorf("got %+v", mails)
	}
	for _, address := range []string{"", "a@example.org\r\nRCPT TO:<b@example.org>", "a@example.org, b@example.org", `"a> x"@example.org`} {
		if _, err := bridge.Resolve(address); err == nil {
			t.Errorf("%q passed", address)
		}
	}
}

func TestParseRelay(t *testing.T) {
	relay, err := ParseRelay("smtps://me%40example.org:pw@mail.example.org")
	testkit.Must(t, err)
	testkit.Equal(t, *relay, Relay{Address: "mail.example.org:465", ImplicitTLS: true, Username: "me@example.org", Password: "pw"})
	if _, err := ParseRelay("imap://me:s3cret@host"); err == nil || strings.Contains(err.Error(), "s3cret") {
		t.Errorf("got %v", err)
	}
}

func TestAMailThatExpiresWhileTheRelayIsReachedIsNotSent(t *testing.T) {
	server := testkit.StartMailServer(t, testkit.FreeAddress(t), "none", "")
	bridge := New(Config{Relay: &Relay{Address: server.Address}})
	err := bridge.Deliver(t.Context(), core.Delivery{Key: "k", To: "mail:a@example.org", Expires: time.Now()})
	testkit.Contains(t, fmt.Sprint(err), "not ready in time")
	testkit.Equal(t, len(server.Mails(t)), 0)
}
