package email

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/sitorgate/sitorgate/internal/mailfile"
)

// Few servers follow RFC 3464, so a bounce is known by any of several signs.
var (
	daemonName     = regexp.MustCompile(`(?i)mail(er)?.?daemon|post.?master|mail.delivery`)
	failureSubject = regexp.MustCompile(`(?i)undeliver|non.?delivery|deliver(y|ed).*(fail|status|problem|error|report|notif)|` +
		`(fail|error|not |unable|could).*deliver|returned mail|failure notice|mail.*(fail|error|return)|unzustellbar|non remis|не доставлено|недоставлен`)
	delaySubject = regexp.MustCompile(`(?i)delay|warning|still (being|trying)|not yet`)

	actionField     = regexp.MustCompile(`(?im)^action *: *(\w+)`)
	diagnosticField = regexp.MustCompile(`(?im)^diagnostic-code *: *(?:[\w-]+ *; *)?(.+(?:\n[ \t].*)*)`)
	serverAnswer    = regexp.MustCompile(`(?m)(?:^|[\s:(\[#])((?:[45][0-5]\d[ -]+[^\d\s]|(?:[45][0-5]\d[ -]#?)?[45]\.[0-7]\.\d{1,3}[^.\d\n]).*(?:\n[ \t45].*)*)`)
	plainReason     = regexp.MustCompile(`(?im)^.*(unknown|no such|not (be )?found|not exist|is full|quota|too (large|big)|reject|refus|invalid|disabled|timed out|spam).*$`)
)

// saysItIsABounce is true only of what no person sends.
func (a *arrival) saysItIsABounce() bool {
	isReport := strings.Contains(strings.ToLower(a.Header.Get("Content-Type")), "delivery-status")
	fromDaemon := daemonName.MatchString(a.Header.Get("From") + a.returnPath)
	hasStatus := actionField.MatchString(a.Text) || failureSubject.MatchString(a.subject)
	return isReport || fromDaemon || a.Header.Get("X-Failed-Recipients") != "" || a.returnPath == "" && hasStatus
}

// returned finds the mail that a bounce is about. A relay may have changed its Message-ID, and
// some servers quote none, so the last mail to an address that the bounce names will do.
func (a *arrival) returned(sent []sentMail) (sentMail, bool) {
	whole := string(a.raw) + "\n" + a.Text
	for _, file := range a.Files {
		whole += "\n" + string(file.Content)
	}
	if mail, found := withKeyIn(whole, sent); found {
		return mail, true
	}
	if !a.saysItIsABounce() && a.returnPath != "" && !failureSubject.MatchString(a.subject) {
		return sentMail{}, false
	}
	named := map[string]bool{}
	for _, address := range addressInText.FindAllString(strings.ToLower(whole), -1) {
		named[address] = true
	}
	var latest sentMail
	for _, mail := range sent {
		switch {
		case !named[strings.ToLower(mail.To.Target())]:
		case mail.Subject != "" && strings.Contains(whole, mail.Subject):
			return mail, true
		case latest.Key == "":
			latest = mail
		}
	}
	return latest, latest.Key != ""
}

var addressInText = regexp.MustCompile(`\w[\w.+'=%&-]*@[a-z0-9-]+(?:\.[a-z0-9-]+)*`)

// bounceReport is short, since it goes by radio.
func (a *arrival) bounceReport(about sentMail) string {
	// The fields are looked for only before the mail that is returned.
	notice, _, _ := strings.Cut(a.Text, mailfile.ForwardHeading)
	outcome := "returned"
	if action := actionField.FindStringSubmatch(notice); action != nil {
		outcome = strings.ToLower(action[1])
	} else if delaySubject.MatchString(strings.ReplaceAll(a.subject, about.Subject, "")) {
		outcome = "delayed"
	}
	reason := a.subject
	if found := diagnosticField.FindStringSubmatch(notice); found != nil {
		reason = found[1]
	} else if found := serverAnswer.FindStringSubmatch(notice); found != nil {
		reason = found[1]
	} else {
		reason = cmp.Or(plainReason.FindString(notice), reason)
	}
	return fmt.Sprintf("Ref %d to %s: %s, %s", cmp.Or(about.Ref, about.MessageID), about.To.Target(), outcome, mailfile.ShortenError(reason))
}
