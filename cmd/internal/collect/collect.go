// Package collect is a ship's side of a call to a coast station: it sends an outbox
// and takes in what waits, as exact mail if the station can, and otherwise by the plain dialogue.
package collect

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/station"
)

// A Session is one call's work.
type Session struct {
	Outbox   []Letter
	Inbox    string // a folder
	Maildir  bool   // the inbox is one
	Plain    bool   // do not ask for exact mail
	Alphabet code.Alphabet
	// Take holds the numbers of the only mails to collect, if not all.
	Take []int64
	// With List or Delete, the call sends and collects nothing.
	List           bool
	Delete         []int64
	Output, Status io.Writer

	dialogue *station.Dialogue
	faults   []error  // that held up nothing else
	packets  []string // the station's lines, if it has answered with exact mail
}

// CarriesMail is false of a call that only lists or deletes.
func (s *Session) CarriesMail() bool { return !s.List && len(s.Delete) == 0 }

// Check tells of the letters that will not go, or not as they were written. Call it before the radio is keyed.
func (s *Session) Check() {
	for i := range s.Outbox {
		letter := &s.Outbox[i]
		if s.Plain {
			s.plainForm(letter)
		}
		if letter.fault != nil {
			fmt.Fprintf(s.Status, "Warning: %s.\n", letter.fault)
		}
		for _, warning := range letter.warnings {
			fmt.Fprintf(s.Status, "Warning: %s: %s.\n", letter.path, warning)
		}
	}
}

// Run holds the link to its end. A letter leaves the outbox only once the station
// has given it a reference.
func (s *Session) Run(ctx context.Context, link *onair.Link) error {
	s.dialogue = station.NewDialogue("", link)
	if !s.Plain && s.CarriesMail() {
		_, _ = link.Write(s.opening().String()) // if the link has ended, the next read says so
	}
	link.HandOver()
	greeting, _, err := s.listen(ctx)
	if s.packets != nil {
		err = s.exchange(s.packets)
	} else {
		err = s.converse(ctx, link, greeting, err)
	}
	if err == nil && s.CarriesMail() {
		fmt.Fprintln(s.Status, "The call has ended normally.")
	}
	for _, letter := range s.Outbox {
		err = errors.Join(err, letter.fault)
	}
	return errors.Join(append(s.faults, err)...)
}

// sent reports whether the letter has left the outbox.
func (s *Session) sent(letter *Letter, reference int64) bool {
	fmt.Fprintf(s.Status, "Sent %s: reference %d.\n", letter.path, reference)
	err := letter.markSent()
	s.faults = append(s.faults, err)
	return err == nil
}
