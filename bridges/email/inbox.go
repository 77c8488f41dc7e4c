package email

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/airtext"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/wildcard"
)

// defaultMaxCharacters is about eleven minutes on the air.
const defaultMaxCharacters = 4000

// maxMailBytes is generous, since attachments are named and not sent.
const maxMailBytes = 25 << 20

// InboxConfig describes how mail for ships comes in.
type InboxConfig struct {
	Domain        string // a ship's address is its call sign at this
	MaxCharacters int    // as sent on the air
	SMTP          *ServerConfig
	IMAP          *IMAPConfig
	Forwards      []Forward
}

// A Forward is a mail address of the station that leads to no ship, but to other addresses.
type Forward struct {
	Name    string   // before the @
	Senders []string // as a ship's
	To      []core.Address
}

// An Inbox takes mail for ships. It implements station.Extension.
type Inbox struct {
	config  InboxConfig
	station *station.Station
	stop    context.CancelFunc
	running sync.WaitGroup
	posting sync.Mutex // held from looking for a repeat to storing the mail

	pollTrouble atomic.Pointer[error]
}

// NewInbox returns an inbox that is not yet started.
func NewInbox(config InboxConfig) *Inbox {
	config.MaxCharacters = cmp.Or(config.MaxCharacters, defaultMaxCharacters)
	return &Inbox{config: config}
}

// Name returns the source of its messages.
func (*Inbox) Name() string { return "email" }

// Start starts listening and polling.
func (b *Inbox) Start(ctx context.Context, s *station.Station) error {
	b.station = s
	ctx, b.stop = context.WithCancel(ctx)
	if b.config.SMTP != nil {
		if err := b.listen(ctx); err != nil {
			b.stop()
			return err
		}
	}
	if b.config.IMAP != nil {
		b.running.Go(func() { b.poll(ctx) })
	}
	return nil
}

// Health says how mail comes in.
func (b *Inbox) Health() (all []core.Health) {
	if b.config.SMTP != nil {
		all = append(all, core.Health{Kind: "bridge", Name: "smtp", OK: true, Detail: "taking mail on " + b.config.SMTP.Listen})
	}
	if trouble := b.pollTrouble.Load(); trouble != nil {
		all = append(all, core.Health{Kind: "bridge", Name: "imap", Detail: (*trouble).Error()})
	} else if b.config.IMAP != nil {
		all = append(all, core.Health{Kind: "bridge", Name: "imap", OK: true, Detail: "polling"})
	}
	return all
}

// Stop ends both.
func (b *Inbox) Stop() {
	b.stop()
	b.running.Wait()
}

// A refusal is final, and is told to the sender.
type refusal struct {
	code   int // of SMTP
	reason string
}

func (r refusal) Error() string { return r.reason }

func refuse(format string, ship core.Ship) error {
	return refusal{550, fmt.Sprintf(format, ship.Callsign)}
}

// shipAt finds the ship that an address names.
func (b *Inbox) shipAt(address string) (core.Ship, bool) {
	callsign, domain, _ := strings.Cut(address, "@")
	ship, known := b.ship(callsign)
	return ship, known && strings.EqualFold(domain, b.config.Domain)
}

// ship also finds a Forward, as a ship that prints Cyrillic, since the same rules admit mail to both.
func (b *Inbox) ship(name string) (core.Ship, bool) {
	if forward := b.forward(name); forward != nil {
		return core.Ship{Callsign: strings.ToUpper(forward.Name), Senders: forward.Senders, Alphabet: code.MTK2}, true
	}
	return b.station.Ship(name)
}

func (b *Inbox) forward(name string) *Forward {
	if i := slices.IndexFunc(b.config.Forwards, func(f Forward) bool { return strings.EqualFold(f.Name, name) }); i >= 0 {
		return &b.config.Forwards[i]
	}
	return nil
}

// withShip adds a ship to a list, once.
func withShip(ships []core.Ship, ship core.Ship) []core.Ship {
	if slices.ContainsFunc(ships, func(other core.Ship) bool { return other.Callsign == ship.Callsign }) {
		return ships
	}
	return append(ships, ship)
}

// admit lets in the listed senders, and those whom the ship has lately written to.
// An empty sender is a bounce, which post checks.
func (b *Inbox) admit(ship core.Ship, sender string) error {
	if ship.Closed {
		return refuse("the mailbox of %s is closed", ship)
	}
	if sender != "" && slices.ContainsFunc(ship.Senders, func(pattern string) bool { return wildcard.Match(pattern, sender) }) {
		return nil
	}
	sent, err := b.station.Correspondence(ship.Callsign, core.KindShip, station.ReplyWindow)
	for _, message := range sent {
		if slices.ContainsFunc(message.Envelope.To, func(to core.Address) bool {
			return to.Scheme() == Scheme && (sender == "" || strings.EqualFold(to.Target(), sender))
		}) {
			return nil
		}
	}
	return cmp.Or(err, refuse("you are not among those who may write to %s", ship))
}

