package email

import (
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/core"
)

const (
	charactersInSecond = 6
	// headingCharacters is about what frames a mail on the air, and charactersInByte what a packed byte takes.
	headingCharacters, charactersInByte = 80, 1.8

	defaultMailboxLimit, defaultSenderLimit = 4 * time.Hour, time.Hour
	// urgentLimit is how much urgent mail may go ahead of the rest. Anyone can mark a mail as urgent.
	urgentLimit = 15 * time.Minute
	// mostReports may wait on one mail, of delays and of other outcomes. Nobody vouches for a bounce, but a real mail has few.
	mostReports = 3
)

// airTime counts a text as it is folded, since one sign may become a word.
func (h history) airTime(m core.Message) time.Duration {
	characters := headingCharacters + utf8.RuneCountInString(h.alphabet.Fold(m.Subject+m.Text).Text)
	for _, file := range m.Envelope.Attachments {
		characters += int(float64(len(file.Content)) * charactersInByte)
	}
	return time.Duration(characters) * time.Second / charactersInSecond
}

// waiting adds up the air time of the waiting mails that count.
func (h history) waiting(counts func(incomingMail) bool) (total time.Duration) {
	for _, mail := range h.incoming {
		if mail.waiting && counts(mail) {
			total += h.airTime(mail.Message)
		}
	}
	return total
}

// knows reports whether the ship has written to an address, or collected mail from it.
func (h history) knows(address string) bool {
	return h.wroteTo(address) || slices.ContainsFunc(h.incoming, func(m incomingMail) bool {
		return len(m.collected) > 0 && sameMailbox(m.From, address)
	})
}

// reportsWaiting counts those like a report, so that delays never keep a failure out.
func (h history) reportsWaiting(report core.Message) (count int) {
	for _, mail := range h.incoming {
		isAboutSameMail := mail.Envelope.System && slices.Equal(mail.Envelope.Thread, report.Envelope.Thread)
		if mail.waiting && isAboutSameMail && isDelay(mail.Text) == isDelay(report.Text) {
			count++
		}
	}
	return count
}

// checkQuota keeps half of a mailbox for senders whom the ship knows, since a forger can make up any number of others.
func (b *Inbox) checkQuota(h history, message core.Message) error {
	if message.Envelope.System {
		if h.reportsWaiting(message) >= mostReports {
			return overQuota("%d reports on that mail already wait for %s", mostReports, message.To)
		}
		return nil
	}
	own := h.waiting(func(m incomingMail) bool { return sameMailbox(m.From, message.From) })
	all := h.waiting(func(m incomingMail) bool { return !m.Envelope.System })
	limit := b.config.MailboxLimit
	if !h.knows(message.From) {
		limit /= 2
	}
	switch cost := h.airTime(message); {
	case own > 0 && own+cost > b.config.SenderLimit:
		return overQuota("%.0f minutes of your mail already wait for %s: send this once the ship has called", own.Minutes(), message.To)
	case all > 0 && all+cost > limit:
		return overQuota("the mailbox of %s is full: send this once the ship has called", message.To)
	}
	return nil
}

func overQuota(format string, values ...any) error {
	const insufficientStorage = 452 // the sender tries again
	return refusal{insufficientStorage, fmt.Sprintf(format, values...)}
}

func (h history) hasRoomAhead(message core.Message) bool {
	ahead := h.waiting(func(m incomingMail) bool { return m.Envelope.Priority > core.Normal })
	return ahead == 0 || ahead+h.airTime(message) <= urgentLimit
}
