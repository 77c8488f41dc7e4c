// Package mqtt publishes deliveries, and the station's state, to an MQTT broker. It also describes them to Home Assistant.
//
// It keeps no queue of its own: each connection has a clean session, and what the broker has not acknowledged stays in the station's queue.
package mqtt

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/wake"
)

const scheme = "mqtt"

// Config describes the bridge. It needs Address.
type Config struct {
	Address            string      // HOST:PORT
	TLS                *tls.Config // nil for none
	Username, Password string
	ClientID           string // if empty, one is made that is the same at each start

	// Name tells this station from another on the broker. It has only letters, digits, - and _, and is "station" if empty.
	Name string
	// Topic is the start of the station's own topics; "sitorgate/" and the Name if empty.
	Topic string
	// DiscoveryPrefix is Home Assistant's. If it is empty, nothing is sent for discovery.
	DiscoveryPrefix string
}

// A Bridge implements station.Extension and core.Bridge.
type Bridge struct {
	config  Config
	station *station.Station
	log     *slog.Logger
	started time.Time
	warned  wake.Signal // a warning has come
	stop    context.CancelFunc
	running sync.WaitGroup

	mutex   sync.Mutex
	current *attempt
	trouble error // why there is no connection
}

// An attempt is one try at connecting. Its other fields are set once done is closed.
type attempt struct {
	done       chan struct{}
	connection *connection
	err        error
}

func newAttempt() *attempt { return &attempt{done: make(chan struct{})} }

// New returns a bridge that is not yet started.
func New(config Config) *Bridge {
	config.Name = cmp.Or(config.Name, "station")
	config.Topic = cmp.Or(config.Topic, "sitorgate/"+config.Name)
	return &Bridge{config: config, warned: wake.New(), current: newAttempt(), trouble: errors.New("connecting")}
}

// Name returns what the log calls it.
func (*Bridge) Name() string { return scheme }

// Start does not wait for the broker, which may come up later.
func (b *Bridge) Start(ctx context.Context, host *station.Station) error {
	if err := host.AddBridge(scheme, b); err != nil {
		return err
	}
	b.station, b.log = host, host.Log().With("bridge", b.Name(), "server", b.config.Address)
	b.started = time.Now()
	host.Watch(func(activity station.Activity) {
		if activity.Message != nil && activity.Message.Warning != nil {
			b.warned.Raise()
		}
	})
	// The connection lasts until Stop, which says goodbye on it.
	ctx, b.stop = context.WithCancel(context.WithoutCancel(ctx))
	b.running.Go(func() { b.run(ctx) })
	return nil
}

// Stop tells the broker that the station is offline.
func (b *Bridge) Stop() {
	b.stop()
	b.running.Wait()
}

// clientID is the same after a crash, so that the new connection ends the old one, whose will would otherwise come later.
// It has the 23 letters and digits that every broker takes (MQTT 3.1.1, 3.1.3.1).
func (b *Bridge) clientID() string {
	host, _ := os.Hostname()
	folder, _ := filepath.Abs(b.station.DataFolder())
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q", host, folder, b.config.Topic))
	return cmp.Or(b.config.ClientID, fmt.Sprintf("sitorgate%x", sum[:7]))
}

func (b *Bridge) run(ctx context.Context) {
	backoff := pause.Backoff{First: time.Second, Longest: 30 * time.Second}
	mayHurry := false
	for failures := 1; ; failures++ {
		began := time.Now()
		c, err := connect(ctx, b.config, b.clientID(), withWill)
		if ctx.Err() != nil && err != nil {
			return
		}
		b.settle(c, err)
		if err == nil {
			b.serve(ctx, c, mayHurry)
		}
		hasLasted := err == nil && time.Since(began) > backoff.Longest
		if hasLasted {
			failures = 1
		}
		// After a short connection the retries keep their times: a message that is too large for the broker cuts each one, and would always be first.
		mayHurry = err != nil || hasLasted
		if !pause.For(ctx, backoff.After(failures)) {
			return
		}
	}
}

