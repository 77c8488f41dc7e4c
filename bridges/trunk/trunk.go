// Package trunk joins stations through NATS JetStream.
package trunk

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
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

	Username, Password string
	Token              string
	CredentialsFile    string
	TLS                *tls.Config
}

// A Trunk implements station.Extension, station.CallHook, station.MessageHook and core.LanedBridge.
type Trunk struct {
	config  Config
	station *station.Station
	log     *slog.Logger
	conn    *nats.Conn
	ships   *whereabouts
	stop    context.CancelFunc
	running sync.WaitGroup

	mutex   sync.Mutex
	session *session
	trouble string
}

// New returns a trunk that is not yet started.
func New(config Config) *Trunk {
	config.Network = cmp.Or(config.Network, "sitorgate")
	return &Trunk{config: config, trouble: "connecting"}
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

// Start does not wait for a server: traffic queues until there is one.
func (t *Trunk) Start(ctx context.Context, host *station.Station) (err error) {
	t.station, t.log = host, host.Log()
	if t.ships, err = loadWhereabouts(host, t.config.Site); err != nil {
		return err
	}
	if err := host.AddBridge(Scheme, t); err != nil {
		return err
	}
	if t.conn, err = nats.Connect(strings.Join(t.config.Servers, ","), t.options()...); err != nil {
		return err
	}
	ctx, t.stop = context.WithCancel(ctx)
	t.running.Go(func() {
		for ok := true; ok; ok = pause.For(ctx, retryPause) {
			if err := t.runSession(ctx); ctx.Err() == nil {
				t.noteTrouble(err)
			}
		}
	})
	t.running.Go(func() {
		for pause.For(ctx, time.Second) {
			if err := t.ships.forwardMail(); err != nil {
				t.log.Error("cannot pass on a ship's mail", "error", err)
			}
		}
	})
	return nil
}

const retryPause = 500 * time.Millisecond

func (t *Trunk) options() []nats.Option {
	const pingEvery = 20 * time.Second
	c := t.config
	options := []nats.Option{
		nats.Name("sitorgate " + c.Site), nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(retryPause), nats.ReconnectJitter(retryPause, retryPause), nats.PingInterval(pingEvery),
		nats.ReconnectBufSize(-1), // the store is the only buffer
		nats.UserInfo(c.Username, c.Password), nats.Token(c.Token),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) { t.noteTrouble(err) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { t.noteTrouble(err) }),
		nats.DisconnectErrHandler(func(*nats.Conn, error) {
			if s := t.current(); s != nil {
				s.end()
			}
		}),
	}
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
	t.stop()
	t.running.Wait()
	t.conn.Close()
}

func (t *Trunk) current() *session {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.session
}

var errDown = errors.New("no NATS server can be reached")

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

// Health says whether a server is reached.
func (t *Trunk) Health() []core.Health {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return []core.Health{{Kind: "bridge", Name: Scheme, OK: t.session != nil, Detail: cmp.Or(t.trouble, "connected as "+t.config.Site)}}
}

// Check does not connect: the station would take its traffic.
func (t *Trunk) Check(_ context.Context, host *station.Station) (string, error) {
	return "its server was not tried", host.AddBridge(Scheme, t)
}
