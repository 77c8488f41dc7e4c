package email

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"net"
	"regexp"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/internal/mailfile"
)

// longestSubject is in characters.
const longestSubject = 800

// An arrival is a mail that has come in, by SMTP or IMAP.
type arrival struct {
	mailfile.Mail
	raw        []byte
	unreadable error // the header is still there
	subject    string
	id         string
	// digest tells a repeat from another mail with the same Message-ID.
	digest string
	// returnPath is empty for a bounce, and author if From has no usable address.
	returnPath, author string
	// client and greeting are those of the server that sent it, if that is known.
	client   net.IP
	greeting string
	// verifications are by the address that permits the mail.
	verifications map[string]verification
}

func readArrival(raw []byte, returnPath string) *arrival {
	a := &arrival{raw: raw, returnPath: returnPath, verifications: map[string]verification{}}
	a.Mail, a.unreadable = mailfile.Read(raw)
	a.subject = a.Header.Text("Subject")
	if subject := []rune(a.subject); len(subject) > longestSubject {
		a.subject = fmt.Sprintf("%s (%d characters cut)", string(subject[:longestSubject]), len(subject)-longestSubject)
	}
	a.id = append(a.Header.IDs("Message-ID"), "")[0]
	a.digest = fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, a.subject, a.Text, a.Files)))
	a.author = append(usable(a.Header.Addresses("From")), "")[0]
	return a
}

// usable keeps the addresses that the station could write to.
func usable(addresses []string) (kept []string) {
	for _, text := range addresses {
		if address, err := ParseAddress(text); err == nil {
			kept = append(kept, address.Address)
		}
	}
	return kept
}

func isUsable(address string) bool {
	_, err := ParseAddress(address)
	return err == nil
}

// from is whom the ship sees. A mailing service's return path takes only bounces.
func (a *arrival) from() string { return cmp.Or(a.author, a.returnPath) }

// replyTo is empty if a reply is to go to the author.
func (a *arrival) replyTo() []string {
	const most = 5
	addresses := usable(a.Header.Addresses("Reply-To"))
	if len(addresses) == 1 && strings.EqualFold(addresses[0], a.from()) {
		return nil
	}
	return addresses[:min(len(addresses), most)]
}

// reportTo is who is told if the ship never gets the mail, or "". A return path that
// does not stand for the permitted address may be a stranger's, put there by a forger.
func (a *arrival) reportTo(permitted string) string {
	address := permitted
	if sameMailbox(untagged(a.returnPath), permitted) {
		address = a.returnPath
	}
	if a.isAutomatic() || !isUsable(address) {
		return ""
	}
	return address
}

// isAutomatic means that nobody would read an answer (RFC 3834 § 2).
func (a *arrival) isAutomatic() bool {
	submitted := strings.ToLower(a.Header.Get("Auto-Submitted"))
	isBulk := slices.Contains([]string{"bulk", "junk", "list"}, strings.ToLower(a.Header.Get("Precedence")))
	return a.returnPath == "" || isBulk || submitted != "" && submitted != "no"
}

func (a *arrival) isUrgent() bool {
	return strings.HasPrefix(a.Header.Get("X-Priority"), "1") || strings.EqualFold(a.Header.Get("Importance"), "high")
}

// The usual prefixes of a subject, perhaps after a call sign, in the languages of the common mail programs.
var (
	replySubject   = regexp.MustCompile(`(?i)^(\w+: )?(re|r|aw|sv|antw|odp|res|ynt|απ|отв\pL*|回复|答复) ?(\[\d+\])?[:：]`)
	forwardSubject = regexp.MustCompile(`(?i)^(\w+: )?(fwd?|wg|tr|rv|enc|vb|vl|i|pd|doorst|ilt|πρθ|пересл\pL*|转发) ?[:：]`)
)

func (a *arrival) isReply() bool {
	return !forwardSubject.MatchString(a.subject) && (a.Header.Get("In-Reply-To") != "" || replySubject.MatchString(a.subject))
}

// thread returns the Message-IDs for the References of a reply to it.
func (a *arrival) thread() []string {
	const longest = 10
	thread := a.Header.IDs("References")
	if len(thread) == 0 {
		thread = a.Header.IDs("In-Reply-To") // RFC 5322 § 3.6.4
	}
	thread = thread[max(0, len(thread)-longest):]
	if a.id != "" {
		thread = append(thread, a.id)
	}
	return thread
}
