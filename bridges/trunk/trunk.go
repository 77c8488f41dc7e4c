// Package trunk joins stations through NATS JetStream. The server is trusted with nothing: a text stays in
// its sender's queue until the far site's receipt comes, and the sites tell each other about their ships.
package trunk

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/wake"
)

// Scheme starts an address at another station: "trunk:north/mailbox:UFGE". With
// only the site, as in "trunk:north", a message goes to that station's hooks and routes.
const Scheme = "trunk"

// Config describes a station's place in a network.
type Config struct {
	Site    string // its name there
	Network string // "sitorgate" if empty. Networks on one server do not meet
	Servers []string
	// Replicas is how many servers of a cluster keep the traffic. The first station to connect sets it.
	Replicas int
	// Data is the station's data folder. With it, Check can tell that the station has been refused as a twin.
	Data string
	// Named are the sites that the rest of the config sends to, for Check to ask after.
	Named []string

	Username, Password string
	Token              string
	CredentialsFile    string
	TLS                *tls.Config
}

// A Trunk implements station.Extension, station.CallHook, station.AnsweredHook, station.MessageHook,
// station.Reloader and core.LanedBridge.
type Trunk struct {
	config  Config
	run     string // as in a greeting
	station *station.Station
	log     *slog.Logger
	conn    *nats.Conn
	stop    context.CancelFunc
	running sync.WaitGroup

	sites     *sites
	ships     *whereabouts
	mailboxes *mailboxes
	copies    serverCopies
	// copiesFound is for one session after another.
	copiesFound bool
	returns     returns
	earlierRuns []run
	// addressing is held from reading where a delivery is going to changing or ending it.
	addressing sync.Mutex

	mutex      sync.Mutex
	identity   identity
	lastChange int64 // of the ships' records, as far as they have been looked at
	session    *session
	trouble    string
}

// New returns a trunk that is not yet started.
func New(config Config) *Trunk {
	config.Network = cmp.Or(config.Network, "sitorgate")
	t := &Trunk{config: config, run: rand.Text(), returns: returns{noted: wake.New()}, trouble: connecting}
	t.copies.byKey, t.mailboxes = map[string]*serverCopy{}, newMailboxes(t)
	return t
}

var namePattern = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]{0,31}$`)

// ParseName reads the name of a site or a network.
func ParseName(text string) (string, error) {
	if name := strings.ToLower(text); namePattern.MatchString(name) {
		return name, nil
	}
	return "", fmt.Errorf("%.40q cannot name a site or a network: use up to 32 Latin letters, digits, - and _", text)
}

// Name returns what the log calls it.
func (*Trunk) Name() string { return Scheme }

// Start needs no server: traffic queues until there is one.
func (t *Trunk) Start(ctx context.Context, host *station.Station) (err error) {
	t.station, t.log = host, host.Log()
	if t.identity, err = loadIdentity(host.Store(), t.config.Site); err != nil {
		return err
	}
	if err := t.beginRun(); err != nil {
		return err
	}
	if t.ships, err = loadWhereabouts(t); err != nil {
		return err
	}
	if err := host.AddBridge(Scheme, t); err != nil {
		return err
	}
	if t.conn, err = nats.Connect(strings.Join(t.config.Servers, ","), t.options()...); err != nil {
		return err
	}
	ctx, t.stop = context.WithCancel(ctx)
	t.sites = &sites{trunk: t, ctx: ctx, started: time.Now(), byName: map[string]*site{}}
	for name := range t.ships.claimants() {
		t.sites.get(name)
	}
	host.Watch(t.watch)
	t.running.Go(func() { t.mailboxes.tendAll(ctx) })
	t.running.Go(func() {
		for ok := true; ok; ok = pause.For(ctx, retryPause) {
			if err := t.runSession(ctx); ctx.Err() == nil {
				t.noteTrouble(err)
			}
		}
	})
	return t.catchUp(ctx)
}

const retryPause = 500 * time.Millisecond

func (t *Trunk) options() []nats.Option {
	const pingEvery = 20 * time.Second
	return append(t.config.loginOptions(),
		nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(retryPause), nats.ReconnectJitter(retryPause, retryPause), nats.PingInterval(pingEvery),
		nats.ReconnectBufSize(-1), // the store is the only buffer
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) { t.noteTrouble(err) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { t.noteTrouble(err) }),
		nats.DisconnectErrHandler(func(*nats.Conn, error) {
			if s := t.current(); s != nil {
				s.fail(errDown)
			}
		}),
	)
}

func (c Config) loginOptions() []nats.Option {
	options := []nats.Option{nats.Name("sitorgate " + c.Site), nats.UserInfo(c.Username, c.Password), nats.Token(c.Token)}
	if c.CredentialsFile != "" {
		options = append(options, nats.UserCredentials(c.CredentialsFile))
	}
	if c.TLS != nil {
		options = append(options, nats.Secure(c.TLS))
	}
	return options
}

// Stop leaves the network.
func (t *Trunk) Stop() {
	t.sites.stop(t.stop)
	t.running.Wait()
	t.conn.Close()
}

func (t *Trunk) current() *session {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.session
}

var errDown = errors.New("no NATS server can be reached")

// whyDown is for when there is no session.
func (t *Trunk) whyDown() error {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.trouble == "" || t.trouble == connecting || !t.conn.IsConnected() {
		return errDown
	}
	return errors.New("the trunk is down: " + t.trouble)
}

const connecting = "connecting"

// noteTrouble logs each cause once.
func (t *Trunk) noteTrouble(err error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if err == nil || errors.Is(err, errDown) && t.trouble != "" || t.trouble == cause(err) {
		return
	}
	t.trouble = cause(err)
	t.log.Warn("the trunk is down, and its traffic waits", "error", t.trouble)
}

// cause leaves out the local port, which changes at each attempt.
func cause(err error) string { return localPort.ReplaceAllString(err.Error(), "") }

var localPort = regexp.MustCompile(`\S+->`)

// Health says whether a server is reached, and which other sites are away.
func (t *Trunk) Health() []core.Health {
	t.mutex.Lock()
	health := core.Health{Kind: "bridge", Name: Scheme, OK: t.session != nil, Detail: cmp.Or(t.trouble, "connected as "+t.config.Site)}
	t.mutex.Unlock()
	if !health.OK {
		return []core.Health{health}
	}
	var away []string
	for _, other := range t.sites.all() {
		if known := other.status(); known.confirmed && !known.isPresent() {
			away = append(away, other.name)
		}
	}
	if slices.Sort(away); len(away) > 0 {
		health.Detail += "; away: " + strings.Join(away, ", ")
	}
	return []core.Health{health}
}
