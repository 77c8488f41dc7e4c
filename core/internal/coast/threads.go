package coast

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/store"
)

// ReplyWindow is as the station's.
const ReplyWindow = 30 * 24 * time.Hour

// Correspondence returns the messages of one kind from or to a ship within a time, newest first.
func (c *Coast) Correspondence(callsign string, kind core.Kind, within time.Duration) ([]core.Message, error) {
	return c.store.Messages(store.Query{Kind: kind, Party: callsign, Since: time.Now().Add(-within), Newest: true})
}

// mailTo returns the mail that people have written to a ship, through any site, newest first.
func (c *Coast) mailTo(callsign string, elsewhere []core.ShipRecord) ([]core.Message, error) {
	mail, err := c.Correspondence(callsign, core.KindMail, ReplyWindow)
	mail = append(mail, messagesOf(elsewhere)...)
	mail = slices.DeleteFunc(mail, func(m core.Message) bool { return m.Kind != core.KindMail || m.Envelope == nil || m.Envelope.System })
	slices.SortStableFunc(mail, func(a, b core.Message) int { return b.Received.Compare(a.Received) })
	return mail, err
}

// thread makes a ship's text a reply, if it answers a mail.
func (c *Coast) thread(reply *core.Message, replyTo int64, elsewhere []core.ShipRecord) error {
	received, err := c.mailTo(reply.From, elsewhere)
	if err != nil {
		return err
	}
	ownSubject, isAnswer := withoutRe(reply.Subject)
	readers := slices.DeleteFunc(slices.Clone(reply.Envelope.To), func(to core.Address) bool { return to.Scheme() != schemeMail })
	answered := slices.DeleteFunc(received, func(m core.Message) bool {
		if replyTo != 0 {
			return !hasNumber(m, replyTo)
		}
		isAuthor := func(to core.Address) bool { return strings.EqualFold(to.Target(), m.From) }
		// A guess must not show one addressee the subject of another's mail.
		isMeant := len(readers) == 1 || isSameSubject(ownSubject, m.Subject)
		answers := (isAnswer || ownSubject == "") && slices.ContainsFunc(readers, isAuthor) && isMeant
		return !answers
	})
	if replyTo != 0 {
		err = c.checkNumber(answered, replyTo, elsewhere)
	}
	if err != nil || len(answered) == 0 {
		return err
	}
	original := answered[0]
	reply.Envelope.Thread = original.Envelope.Thread
	// A teleprinter cannot type the subject as it was, but a subject of the ship's own stays.
	subject, _ := withoutRe(original.Subject)
	if subject != "" && (ownSubject == "" || isAnswer && isSameSubject(ownSubject, original.Subject)) {
		reply.Subject = "Re: " + subject
	}
	if replyTo == 0 {
		return nil
	}
	return c.addressReply(reply.Envelope, original)
}

var rePrefix = regexp.MustCompile(`(?i)^re(: *| +|$)`)

func withoutRe(subject string) (rest string, had bool) {
	rest = rePrefix.ReplaceAllString(subject, "")
	return rest, rest != subject
}

// isSameSubject compares what a ship has typed after RE with a mail's subject.
func isSameSubject(typed, subject string) bool {
	subject, _ = withoutRe(subject)
	return typed != "" && code.ITA2.Fold(typed).Text == code.ITA2.Fold(subject).Text
}

// addressReply honours Reply-To.
func (c *Coast) addressReply(envelope *core.Envelope, original core.Message) error {
	authors := original.Envelope.ReplyTo
	if len(authors) == 0 {
		authors = []string{original.From}
	}
	for _, author := range authors {
		to, err := c.queue.Resolve(core.Address(schemeMail + ":" + author))
		if err != nil {
			return err
		}
		if !slices.Contains(envelope.To, to) {
			envelope.To = append(envelope.To, to)
		}
		if envelope.Shown != nil && !slices.Contains(envelope.Shown.To, author) {
			envelope.Shown.To = append(slices.Clip(envelope.Shown.To), author)
		}
	}
	return nil
}
