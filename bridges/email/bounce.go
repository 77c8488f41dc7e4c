package email

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/internal/mailerror"
	"github.com/sitorgate/sitorgate/internal/mailfile"
)

// Few servers follow RFC 3464, so a bounce is known by any of several signs.
var (
	daemonName     = regexp.MustCompile(`(?i)^(.*<)?mail(er)?.?daemon\b`)
	postmasterName = regexp.MustCompile(`(?i)post.?master|mail.delivery|mail(er)?.?daemon`)
	failureSubject = regexp.MustCompile(`(?i)undeliver|non.?delivery|deliver(y|ed).*(fail|status|problem|error|report|notif)|` +
		`(fail|error|not |unable|could).*deliver|returned mail|failure notice|mail.*(fail|error|return)|` +
		`unzustellbar|non remis|не доставлено|недоставлен`)
	delaySubject = regexp.MustCompile(`(?i)delay|warning|still (being|trying)|not yet`)

	actionField     = regexp.MustCompile(`(?im)^action *: *(failed|delayed|delivered|relayed|expanded|expired)\W*$`)
	recipientField  = regexp.MustCompile(`(?im)^(?:final|original)-recipient *:.*`)
	diagnosticField = regexp.MustCompile(`(?im)^diagnostic-code *: *(?:[\w-]+ *; *)?(.+(?:\n[ \t].*)*)`)
	serverAnswer    = regexp.MustCompile(`(?m)(?:^|[\s:(\[#])((?:` +
		`[45][0-5]\d[ -]+[^\d\s]|` + // a reply code (RFC 5321 § 4.2)
		`(?:[45][0-5]\d[ -]#?)?[45]\.[0-7]\.\d{1,3}[^.\d\n]` + // an enhanced one (RFC 3463)
		`).*(?:\n[ \t45].*)*)`)
	plainReason = regexp.MustCompile(`(?im)^.*(unknown|no such|not (be )?found|not exist|is full|quota|` +
		`too (large|big)|reject|refus|invalid|disabled|timed out|spam).*$`)
	returnedHeader = regexp.MustCompile(`(?im)^(?:return-path|received|dkim-signature): |^` + mailfile.ForwardHeading)
	addressInText  = regexp.MustCompile(`\w[\w.+'=%&-]*@[a-z0-9-]+(?:\.[a-z0-9-]+)*`)
	// ownMessageID has the form of a delivery's key.
	ownMessageID = regexp.MustCompile(`(?i)message-id: *<[a-z2-7]{24}@([^>\s]+)>`)
)

// isBounce asks more of a mail from a permitted sender, whose own words a report would replace.
func (a *arrival) isBounce(permitted bool) bool {
	isReport := strings.Contains(strings.ToLower(a.Header.Get("Content-Type")), "delivery-status") ||
		a.Header.Get("X-Failed-Recipients") != ""
	fromDaemon := daemonName.MatchString(a.Header.Get("From")) || daemonName.MatchString(a.returnPath)
	fromPostmaster := postmasterName.MatchString(a.Header.Get("From") + a.returnPath)
	tellsOfFailure := actionField.MatchString(a.Text) || failureSubject.MatchString(a.subject)
	switch {
	case isReport || fromDaemon:
		return true
	case a.returnPath == "":
		return tellsOfFailure || fromPostmaster && !permitted
	case permitted:
		return tellsOfFailure && strings.HasPrefix(strings.ToLower(a.from()), postmaster+"@")
	case fromPostmaster:
		return true
	case !tellsOfFailure:
		return false
	}
	return a.Header.Get("Auto-Submitted") != "" || serverAnswer.MatchString(a.Text) || returnedHeader.MatchString(a.Text)
}

// notice is the server's own words, before the mail that it returns.
func (a *arrival) notice() string {
	if start := returnedHeader.FindStringIndex(a.Text); start != nil {
		return a.Text[:start[0]]
	}
	return a.Text
}

// A returnedMail is the one that a bounce is about.
type returnedMail struct {
	sentMail
	guessed bool // by its addressee alone
}

func addressesIn(text string) []string { return addressInText.FindAllString(strings.ToLower(text), -1) }

