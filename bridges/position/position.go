// Package position tells a station where it is, from gpsd, NMEA 0183 or a Signal K server.
package position

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// A Kind is a way of getting positions.
type Kind string

// The kinds.
const (
	GPSD    Kind = "gpsd"
	TCP     Kind = "tcp"    // NMEA 0183 from a server
	UDP     Kind = "udp"    // NMEA 0183 that is sent to us
	Serial  Kind = "serial" // NMEA 0183
	SignalK Kind = "signalk"
)

// Config describes the source.
type Config struct {
	Kind    Kind
	Address string // HOST:PORT, a device, or a Signal K server's URL
	Baud    int    // 4800 if zero

	// Token and TLS are for Signal K.
	Token string
	TLS   *tls.Config
}

func (c Config) name() string { return string(c.Kind) + ":" + c.Address }

const connectLimit = 10 * time.Second

// A feed is an open source. Its reading is cut short when the context with which it was opened ends.
type feed interface {
	// next waits for a reading.
	next() (reading, error)
	Close() error
}

func (c Config) open(ctx context.Context) (feed, error) {
	switch c.Kind {
	case GPSD:
		return openGPSD(ctx, c.Address)
	case SignalK:
		return openSignalK(ctx, c)
	case TCP, UDP, Serial:
		return openNMEA(ctx, c)
	}
	return nil, fmt.Errorf("%q is not a kind of source", c.Kind)
}

// follow calls fresh with each position that may be relied on, until the source fails or ctx ends.
func (c Config) follow(ctx context.Context, t *tracker, fresh func(core.Position)) error {
	source, err := c.open(ctx)
	if err != nil {
		return err
	}
	defer source.Close()
	t.connect(c.silence())
	for {
		r, err := source.next()
		if err != nil {
			return fmt.Errorf("the connection was lost: %w", err)
		}
		if t.take(r, time.Now()) {
			fresh(r.position)
		}
	}
}

// silence says what to try when a source gives no reading at all.
func (c Config) silence() string {
	switch c.Kind {
	case GPSD:
		return "gpsd reports no position; check that its receiver is plugged in and can see the sky"
	case SignalK:
		return "the server has no new navigation.position"
	case Serial:
		return "no RMC, GGA or GLL sentence is coming; check the wiring and `baud`"
	default:
		return "no RMC, GGA or GLL sentence is coming"
	}
}

// A Bridge implements station.Extension.
type Bridge struct {
	config  Config
	tracker tracker
	stop    context.CancelFunc
	running sync.WaitGroup
}

// New returns a bridge that is not yet started.
func New(config Config) *Bridge { return &Bridge{config: config} }

// Name returns what the log calls it.
func (*Bridge) Name() string { return "position" }

// Start does not wait for the source, which may come up later.
func (b *Bridge) Start(ctx context.Context, host *station.Station) error {
	ctx, b.stop = context.WithCancel(ctx)
	log := host.Log().With("bridge", b.Name(), "source", b.config.name())
	b.running.Go(func() { b.keepFollowing(ctx, host, log) })
	b.running.Go(func() { b.logChanges(ctx, log) })
	return nil
}

// Stop closes the source.
func (b *Bridge) Stop() {
	b.stop()
	b.running.Wait()
}

func (b *Bridge) keepFollowing(ctx context.Context, host *station.Station, log *slog.Logger) {
	backoff := pause.Backoff{First: time.Second, Longest: 30 * time.Second}
	for failures := 1; ; failures++ {
		err := b.config.follow(ctx, &b.tracker, func(position core.Position) {
			failures = 1
			if err := host.SetPosition(string(b.config.Kind), position); err != nil {
				log.Error("a position was refused", "error", err)
			}
		})
		if ctx.Err() != nil {
			return
		}
		b.tracker.fail(err)
		if !pause.For(ctx, backoff.After(failures)) {
			return
		}
	}
}

// logChanges looks at intervals, so that a fix which comes and goes with each sentence cannot flood the log.
func (b *Bridge) logChanges(ctx context.Context, log *slog.Logger) {
	const every = 5 * time.Second
	for logged := connecting; pause.For(ctx, every); {
		now, detail := b.tracker.describe(time.Now())
		switch now {
		case logged:
		case fixed:
			log.Info("the station knows its position")
		default:
			log.Warn("the station is not being told its position", "state", detail)
		}
		logged = now
	}
}

// Health is good only while fresh positions are coming.
func (b *Bridge) Health() []core.Health {
	now, detail := b.tracker.describe(time.Now())
	return []core.Health{{Kind: "bridge", Name: b.Name(), OK: now == fixed, Detail: b.config.name() + ": " + detail}}
}

// Check waits a few seconds for a fresh position.
func (b *Bridge) Check(ctx context.Context, _ *station.Station) (string, error) {
	// A position is fresh from its second report, and the slowest receivers report every two seconds.
	const patience = 5 * time.Second
	if station.IsRunning(ctx) && (b.config.Kind == Serial || b.config.Kind == UDP) {
		return b.config.name() + " was not opened, since the running station is using it; the station's health shows the fix", nil
	}
	ctx, stop := context.WithTimeout(ctx, patience)
	defer stop()
	var t tracker
	err := b.config.follow(ctx, &t, func(core.Position) { stop() })
	now, detail := t.describe(time.Now())
	switch {
	case now == fixed:
		return b.config.name() + ": " + detail, nil
	case now == noFix && ctx.Err() != nil:
		err = errors.New(detail)
	}
	return "", fmt.Errorf("%s: %w", b.config.name(), err)
}
