package collect

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/cmd/internal/exact"
	"github.com/sitorgate/sitorgate/internal/durable"
)

// transfersFolder holds what lets a broken transfer resume, and a repeat be known.
// It is beside the inbox if it can be, since other programs take all that is in there for mail.
func transfersFolder(inbox string) string {
	parent, name := filepath.Split(filepath.Clean(inbox))
	beside := filepath.Join(parent, "."+name+"-transfers")
	if name != "." && name != ".." && os.MkdirAll(beside, 0o750) == nil {
		return beside
	}
	return filepath.Join(inbox, ".transfers")
}

func (s *Session) opening() exact.Opening {
	switch {
	case len(s.Take) > 0:
		return exact.OffersOnly
	case slices.ContainsFunc(s.Outbox, func(l Letter) bool { return l.fault == nil }):
		return exact.ShipFirst
	}
	return exact.StationFirst
}

// exchange is given the lines up to the first whole packet.
func (s *Session) exchange(heard []string) error {
	inbox := &exactInbox{session: s, transfers: transfersFolder(s.Inbox)}
	inbox.forgetOld()
	var outbox []exact.Outgoing
	for i := range s.Outbox {
		if s.Outbox[i].fault == nil {
			outbox = append(outbox, inbox.outgoing(&s.Outbox[i]))
		}
	}
	exchange, stream := exact.NewExchange(outbox, inbox), s.dialogue.TakeOver()
	for _, line := range heard {
		if err := exchange.Hear(line); err != nil {
			stream.HangUp()
			<-stream.Done()
			return err
		}
	}
	err := exchange.Hold(stream)
	for _, number := range s.Take {
		if err == nil && !slices.Contains(inbox.offered, number) {
			s.faults = append(s.faults, fmt.Errorf("no mail %d is waiting: --list shows the numbers", number))
		}
	}
	return err
}

// exactInbox implements exact.Inbox.
type exactInbox struct {
	session   *Session
	transfers string // a folder
	offered   []int64
}

func (b *exactInbox) path(name string) string {
	return filepath.Join(b.transfers, name)
}

func (b *exactInbox) write(name string, content []byte) error {
	if err := os.MkdirAll(b.path(""), 0o750); err != nil {
		return err
	}
	return durable.WriteFile(b.path("draft"), b.path(name), content)
}

// outgoing gives a letter an ID by chance, so that the same words may be sent twice, and keeps that until it has gone.
func (b *exactInbox) outgoing(letter *Letter) exact.Outgoing {
	name := fmt.Sprintf("sending-%.8x", sha256.Sum256(append([]byte(filepath.Base(letter.path)), letter.packed...)))
	id := make([]byte, binary.Size(uint32(0)))
	_, _ = rand.Read(id) // it cannot fail
	earlier, _ := os.ReadFile(b.path(name))
	copy(id, earlier)
	return exact.Outgoing{
		ID: binary.BigEndian.Uint32(id), Content: letter.packed, Begun: earlier != nil,
		Begin: func() error {
			err := b.write(name, id)
			b.session.faults = append(b.session.faults, err)
			return err
		},
		End: func(receipt exact.Receipt) error {
			if receipt.Refusal != "" {
				b.session.faults = append(b.session.faults, letter.stays(receipt.Refusal))
			} else if !b.session.sent(letter, receipt.Reference) {
				return nil // with its ID kept, the next call does not send it twice
			}
			return os.RemoveAll(b.path(name))
		},
	}
}

func (b *exactInbox) Wants(number int64) bool {
	b.offered = append(b.offered, number)
	return len(b.session.Take) == 0 || slices.Contains(b.session.Take, number)
}

func (b *exactInbox) Take(_ string, letter exact.Letter, mayBeDuplicate bool) (exact.Receipt, error) {
	return exact.Receipt{}, b.session.file(letter, mayBeDuplicate)
}

func (b *exactInbox) Load(name string) (transfer exact.Transfer) {
	content, err := os.ReadFile(b.path(name))
	if err != nil || json.Unmarshal(content, &transfer) != nil {
		return exact.Transfer{} // the letter then comes again from its start
	}
	return transfer
}

func (b *exactInbox) Save(name string, transfer exact.Transfer) error {
	content, err := json.Marshal(transfer)
	return errors.Join(err, b.write(name, content))
}

func (b *exactInbox) forgetOld() {
	const keptFor = 60 * 24 * time.Hour
	entries, _ := os.ReadDir(b.path("")) // there may be none yet
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > keptFor {
			_ = os.Remove(b.path(entry.Name())) // it is tried again at the next call
		}
	}
}
