package email

import (
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// Each has the shape of one family of servers. ID stands for the Message-ID of the ship's mail.
var bounces = []struct{ mail, report string }{
	{
		"From: MAILER-DAEMON@mx.example\nContent-Type: multipart/report; report-type=delivery-status; boundary=b\n\n--b\n\nSorry.\n--b\n" +
			"Content-Type: message/delivery-status\n\nAction: failed\nDiagnostic-Code: smtp; 550 5.1.1 no such\n user\n--b\n" +
			"Content-Type: text/rfc822-headers\n\nMessage-ID: ID\n--b--",
		"failed, 550 5.1.1 no such user",
	},
	{
		"From: MAILER-DAEMON@mx.example\n\nFinal-Recipient: rfc822; a@else.example\nAction: relayed\nDiagnostic-Code: smtp; 250 ok\n\n" +
			"Final-Recipient: rfc822; agent@port.example\nAction: failed\nDiagnostic-Code: smtp; 550 gone\n\nMessage-ID: ID",
		"failed, 550 gone",
	},
	{
		"From: MAILER-DAEMON@mx.example\n\nFinal-Recipient: rfc822; home@else.example\nAction: failed\nDiagnostic-Code: smtp; 550 gone\n\nTo: agent@port.example",
		"failed for home@else.example, 550 gone",
	},
	{
		"From: MAILER-DAEMON@mx.example\nSubject: failure notice\n\n<agent@port.example>:\nRemote host said: 552 mailbox full\n",
		"returned, 552 mailbox full",
	},
	{
		"From: Mail Delivery System <x@mx.example>\nSubject: Warning: message delayed 24 hours\n\nNot yet delivered to agent@port.example\n",
		"delayed, Warning: message delayed 24 hours",
	},
	{
		"From: x@mx.example\nX-Failed-Recipients: agent@port.example\nContent-Type: text/plain; charset=\n\nThe user is unknown here.\n",
		"returned, The user is unknown here.",
	},
}

func TestAShipLearnsOfABounceInAnyForm(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	id := c.sends("agent@port.example", "Berth", "Which berth?")
	for _, bounce := range bounces {
		raw := strings.Replace(bounce.mail, "ID: ID", "ID: "+id, 1)
		want := "Ref 1 to agent@port.example: " + bounce.report
		if raw == bounce.mail {
			want = strings.Replace(want, " to ", " (probably) to ", 1)
		}
		testkit.Equal(t, c.bySMTP("", raw), "250")
		testkit.Equal(t, c.collects("UFGE"), want)
		c.byIMAP("To: station@radio.example\n" + raw)
		testkit.Equal(t, c.collects("UFGE"), want)
	}
	testkit.Equal(t, c.notices(), "")
}

func TestABounceOfOtherMailIsRefused(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	c.sends("agent@port.example", "Berth", "Which berth?")
	testkit.Equal(t, c.bySMTP("", "From: MAILER-DAEMON@mx.example\n\nreagent@port.example: 550 unknown"), "550 UFGE sent no such mail")
	const otherMail = "Message-ID: <abcdefghijklmnopqrstuvwx@radio.example>"
	testkit.Equal(t, c.bySMTP("", "From: MAILER-DAEMON@mx.example\n\nagent@port.example: 550 unknown\n"+otherMail), "550 UFGE sent no such mail")
}

func TestAPersonWhoWritesOfAFailureIsNoBounce(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	id := c.sends("agent@port.example", "Spares", "Are they on board?")
	for _, m := range []struct{ returnPath, header string }{
		{"agent@port.example", "From: agent@port.example\nSubject: Delivery failed\nIn-Reply-To: " + id},
		{"agent@port.example", "From: Port Mail Delivery <agent@port.example>\nSubject: Re: Spares"},
		{"postmaster@owner.example", "From: postmaster@owner.example\nCc: agent@port.example\nSubject: Orders"},
		{"", "From: Postmaster <agent@port.example>\nIn-Reply-To: " + id},
	} {
		c.bySMTP(m.returnPath, m.header+"\n\nAction: wait for the van")
		testkit.Equal(t, c.collects("UFGE"), "Action: wait for the van")
	}
	const aboutSpares = "To: station@radio.example\nCc: agent@port.example\nSubject: Spares could not be delivered\n\nSorry"
	testkit.Contains(t, c.bySMTP("bob@port.example", aboutSpares), "550 you are not among")
	c.byIMAP(fromOwner + aboutSpares)
	testkit.Equal(t, c.collects("UFGE"), "")
	testkit.Contains(t, c.notices(), "it names no ship")
}

func TestOnlyAFewReportsWaitOnOneMail(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	c.sends("agent@port.example", "Berth", "Which berth?")
	answers := ""
	for range mostReports + 1 {
		answers += c.bySMTP("", "From: MAILER-DAEMON@mx.example\n\nagent@port.example\nAction: delayed")[:3] + " "
	}
	answers += c.bySMTP("", "From: MAILER-DAEMON@mx.example\n\nagent@port.example\nAction: failed")
	testkit.Equal(t, answers, "250 250 250 452 250")
}
