package email

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/wildcard"
)

// robotWindow is how long after a request a robot may answer from another of its addresses.
const robotWindow = 7 * 24 * time.Hour

var (
	// Tags against forged bounces (BATV), and those of a forwarder (SRS).
	taggedPath    = regexp.MustCompile(`(?i)^(?:prvs|msprvs1|btv1)=+[^=]+=+(.+)$`)
	forwardedPath = regexp.MustCompile(`(?i)srs[01][=+-].*=([^=@]+\.[^=@]+)=([^@]+)@`)
	subaddress    = regexp.MustCompile(`\+[^@]*@`)
	robotSuffix   = regexp.MustCompile(`(?i)[-_.]((no.?|auto.?)?reply|replies|response|answer|bounces?|robot|out)@`)
	robotName     = regexp.MustCompile(`(?i)^(no.?reply|do.?not.?reply|auto.?(reply|mail\w*)|robot|mailer)@`)
)

// untagged returns the address that a return path stands for.
func untagged(path string) string {
	if parts := forwardedPath.FindStringSubmatch(path); parts != nil {
		path = parts[2] + "@" + parts[1]
	}
	return taggedPath.ReplaceAllString(path, "$1")
}

// withoutSubaddress makes ada@ of ada+ships@ (RFC 5233).
func withoutSubaddress(address string) string { return subaddress.ReplaceAllString(address, "@") }

func sameMailbox(a, b string) bool {
	return strings.EqualFold(withoutSubaddress(a), withoutSubaddress(b))
}

func isListed(ship core.Ship, address string) bool {
	return slices.ContainsFunc(ship.Senders, func(pattern string) bool {
		return wildcard.Match(pattern, address) || wildcard.Match(pattern, withoutSubaddress(address))
	})
}

func (h history) wroteTo(address string) bool {
	return slices.ContainsFunc(h.sent, func(m sentMail) bool { return sameMailbox(m.To.Target(), address) })
}

// isAliasOf takes query-reply@ for the query@ of the same domain.
func isAliasOf(address, asked string) bool {
	return robotSuffix.MatchString(address) && strings.EqualFold(robotSuffix.ReplaceAllString(address, "@"), asked)
}

// answersFor takes query-reply@ or noreply@ for the query@ of the same domain.
func (h history) answersFor(address string) bool {
	return slices.ContainsFunc(h.sent, func(m sentMail) bool {
		asked := m.To.Target()
		isNoReply := robotName.MatchString(address) && strings.EqualFold(domainOf(asked), domainOf(address))
		return (isAliasOf(address, asked) || isNoReply) && time.Since(m.Created) < robotWindow
	})
}

// hasAnswered reports whether an address has replied to the ship's mail, as a colleague of its addressee may.
func (h history) hasAnswered(address string) bool {
	return slices.ContainsFunc(h.incoming, func(m incomingMail) bool {
		if !sameMailbox(m.From, address) {
			return false
		}
		_, answers := withKeyIn(strings.Join(m.Envelope.Thread, " "), h.sent)
		return answers
	})
}

// answered returns the ship's mail whose Message-ID a mail's header quotes. Nobody can guess one.
func (a *arrival) answered(sent []sentMail) (sentMail, bool) {
	return withKeyIn(a.Header.Get("In-Reply-To")+" "+a.Header.Get("References"), sent)
}

func withKeyIn(text string, sent []sentMail) (sentMail, bool) {
	for _, mail := range sent {
		if strings.Contains(text, mail.Key+"@") {
			return mail, true
		}
	}
	return sentMail{}, false
}

// permittedAs returns the address by which a mail may reach a ship, or "".
func (h history) permittedAs(ship core.Ship, a *arrival) string {
	for _, address := range []string{a.author, a.returnPath, untagged(a.returnPath)} {
		if address != "" && (isListed(ship, address) || h.wroteTo(address) || h.answersFor(address) || h.hasAnswered(address)) {
			return address
		}
	}
	if _, answers := a.answered(h.sent); answers {
		return a.from()
	}
	return ""
}