// settle gives the outcome of an attempt to whoever waits for it, and logs what is news.
func (b *Bridge) settle(c *connection, err error) {
	b.mutex.Lock()
	if b.current.err != nil {
		b.current = newAttempt() // nobody waits for one that follows a failure
	}
	b.current.connection, b.current.err = c, err
	close(b.current.done)
	before := b.trouble
	b.trouble = err
	b.mutex.Unlock()
	if err == nil {
		b.log.Info("MQTT connected", "topic", b.config.Topic)
	} else if before == nil || before.Error() != err.Error() {
		b.log.Warn("MQTT is not connected, and its messages wait", "error", err)
	}
}

// serve keeps the station's state on the broker, until the connection is lost or ctx ends.
func (b *Bridge) serve(ctx context.Context, c *connection, mayHurry bool) {
	defer c.close()
	if mayHurry {
		var hurrying sync.WaitGroup
		defer hurrying.Wait()
		hurrying.Go(func() { b.hurry(ctx) })
	}
	state := &publisher{Bridge: b, connection: c}
	err := state.keep(ctx)
	if ctx.Err() != nil {
		state.sayGoodbye()
		return
	}
	b.mutex.Lock()
	b.current, b.trouble = newAttempt(), err
	b.mutex.Unlock()
	b.log.Warn("MQTT is not connected, and its messages wait", "error", err)
}

// hurry ends the wait of the queued messages. It does so twice, for any whose failure was still being recorded.
func (b *Bridge) hurry(ctx context.Context) {
	for i := 0; i < 2 && pause.For(ctx, time.Duration(i)*time.Second); i++ {
		if err := b.station.Store().MakeDue(scheme); err != nil {
			b.log.Warn("waiting MQTT messages will not be sent until their next retry, since the store cannot be written", "error", err)
		}
	}
}

// Resolve takes a topic, or nothing for the station's own.
func (b *Bridge) Resolve(target string) (string, error) { return target, b.config.checkTarget(target) }

// Deliver returns nil once the broker has acknowledged. It waits for a connection only until an attempt at one has failed.
func (b *Bridge) Deliver(ctx context.Context, d core.Delivery) error {
	// The config may have changed since it was queued.
	if err := b.config.checkTarget(d.To.Target()); err != nil {
		return core.Permanent(err)
	}
	b.mutex.Lock()
	current := b.current
	b.mutex.Unlock()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-current.done:
	}
	if err := cmp.Or(current.err, d.CheckExpiry()); err != nil {
		return err
	}
	message, err := b.payloadOf(d)
	if err != nil {
		return err
	}
	return publishJSON(ctx, current.connection, cmp.Or(d.To.Target(), b.config.messageTopic(message)), message, notRetained)
}

// Health says whether the broker is connected.
func (b *Bridge) Health() []core.Health {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	health := core.Health{Kind: "bridge", Name: b.Name(), OK: true, Detail: b.config.Address + ": connected"}
	if b.trouble != nil {
		health.OK, health.Detail = false, b.config.Address+": "+b.trouble.Error()
	}
	return []core.Health{health}
}

// Check logs in, and publishes nothing.
func (b *Bridge) Check(ctx context.Context, host *station.Station) (string, error) {
	if err := host.AddBridge(scheme, b); err != nil {
		return "", err
	}
	id := b.config.ClientID
	if id == "" || station.IsRunning(ctx) {
		id = "sitorgate" + rand.Text()[:14] // the station's own would cut its connection
	}
	c, err := connect(ctx, b.config, id, noWill)
	if err != nil {
		return "", fmt.Errorf("%s: %w", b.config.Address, err)
	}
	c.close()
	return fmt.Sprintf("%s accepts the connection; messages go to %s/#", b.config.Address, b.config.topic(messagesLevel)), nil
}
