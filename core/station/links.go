package station

import (
	"context"
	"math"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/onair"
)

// A conduct is what becomes of a link once its hooks have had it.
type conduct uint8

const (
	unattended conduct = iota // the station takes down what comes, and hands the turn back
	finished                  // the station ends it
	refused
)

// Call calls a station on the named radio, or the first that transmits, and gives
// the link to talk as it would to a LinkHook. It returns when the link is over.
func (s *Station) Call(ctx context.Context, radioName string, to ident.ID, talk func(*Dialogue)) error {
	i, err := s.findRadio(radioName, transmits)
	if err != nil {
		return err
	}
	if s.stopped.Load() {
		return onair.ErrInhibited
	}
	link := s.radios[i].Call(ctx, to)
	s.converse(ctx, s.radios[i], link, func(_ context.Context, d *Dialogue) conduct {
		talk(d)
		return finished
	})
	return link.Status().Err()
}

// converse sees a link to its end. It stores what no hook has read, and logs the link.
func (s *Station) converse(ctx context.Context, r *openRadio, link *onair.Link, attend func(context.Context, *Dialogue) conduct) {
	// A stopping station hangs up, and the hook may then still finish its work.
	lasting := context.WithoutCancel(ctx)
	d := newDialogue(r.config.Name, link, s.tell)
	defer r.track(d)()
	_ = d.await(lasting, 0, func() bool { return d.connected }) // the record says if it never did
	started, how := time.Now(), finished
	if attend != nil && link.Status().Connected {
		link.BreakInAfter(pauseCycles)
		how = attend(lasting, d)
	}
	switch how {
	case unattended:
		link.HandBackAfter(1)
	case finished:
		link.End()
	case refused:
		link.HangUp()
	}
	for turns, ended := 0, false; !ended; {
		message := core.Message{Kind: core.KindARQ, Source: d.Radio, From: d.Peer.String()}
		_ = d.await(lasting, 0, func() bool {
			if d.heard.turnsEnd == turns && d.heard.size < navtex.MaxLength {
				return false
			}
			if d.heard.turnsEnd == turns || d.ended && (len(d.heard.partial) > 0 || !d.hasTurn && !link.Status().Outcome.Orderly()) {
				message.Mark(core.Incomplete)
			}
			turns, ended, message.Text = d.heard.turnsEnd, d.ended, d.heard.take()
			return true
		})
		s.keepLinkText(ctx, d, message, how)
	}
	s.logLink(d, started)
}

func (s *Station) keepLinkText(ctx context.Context, d *Dialogue, message core.Message, how conduct) {
	message.Received, message.SNR = time.Now(), math.Round(d.Status().SNR)
	if !d.Outgoing {
		message.To = d.Called.String()
	}
	if how == refused {
		message.Mark(core.Dropped)
	}
	if message.Text != "" && persist(ctx, s.log, func() error { return s.admit(&message, "") }) != nil {
		s.log.Error("a message could not be stored", "text", message.Text)
	}
}

func (s *Station) offerToHooks(ctx context.Context, d *Dialogue) conduct {
	for name, hook := range hooks[CallHook](s) {
		if accept, err := hook.OnCall(ctx, d.LinkInfo); err != nil {
			s.hookFailed(ctx, name, "call", err)
		} else if !accept {
			s.log.Info("call refused", "radio", d.Radio, "peer", d.Peer, "extension", name)
			return refused
		}
	}
	for name, hook := range hooks[LinkHook](s) {
		handled, err := hook.OnLink(ctx, d)
		if err != nil {
			s.hookFailed(ctx, name, "link", err)
			d.Abandon()
			return unattended
		}
		if handled {
			return finished
		}
		d.Abandon()
	}
	return unattended
}

// Abandon says that the hook has failed or passed, so the station stores even what it had read.
func (d *Dialogue) Abandon() {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.heard.unreadAll()
}

func (s *Station) logLink(d *Dialogue, started time.Time) {
	status := d.Status()
	record := &core.LinkRecord{
		Radio: d.Radio, Peer: d.Peer.String(), Called: d.Called.String(), Outgoing: d.Outgoing, Connected: status.Connected,
		Started: started.UTC(), Duration: time.Duration(float64(d.cycles) * arq.CycleTime * float64(time.Second)).Round(time.Second),
		Sent: status.Acknowledged, Received: status.Received, Repeats: status.Repeats, SNR: math.Round(status.SNR), Outcome: string(status.Outcome),
	}
	if !status.Connected {
		record.SNR = 0
	}
	s.log.Info("link ended", linkKey, record, "radio", record.Radio, "peer", record.Peer, "called", record.Called,
		"outgoing", record.Outgoing, "started", record.Started.Format(time.RFC3339), "duration", record.Duration,
		"sent", record.Sent, "received", record.Received, "repeats", record.Repeats, "snr", record.SNR, "outcome", record.Outcome)
}