// failedAddresses are those that a bounce names in fields of their own.
func (a *arrival) failedAddresses() []string {
	fields := append(a.Header.All("X-Failed-Recipients"), recipientField.FindAllString(a.Text, -1)...)
	return addressesIn(strings.Join(fields, " "))
}

// returned finds the mail that a bounce is about. A relay may have changed its Message-ID, and
// some servers quote none, so the last mail to an address that the bounce names will do.
func (a *arrival) returned(sent []sentMail, ownDomain string) (returnedMail, bool) {
	whole := string(a.raw) + "\n" + a.Text
	for _, file := range a.Files {
		whole += "\n" + string(file.Content)
	}
	if mail, found := withKeyIn(whole, sent); found {
		return returnedMail{sentMail: mail}, true
	}
	if quoted := ownMessageID.FindStringSubmatch(whole); quoted != nil && strings.EqualFold(quoted[1], ownDomain) {
		return returnedMail{}, false // it is about another mail of this station
	}
	// The returned header comes last, since it may name others than the address that failed.
	for _, named := range [][]string{a.failedAddresses(), addressesIn(a.notice()), addressesIn(whole)} {
		slices.Sort(named)
		candidates := slices.DeleteFunc(slices.Clone(sent), func(m sentMail) bool {
			_, isNamed := slices.BinarySearch(named, strings.ToLower(m.To.Target()))
			return !isNamed
		})
		if len(candidates) > 0 {
			bySubject := slices.IndexFunc(candidates, func(m sentMail) bool {
				return m.Subject != "" && strings.Contains(whole, m.Subject)
			})
			return returnedMail{candidates[max(bySubject, 0)], true}, true
		}
	}
	return returnedMail{}, false
}

// statusFields returns the paragraph about one address, if the report has one for each (RFC 3464 § 2.3),
// or else one that has failed.
func (a *arrival) statusFields(address string) string {
	report, _, _ := strings.Cut(a.Text, mailfile.ForwardHeading)
	paragraphs := slices.DeleteFunc(strings.Split(report, "\n\n"), func(p string) bool { return !actionField.MatchString(p) })
	if len(paragraphs) < 2 {
		return report
	}
	i := slices.IndexFunc(paragraphs, func(p string) bool {
		return slices.Contains(addressesIn(strings.Join(recipientField.FindAllString(p, -1), " ")), strings.ToLower(address))
	})
	if i < 0 {
		i = slices.IndexFunc(paragraphs, func(p string) bool {
			return strings.EqualFold(actionField.FindStringSubmatch(p)[1], "failed")
		})
	}
	return paragraphs[max(i, 0)]
}

// bounceReport is short, since it goes by radio.
func (a *arrival) bounceReport(about returnedMail) string {
	fields := a.statusFields(about.To.Target())
	outcome := "returned"
	if action := actionField.FindStringSubmatch(fields); action != nil {
		outcome = strings.ToLower(action[1])
	} else if delaySubject.MatchString(strings.ReplaceAll(a.subject, about.Subject, "")) {
		outcome = "delayed"
	}
	notice := a.notice()
	reason := cmp.Or(plainReason.FindString(notice), a.subject)
	if found := diagnosticField.FindStringSubmatch(fields); found != nil {
		reason = found[1]
	} else if found := serverAnswer.FindStringSubmatch(notice); found != nil {
		reason = found[1]
	}
	// A mail that was forwarded, or went to a list, fails at another address than its own.
	if failed := a.failedAddresses(); len(failed) > 0 && !slices.Contains(failed, strings.ToLower(about.To.Target())) {
		outcome += fmt.Sprintf(" for %.80s", failed[0])
	}
	doubt := ""
	if about.guessed {
		doubt = " (probably)"
	}
	reason = mailerror.Shorten(mailfile.OneLine(reason))
	return fmt.Sprintf("Ref %d%s to %s: %s, %s", cmp.Or(about.Ref, about.MessageID), doubt, about.To.Target(), outcome, reason)
}

func isDelay(report string) bool {
	_, outcome, _ := strings.Cut(report, ": ")
	return strings.HasPrefix(outcome, "delayed")
}
