// Package signalk keeps the warnings in force on a Signal K server: as notes and regions for the chart, and as notifications.
//
// It remembers nothing of what it has sent. Each round reads what the server holds and mends the difference,
// so a restart of either side, or an outage, needs no case of its own.
package signalk

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/chart"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/wake"
)

// Config describes the bridge. It needs Server.
type Config struct {
	Server string // a URL with no final slash
	Token  string
	TLS    *tls.Config
	// Name tells this station's resources and notifications from another's. It is one word of a path, and "sitorgate" if empty.
	Name string
	// Within is how near a warning must be for a notification, in nautical miles; 20 if zero.
	Within float64
}

const (
	defaultName   = "sitorgate"
	defaultWithin = 20

	// roundEvery is how soon an expiry, or a change made on the server, is noticed.
	roundEvery = 30 * time.Second
	// lookEvery is how soon the station's movement is.
	lookEvery = 500 * time.Millisecond
	// lastRoundLimit is how long a server can hold up the station's stop.
	lastRoundLimit = 5 * time.Second
)

// A Bridge implements station.Extension.
type Bridge struct {
	config  Config
	server  *server
	station *station.Station
	log     *slog.Logger
	changed wake.Signal
	health  atomic.Pointer[core.Health]
	stop    context.CancelFunc
	running sync.WaitGroup
}

// New returns a bridge that is not yet started.
func New(config Config) *Bridge {
	config.Name, config.Within = cmp.Or(config.Name, defaultName), cmp.Or(config.Within, defaultWithin)
	b := &Bridge{config: config, changed: wake.New()}
	b.server = newServer(config, b.changed.Raise)
	b.setHealth(false, "connecting")
	return b
}

// Name returns what the log calls it.
func (*Bridge) Name() string { return "signalk" }

// Start does not wait for the server, which may come up later.
func (b *Bridge) Start(ctx context.Context, host *station.Station) error {
	b.station, b.log = host, host.Log().With("bridge", b.Name())
	ctx, b.stop = context.WithCancel(ctx)
	host.Watch(func(activity station.Activity) {
		if activity.Message != nil && activity.Message.Warning != nil {
			b.changed.Raise()
		}
	})
	b.running.Go(func() { b.run(ctx) })
	return nil
}

// Stop has a last round, for what has just been heard. The warnings stay on the server, since they are still in force.
func (b *Bridge) Stop() {
	b.stop()
	b.running.Wait()
	ctx, cancel := context.WithTimeout(context.Background(), lastRoundLimit)
	defer cancel()
	b.report(b.reconcile(ctx))
	b.server.close()
}

func (b *Bridge) run(ctx context.Context) {
	// The shortest gap spares the store a reading for each message of a burst.
	const shortestGap = 200 * time.Millisecond
	backoff := pause.Backoff{First: time.Second, Longest: roundEvery}
	for failures := 0; pause.For(ctx, shortestGap); {
		from := b.station.Position()
		found, err := b.reconcile(ctx)
		if ctx.Err() != nil {
			return
		}
		b.report(found, err)
		if err == nil {
			failures = 0
			b.awaitChange(ctx, from, roundEvery)
		} else {
			failures++
			b.awaitChange(ctx, from, backoff.After(failures))
		}
	}
}

// awaitChange returns when a warning has come, the stream has been lost or the station has moved, or after a limit.
func (b *Bridge) awaitChange(ctx context.Context, from *core.Fix, limit time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	for !hasMoved(from, b.station.Position()) {
		select {
		case <-ctx.Done():
			return
		case <-b.changed:
			return
		case <-time.After(lookEvery):
		}
	}
}

func hasMoved(from, to *core.Fix) bool {
	const miles = 0.25
	if from == nil || to == nil {
		return from != to
	}
	return chart.RangeFrom(from.Position, []core.Shape{{Kind: core.ShapePoint, Positions: []core.Position{to.Position}}}).Distance > miles
}

// reconcile is one round. The notifications go first, and need no resources provider.
func (b *Bridge) reconcile(ctx context.Context) (found string, _ error) {
	inForce, err := b.station.Warnings()
	if err != nil {
		return "", fmt.Errorf("cannot read the warnings in force: %w", err)
	}
	raised, notifyErr := b.reconcileNotifications(ctx, inForce)
	if errors.Is(notifyErr, errUnreachable) {
		return "", notifyErr
	}
	wanted, err := resourcesOf(b.config.Name, inForce)
	if err != nil {
		return "", err
	}
	regionsErr := b.reconcileResources(ctx, regions, wanted[regions])
	notesErr := b.reconcileResources(ctx, notes, wanted[notes])
	found = fmt.Sprintf("warnings in force: %d, notes: %d, regions: %d, notifications: %d", len(inForce), len(wanted[notes]), len(wanted[regions]), raised)
	return found, cmp.Or(regionsErr, notesErr, notifyErr)
}

// report sets the health, and logs what is news.
func (b *Bridge) report(found string, err error) {
	before := b.health.Load()
	if err == nil {
		if b.setHealth(true, found); !before.OK {
			b.log.Info("Signal K has the warnings in force", "server", b.config.Server)
		}
		return
	}
	if b.setHealth(false, err.Error()); *b.health.Load() != *before {
		b.log.Warn("Signal K is not up to date", "server", b.config.Server, "error", err)
	}
}

func (b *Bridge) setHealth(ok bool, detail string) {
	b.health.Store(&core.Health{Kind: "bridge", Name: b.Name(), OK: ok, Detail: b.config.Server + ": " + detail})
}

// Health gives the outcome of the last round.
func (b *Bridge) Health() []core.Health { return []core.Health{*b.health.Load()} }

// Check finds whether the server would take the warnings, and changes nothing on it.
func (b *Bridge) Check(ctx context.Context, _ *station.Station) (string, error) {
	defer b.server.close()
	version, err := b.server.version(ctx)
	for _, kind := range []resourceKind{regions, notes} {
		if err == nil {
			_, err = b.server.resources(ctx, kind)
		}
	}
	if err == nil {
		// The server asks whether we may write before it looks for the note, and no note has this ID.
		err = b.server.remove(ctx, notes, resourceID(b.config.Name, "check"))
	}
	if err == nil {
		err = b.server.openStream(ctx)
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", b.config.Server, err)
	}
	return fmt.Sprintf("Signal K %.40s at %s lets the station write notes and regions", version, b.config.Server), nil
}
