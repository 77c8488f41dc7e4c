// Package links holds a station's ARQ links: the dialogue that a hook talks through, the
// joining of a link to a line, and the storing and logging of what a link has carried.
package links

import (
	"context"
	"log/slog"
	"math"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/internal/hooks"
	"github.com/sitorgate/sitorgate/core/internal/intake"
	"github.com/sitorgate/sitorgate/core/internal/journal"
	"github.com/sitorgate/sitorgate/core/onair"
)

// A Keeper sees links to their end.
type Keeper struct {
	Intake *intake.Intake
	Log    *slog.Logger
	Hooks  []Hook
	// Observe returns the observer of a new dialogue.
	Observe func(*Dialogue) Observer
}

// A Hook is one extension's part in a call. Any function may be nil.
type Hook struct {
	Name   string
	OnCall func(context.Context, Info) (accept bool, err error)
	OnLink func(context.Context, *Dialogue) (handled bool, err error)
	// OnAnswered is for a call of our own.
	OnAnswered func(context.Context, Info) error
}

// A conduct is what becomes of a link once its hooks have had it.
type conduct uint8

const (
	unattended conduct = iota // the station takes down what comes, and hands the turn back
	finished                  // the station ends it
	refused
)

// Open returns a link's dialogue. One of Answer and Talk must follow.
func (k *Keeper) Open(radio string, link *onair.Link) *Dialogue {
	return start(radio, link, k.Observe, true)
}

// Answer offers a caller's link to the hooks. It returns when the link is over.
func (k *Keeper) Answer(ctx context.Context, d *Dialogue) { k.converse(ctx, d, k.offerToHooks) }

// Talk gives our own call to talk, if it is answered and talk is not nil. It returns when the link is over.
func (k *Keeper) Talk(ctx context.Context, d *Dialogue, talk func(*Dialogue)) {
	if talk == nil {
		k.converse(ctx, d, nil)
		return
	}
	k.converse(ctx, d, func(ctx context.Context, _ *Dialogue) conduct {
		for _, hook := range k.Hooks {
			if hook.OnAnswered == nil {
				continue
			}
			if err := hook.OnAnswered(ctx, d.Info); err != nil {
				hooks.Failed(ctx, k.Log, hook.Name, "answered", err)
			}
		}
		talk(d)
		return finished
	})
}

// converse stores what no hook has read, and logs the link.
func (k *Keeper) converse(ctx context.Context, d *Dialogue, attend func(context.Context, *Dialogue) conduct) {
	// A stopping station hangs up, and the hook may then still finish its work.
	lasting := context.WithoutCancel(ctx)
	_ = d.await(lasting, 0, func() bool { return d.connected }) // the record says if it never did
	started, how := time.Now(), finished
	record := startRecorder(k, d)
	if attend != nil && d.Status().Connected {
		d.link.BreakInAfter(pauseCycles)
		how = attend(lasting, d)
	}
	switch how {
	case unattended:
		d.link.HandBackAfter(1)
	case finished:
		d.link.End()
	case refused:
		record.refused.Store(true)
		d.link.HangUp()
	}
	record.keepTurns(ctx)
	k.logLink(d, started)
}

func (k *Keeper) offerToHooks(ctx context.Context, d *Dialogue) conduct {
	for _, hook := range k.Hooks {
		if hook.OnCall == nil {
			continue
		}
		if accept, err := hook.OnCall(ctx, d.Info); err != nil {
			hooks.Failed(ctx, k.Log, hook.Name, "call", err)
		} else if !accept {
			k.Log.Info("call refused", "radio", d.Radio, "peer", d.Peer, "extension", hook.Name)
			return refused
		}
	}
	for _, hook := range k.Hooks {
		if hook.OnLink == nil {
			continue
		}
		handled, err := hook.OnLink(ctx, d)
		if err == nil && handled {
			return finished
		}
		d.Abandon()
		if err != nil {
			hooks.Failed(ctx, k.Log, hook.Name, "link", err)
			break
		}
	}
	return unattended
}

// logLink comes after the last event, so nothing else touches the dialogue's counts.
func (k *Keeper) logLink(d *Dialogue, started time.Time) {
	status := d.Status()
	record := &core.LinkRecord{
		Radio: d.Radio, Peer: d.Peer.String(), Called: d.Called.String(), Outgoing: d.Outgoing, Connected: status.Connected,
		Started: started.UTC(), Duration: time.Duration(float64(d.cycles) * arq.CycleTime * float64(time.Second)).Round(time.Second),
		Sent: status.Acknowledged, Received: status.Received, Repeats: status.Repeats, Outcome: string(status.Outcome),
	}
	if status.Connected {
		record.SNR = math.Round(status.SNR)
	}
	if d.flooded {
		k.Log.Error("a link was ended because its hook was not reading it", "radio", d.Radio, "peer", d.Peer)
	}
	k.Log.Info("link ended", journal.LinkKey, record, "radio", record.Radio, "peer", record.Peer, "called", record.Called,
		"outgoing", record.Outgoing, "started", record.Started.Format(time.RFC3339), "duration", record.Duration,
		"sent", record.Sent, "received", record.Received, "repeats", record.Repeats, "snr", record.SNR, "outcome", record.Outcome)
}
