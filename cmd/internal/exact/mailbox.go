package exact

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/bridges/email"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/mailfile"
)

// transfersOwner keeps the transfers in the store. No script can have this name.
const transfersOwner = "/exact"

// source is that of the bundled dialogue, so that a route for ships' mail takes both kinds.
const source = "coast"

// A mailbox is the station's side of one ship's call. It implements Inbox.
type mailbox struct {
	station    *station.Station
	ship       core.Ship
	shortNames map[string]string
	called     time.Time
	listed     []int64
}

// waiting leaves a receipt for a letter of this call until the next. The ship has its reference already.
func (m *mailbox) waiting() (letters []Outgoing, _ error) {
	deliveries, err := m.station.Mailbox(m.ship.Callsign)
	for _, d := range deliveries {
		if slices.Contains(m.listed, d.ID) || d.System && d.Created.After(m.called) {
			continue
		}
		m.listed = append(m.listed, d.ID)
		letters = append(letters, m.outgoing(d))
	}
	return letters, err
}

func (m *mailbox) outgoing(d core.Delivery) Outgoing {
	letter := LetterOf(d)
	for _, file := range d.Attachments {
		letter.Files = append(letter.Files, mailfile.File{Name: file.Name, Type: file.Type, Content: file.Content})
	}
	letter.Text = strings.TrimSuffix(letter.Text, mailfile.NotSent(letter.Files))
	content := letter.Pack()
	return Outgoing{
		ID: crc32.ChecksumIEEE(append([]byte(d.Key), content...)), Number: letter.Number, Content: content, Begun: d.Offers > 0,
		Begin: func() error { return m.station.Offer(d.ID) },
		End: func(receipt Receipt) error {
			if receipt.Refusal != "" {
				return m.station.Discard(d.ID, receipt.Refusal)
			}
			return m.station.Collect(d.ID)
		},
	}
}

func (*mailbox) Wants(int64) bool { return true }

func (m *mailbox) Take(name string, letter Letter, _ bool) (Receipt, error) {
	text := station.ShipText{
		Ship: m.ship.Callsign, Source: source, Step: "exact " + name, ReplyTo: letter.Number,
		Subject: letter.Subject, Text: letter.Text + mailfile.NotSent(letter.Files), Shown: &core.Addressees{},
	}
	for _, file := range letter.Files {
		text.Attachments = append(text.Attachments, core.Attachment{Name: file.Name, Type: file.Type, Content: file.Content})
	}
	var toErr, ccErr error
	text.Shown.To, toErr = m.address(&text, letter.To)
	text.Shown.Cc, ccErr = m.address(&text, letter.Cc)
	_, bccErr := m.address(&text, letter.Bcc)
	var receipt Receipt
	err := cmp.Or(toErr, ccErr, bccErr)
	if err == nil {
		receipt.Reference, err = m.station.Accept(text)
	}
	if err == nil {
		return receipt, nil
	}
	// The ship has spent its air time, so the operator can still see what it wrote.
	_, keepErr := m.station.Submit(core.Message{
		Kind: core.KindText, Source: source, From: m.ship.Callsign, Subject: "Refused: " + err.Error(), Text: text.Text, Tags: []string{"refused"},
	})
	return Receipt{Refusal: err.Error()}, keepErr
}

// address adds addressees to a text, and returns those that are for mail.
func (m *mailbox) address(text *station.ShipText, names []string) (shown []string, _ error) {
	for _, name := range names {
		address, folded := email.Scheme+":"+name, code.ITA2.Fold(name).Text
		for short, long := range m.shortNames {
			if code.ITA2.Fold(short).Text != folded {
				continue
			}
			address = long
			if !strings.Contains(long, ":") {
				address = email.Scheme + ":" + long
			}
		}
		to, err := m.station.Resolve(core.Address(address))
		if err != nil {
			return nil, fmt.Errorf("%.80q is neither an address nor a short name that the coast station knows", name)
		}
		if !slices.Contains(text.To, to) {
			text.To = append(text.To, to)
		}
		if to.Scheme() == email.Scheme {
			shown = append(shown, to.Target())
		}
	}
	return shown, nil
}

func (m *mailbox) key(name string) string { return m.ship.Callsign + " " + name }

func (m *mailbox) Load(name string) (transfer Transfer) {
	value, err := m.station.Store().Value(transfersOwner, m.key(name))
	if err != nil || json.Unmarshal(value, &transfer) != nil {
		return Transfer{} // the letter then comes again from its start
	}
	return transfer
}

func (m *mailbox) Save(name string, transfer Transfer) error {
	value, err := json.Marshal(transfer)
	return errors.Join(err, m.station.Store().SetValue(transfersOwner, m.key(name), value))
}

// forgetOld costs at most some air time: Accept knows a letter that comes again.
func (m *mailbox) forgetOld() error {
	const kept = 8
	keys, err := m.station.Store().Keys(transfersOwner, m.key(""))
	saved := map[string]time.Time{}
	for _, key := range keys {
		saved[key] = m.Load(strings.TrimPrefix(key, m.key(""))).Saved
	}
	slices.SortFunc(keys, func(a, b string) int { return saved[b].Compare(saved[a]) })
	for _, key := range keys[min(kept, len(keys)):] {
		err = errors.Join(err, m.station.Store().SetValue(transfersOwner, key, nil))
	}
	return err
}