func isAutomatic(l letter) bool {
	submitted := strings.ToLower(l.header.Get("Auto-Submitted"))
	return submitted != "" && submitted != "no" || slices.Contains([]string{"bulk", "junk", "list"}, strings.ToLower(l.header.Get("Precedence")))
}

// prepare returns the message for one ship, or a refusal.
func (b *Inbox) prepare(ship core.Ship, sender string, l letter) (core.Message, error) {
	const longestThread = 10
	id, _ := l.header.MessageID()
	thread, _ := l.header.MsgIDList("References")
	if thread = thread[max(0, len(thread)-longestThread):]; id != "" {
		thread = append(thread, id)
	}
	envelope := &core.Envelope{To: []core.Address{ship.Mailbox()}, MailID: id, Handling: core.Handling{Thread: thread}}
	if forward := b.forward(ship.Callsign); forward != nil {
		envelope.To = forward.To
	}
	message := core.Message{Kind: core.KindMail, Source: b.Name(), From: sender, To: ship.Callsign, Subject: l.subject, Text: l.text, Envelope: envelope}
	switch {
	case sender == "":
		return b.bounce(ship, message, l)
	case isAutomatic(l) && strings.HasSuffix(id, "@"+b.config.Domain):
		return message, refusal{554, "this mail came from this station, and would loop"}
	case !isAutomatic(l):
		envelope.ReportTo = core.Address(Scheme + ":" + sender)
	}
	// A mailing service's return path takes only bounces, so a reply goes to the author.
	if authors, _ := l.header.AddressList("From"); len(authors) == 1 {
		if author, err := ParseAddress(authors[0].Address); err == nil {
			message.From = author.Address
		}
	}
	if strings.HasPrefix(l.header.Get("X-Priority"), "1") || strings.EqualFold(l.header.Get("Importance"), "high") {
		envelope.Priority = core.Urgent
	}
	const charactersInMinute = 360
	length := len(l.text) / utf8.UTFMax
	if length <= b.config.MaxCharacters {
		length = utf8.RuneCountInString(airtext.Prepare(ship.Alphabet, l.subject+"\n"+l.text))
	}
	if length > b.config.MaxCharacters {
		return message, refusal{552, fmt.Sprintf("the text is too long for radio telex, which sends 6 characters a second: the limit is %d characters (%d minutes), and it has at least %d",
			b.config.MaxCharacters, b.config.MaxCharacters/charactersInMinute, length)}
	}
	return message, nil
}

// bounce becomes a short report, if it quotes the Message-ID of a mail that the ship sent.
func (b *Inbox) bounce(ship core.Ship, message core.Message, l letter) (core.Message, error) {
	sent, err := b.station.Correspondence(ship.Callsign, core.KindShip, station.ReplyWindow)
	for _, original := range sent {
		deliveries, readErr := b.station.Store().DeliveriesOf(original.ID)
		err = errors.Join(err, readErr)
		for _, d := range deliveries {
			if d.To.Scheme() == Scheme && bytes.Contains(l.raw, []byte(d.Key+"@"+b.config.Domain)) {
				message.Subject, message.Text = "Automatic answer", fmt.Sprintf("Ref %d to %s: %s", original.ID, d.To.Target(), bounceReason(l))
				message.Envelope.System = true
				return message, nil
			}
		}
	}
	return message, cmp.Or(err, refuse("%s sent no such mail", ship))
}

var statusField = regexp.MustCompile(`(?im)^(?:action|diagnostic-code): *(?:smtp; *)?(.{1,150})`)

// bounceReason tells a delay from a failure, by the fields of RFC 3464.
func bounceReason(l letter) string {
	var fields []string
	for _, field := range statusField.FindAllSubmatch(l.raw, 2) {
		fields = append(fields, oneLine(decodeLoosely(field[1])))
	}
	return cmp.Or(strings.Join(fields, ", "), l.subject)
}

// post stores a mail, unless a sender that never saw our answer is repeating it.
func (b *Inbox) post(message core.Message) error {
	b.posting.Lock()
	defer b.posting.Unlock()
	earlier, err := b.station.Correspondence(message.To, core.KindMail, station.ReplyWindow)
	if err != nil || message.Envelope.MailID != "" && slices.ContainsFunc(earlier, func(m core.Message) bool {
		return m.Envelope.MailID == message.Envelope.MailID && m.AsReceived().Text == message.Text
	}) {
		return err
	}
	_, err = b.station.Submit(message)
	return err
}
