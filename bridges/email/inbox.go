package email

import (
	"cmp"
	"context"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

// defaultMaxCharacters is about eleven minutes on the air.
const defaultMaxCharacters = 4000

// defaultMaxAttachmentBytes is about three quarters of an hour.
const defaultMaxAttachmentBytes = 10 << 10

// maxMailBytes is generous, since large attachments are named and not sent.
const maxMailBytes = 25 << 20

// InboxConfig describes how mail for ships comes in.
type InboxConfig struct {
	Domain        string // a ship's address is its call sign at this
	MaxCharacters int    // as sent on the air
	SMTP          *ServerConfig
	IMAP          *IMAPConfig
	Forwards      []Forward
	// From is the station's own address. Bounces and replies come there if it sends as itself.
	From string
	// MaxAttachmentBytes bounds what is kept of a mail's files for exact mail. It is 10 KiB if zero, and none if negative.
	MaxAttachmentBytes int
	// MailboxLimit and SenderLimit bound the air time that waits for one ship, in all and from one sender.
	MailboxLimit, SenderLimit time.Duration
	// Resolver, if set, checks senders by SPF, DKIM and DMARC.
	Resolver *net.Resolver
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
	posting sync.Mutex // held from judging a mail to storing it
	notices noticeLimits

	pollTrouble atomic.Pointer[error]
}

// NewInbox returns an inbox that is not yet started.
func NewInbox(config InboxConfig) *Inbox {
	config.MaxCharacters = cmp.Or(config.MaxCharacters, defaultMaxCharacters)
	config.MaxAttachmentBytes = cmp.Or(config.MaxAttachmentBytes, defaultMaxAttachmentBytes)
	config.MailboxLimit = cmp.Or(config.MailboxLimit, defaultMailboxLimit)
	config.SenderLimit = cmp.Or(config.SenderLimit, defaultSenderLimit)
	return &Inbox{config: config, notices: noticeLimits{}}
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
