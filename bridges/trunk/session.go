package trunk

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sitorgate/sitorgate/internal/pause"
)

// requestLimit bounds each exchange with the server.
const requestLimit = 10 * time.Second

// A session is one unbroken connection. Each finds or makes the stream anew, since
// the server may have lost it.
type session struct {
	ctx    context.Context
	end    context.CancelFunc
	js     jetstream.JetStream
	stream jetstream.Stream
	inbox  jetstream.Consumer
	ships  jetstream.KeyValue

	mutex  sync.Mutex
	joined map[string]bool // the sites that have been asked after
}

func (t *Trunk) subject(site string) string { return "sitorgate." + t.config.Network + "." + site }

func (t *Trunk) openSession(ctx context.Context) (s *session, err error) {
	if !t.conn.IsConnected() {
		return nil, errDown
	}
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	s = &session{joined: map[string]bool{}}
	if s.js, err = jetstream.New(t.conn); err != nil {
		return nil, err
	}
	// What exists is left as it is, so that its limits can be set by hand.
	name := "sitorgate-" + t.config.Network
	if s.stream, err = s.js.Stream(ctx, name); errors.Is(err, jetstream.ErrStreamNotFound) {
		s.stream, err = s.js.CreateStream(ctx, jetstream.StreamConfig{
			Name: name, Subjects: []string{t.subject("*")}, Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew, Replicas: t.config.Replicas,
		})
	}
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) {
		return nil, errors.New("the NATS server has no JetStream: start it with -js")
	} else if err != nil {
		return nil, err
	}
	if s.ships, err = s.js.KeyValue(ctx, name+"-ships"); errors.Is(err, jetstream.ErrBucketNotFound) {
		s.ships, err = s.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: name + "-ships", Replicas: t.config.Replicas})
	}
	if err != nil {
		return nil, err
	}
	s.inbox, err = s.stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: t.config.Site, FilterSubject: t.subject(t.config.Site), AckPolicy: jetstream.AckExplicitPolicy, AckWait: requestLimit,
	})
	return s, err
}

// claimName refuses a site name that another station is using: each would get half its traffic.
func (t *Trunk) claimName() (*nats.Subscription, error) {
	subject := "sitorgate-sites." + t.config.Network + "." + t.config.Site
	if _, err := t.conn.Request(subject, nil, time.Second); err == nil {
		return nil, fmt.Errorf("another station is connected as %s: give each a site of its own", t.config.Site)
	}
	return t.conn.Subscribe(subject, func(asked *nats.Msg) { _ = asked.Respond(nil) })
}

func (t *Trunk) runSession(ctx context.Context) error {
	s, err := t.openSession(ctx)
	if err != nil {
		return err
	}
	claim, err := t.claimName()
	if err != nil {
		return err
	}
	defer func() { _ = claim.Unsubscribe() }()
	var fail context.CancelCauseFunc
	s.ctx, fail = context.WithCancelCause(ctx)
	s.end = func() { fail(errDown) }
	t.setSession(s)
	defer t.setSession(nil)
	t.log.Info("trunk connected", "site", t.config.Site, "server", t.conn.ConnectedAddr())
	var parts sync.WaitGroup
	parts.Go(func() { fail(t.receive(s)) })
	parts.Go(func() { fail(t.ships.share(s.ctx, s.ships)) })
	parts.Go(func() { fail(t.hasten(s)) })
	parts.Wait()
	return context.Cause(s.ctx)
}

func (t *Trunk) setSession(s *session) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.session = s; s != nil {
		t.trouble = ""
	}
}

// hasten ends the queue's wait when the server is back, and when a site that was missing has joined.
func (t *Trunk) hasten(s *session) error {
	// An attempt that failed just before may not be on record yet, so each occasion counts twice.
	for due := 2; t.conn.IsConnected(); {
		if due > 0 {
			if err := t.station.Store().MakeDue(Scheme); err != nil {
				return err
			}
			due--
		}
		if !pause.For(s.ctx, time.Second) {
			break
		}
		for _, site := range s.missing() {
			if s.checkJoined(s.ctx, site) == nil {
				due = 2
			}
		}
	}
	return errDown
}

func (s *session) missing() (sites []string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for site, joined := range s.joined {
		if !joined {
			sites = append(sites, site)
		}
	}
	return sites
}

// checkJoined keeps traffic for a misspelt site in our own queue, where it is seen and expires.
func (s *session) checkJoined(ctx context.Context, site string) error {
	s.mutex.Lock()
	joined := s.joined[site]
	s.mutex.Unlock()
	if joined {
		return nil
	}
	_, err := s.stream.Consumer(ctx, site)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.joined[site] = err == nil; errors.Is(err, jetstream.ErrConsumerNotFound) {
		return fmt.Errorf("no site called %s has joined the network", site)
	}
	return err
}
