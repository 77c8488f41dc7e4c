package email

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/base64"
	"net"
	"strings"
	"testing"

	"github.com/emersion/go-msgauth/dkim"
	"golang.org/x/net/dns/dnsmessage"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// serverFailure stands in a zone for a name whose server is down.
const serverFailure = "SERVFAIL"

// startResolver serves TXT records on loopback, and returns a resolver that asks no other server.
func startResolver(t *testing.T, zone map[string]string) *net.Resolver {
	conn, err := new(net.ListenConfig).ListenPacket(t.Context(), "udp", "127.0.0.1:0")
	testkit.Must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	go func() {
		for packet := make([]byte, 1500); ; {
			n, client, err := conn.ReadFrom(packet)
			var message dnsmessage.Message
			if err != nil || message.Unpack(packet[:n]) != nil {
				return
			}
			answer(&message, zone)
			packed, _ := message.Pack()
			_, _ = conn.WriteTo(packed, client)
		}
	}()
	return &net.Resolver{PreferGo: true, Dial: func(ctx context.Context, _, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "udp", conn.LocalAddr().String())
	}}
}

func answer(message *dnsmessage.Message, zone map[string]string) {
	question := message.Questions[0]
	message.Response, message.Authoritative = true, true
	switch text := zone[strings.TrimSuffix(question.Name.String(), ".")]; {
	case text == serverFailure:
		message.RCode = dnsmessage.RCodeServerFailure
	case text == "" || question.Type != dnsmessage.TypeTXT:
		message.RCode = dnsmessage.RCodeNameError
	default:
		header := dnsmessage.ResourceHeader{Name: question.Name, Class: dnsmessage.ClassINET}
		message.Answers = []dnsmessage.Resource{{Header: header, Body: &dnsmessage.TXTResource{TXT: []string{text}}}}
	}
}

func TestSendersAreVerified(t *testing.T) {
	const (
		orders             = "From: " + owner + "\r\nSubject: Orders\r\n\r\nSail\r\n"
		ownServer, another = "192.0.2.1", "198.51.100.7" // for examples (RFC 5737); nothing is sent to them
		reject             = "v=DMARC1; p=reject"
		taken, marked      = "250 Sail", "250 (Sender not verified)\nSail"
	)
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	keyRecord := "v=DKIM1; k=ed25519; p=" + base64.StdEncoding.EncodeToString(key[ed25519.SeedSize:])
	signedBy := func(domain string) string {
		var signed bytes.Buffer
		testkit.Must(t, dkim.Sign(&signed, strings.NewReader(orders), &dkim.SignOptions{Domain: domain, Selector: "s", Signer: key}))
		return signed.String()
	}
	for _, c := range []struct{ name, dmarc, client, returnPath, raw, want string }{
		{"by SPF", reject, ownServer, owner, orders, taken},
		{"by DKIM, through a forwarder", reject, another, "x@eve.example", signedBy("owner.example"), taken},
		{"by a subdomain's DKIM", reject, another, owner, signedBy("mail.owner.example"), taken},
		{"strict alignment", reject + "; adkim=s", another, owner, signedBy("mail.owner.example"), "550"},
		{"forged", reject, another, owner, orders, "550"},
		{"forged, with SPF alone", "", another, owner, orders, "550"},
		{"vouched for by the forger's domain", reject, another, "x@eve.example", signedBy("eve.example"), "550"},
		{"changed after signing", reject, another, owner, strings.Replace(signedBy("owner.example"), "Sail", "Wait", 1), "550"},
		{"a forged return path", reject, another, owner, strings.Replace(orders, owner, "x@eve.example", 1), "550"},
		{"a domain that only watches", "v=DMARC1; p=none", another, owner, orders, marked},
		{"DNS down", serverFailure, another, owner, orders, errNoDNS.Error()},
		{"fetched and signed", reject, "", owner, signedBy("owner.example"), taken},
		{"fetched and unsigned", reject, "", owner, orders, marked},
	} {
		t.Run(c.name, func(t *testing.T) {
			coast := startCoast(t, InboxConfig{Resolver: startResolver(t, map[string]string{
				"owner.example": "v=spf1 ip4:" + ownServer + " -all", "_dmarc.owner.example": c.dmarc, "eve.example": "v=spf1 +all",
				"s._domainkey.owner.example": keyRecord, "s._domainkey.mail.owner.example": keyRecord, "s._domainkey.eve.example": keyRecord,
			})})
			a := readArrival([]byte(c.raw), c.returnPath)
			a.client, a.greeting = net.ParseIP(c.client), "mx.example"
			got := coast.arrives(a) + " " + coast.collects("UFGE")
			if !strings.HasPrefix(got, c.want) || !strings.HasPrefix(got, "250") && strings.Contains(got, "Sail") {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestCheckRecommendsVerifyingOffLoopback(t *testing.T) {
	for listen, advises := range map[string]bool{"127.0.0.1:25": false, "[::1]:25": false, "0.0.0.0:25": true} {
		said, err := NewInbox(InboxConfig{SMTP: &ServerConfig{Listen: listen}}).Check(t.Context(), nil)
		testkit.Must(t, err)
		testkit.Equal(t, strings.Contains(said, "verify_senders"), advises)
	}
}
