package trunk

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/wake"
)

// requestLimit bounds each exchange with the server.
const requestLimit = 10 * time.Second

// A session is one unbroken connection. Each finds or makes the stream anew, since
// the server may have lost it.
type session struct {
	ctx    context.Context
	fail   context.CancelCauseFunc
	js     jetstream.JetStream
	stream jetstream.Stream
	inbox  jetstream.Consumer
	// ships holds the claims to ships, and successions those to sites.
	ships, successions jetstream.KeyValue

	joined sync.Map // holds the name of each site that is known to have an inbox
}

func (c Config) subject(site string) string { return "sitorgate." + c.Network + "." + site }

func (c Config) streamName() string { return "sitorgate-" + c.Network }

// explainJetStream names the usual cause of a first request's failure.
func explainJetStream(err error) error {
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) {
		return errors.New("the NATS server has no JetStream: start it with -js")
	}
	return err
}

func (t *Trunk) openStreams(s *session) (err error) {
	ctx, cancel := context.WithTimeout(s.ctx, requestLimit)
	defer cancel()
	if s.js, err = jetstream.New(t.conn); err != nil {
		return err
	}
	// What exists is left as it is, so that its limits can be set by hand.
	c, name := t.config, t.config.streamName()
	if s.stream, err = s.js.Stream(ctx, name); errors.Is(err, jetstream.ErrStreamNotFound) {
		s.stream, err = s.js.CreateStream(ctx, jetstream.StreamConfig{
			Name: name, Subjects: []string{c.subject("*")}, Replicas: c.Replicas,
			Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew,
		})
	}
	if err != nil {
		return explainJetStream(err)
	}
	if s.ships, err = s.openBucket(ctx, name+"-ships", c.Replicas); err != nil {
		return err
	}
	s.successions, err = s.openBucket(ctx, name+"-sites", c.Replicas)
	return err
}

func (s *session) openBucket(ctx context.Context, name string, replicas int) (jetstream.KeyValue, error) {
	bucket, err := s.js.KeyValue(ctx, name)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		return s.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: name, Replicas: replicas})
	}
	return bucket, err
}

func (s *session) openInbox(c Config) (err error) {
	ctx, cancel := context.WithTimeout(s.ctx, requestLimit)
	defer cancel()
	inbox := jetstream.ConsumerConfig{
		Durable: c.Site, FilterSubject: c.subject(c.Site),
		AckPolicy: jetstream.AckExplicitPolicy, AckWait: requestLimit,
	}
	s.inbox, err = s.stream.CreateOrUpdateConsumer(ctx, inbox)
	return err
}

func (t *Trunk) runSession(ctx context.Context) error {
	if !t.conn.IsConnected() {
		return errDown
	}
	s := new(session)
	s.ctx, s.fail = context.WithCancelCause(ctx)
	defer s.fail(nil)
	connection := t.conn.Stats().Reconnects
	if err := t.openStreams(s); err != nil {
		return err
	}
	release, err := t.claimName(s)
	if err != nil {
		return err
	}
	defer release()
	if err := s.openInbox(t.config); err != nil {
		return err
	}
	t.setSession(s)
	defer t.setSession(nil)
	// From here on a break ends the session.
	if !t.conn.IsConnected() || t.conn.Stats().Reconnects != connection {
		return errDown
	}
	t.log.Info("trunk connected", "site", t.config.Site, "server", t.conn.ConnectedAddr())
	t.announce()
	t.returns.note(everySite)
	var parts sync.WaitGroup
	parts.Go(func() { s.fail(t.receive(s)) })
	parts.Go(func() { s.fail(t.ships.share(s.ctx, s.ships)) })
	parts.Go(func() { s.fail(t.hasten(s)) })
	parts.Go(func() { s.fail(t.sweep(s)) })
	parts.Wait()
	return context.Cause(s.ctx)
}

func (t *Trunk) setSession(s *session) {
	t.mutex.Lock()
	if t.session = s; s != nil {
		t.trouble = ""
	}
	t.mutex.Unlock()
	for _, other := range t.sites.all() {
		other.nudge()
	}
}

// returns are the sites that have come back, and whose traffic has yet to be tried again.
type returns struct {
	noted wake.Signal
	mutex sync.Mutex
	sites []string
}

// everySite stands for the server's own return.
const everySite = ""

func (r *returns) note(site string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if !slices.Contains(r.sites, site) {
		r.sites = append(r.sites, site)
	}
	r.noted.Raise()
}

func (r *returns) take() (sites []string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	sites, r.sites = r.sites, nil
	return sites
}

// hasten ends the queue's wait when the server or a site is back.
func (t *Trunk) hasten(s *session) (err error) {
	for err == nil {
		select {
		case <-s.ctx.Done():
			return nil
		case <-t.returns.noted:
		}
		sites := t.returns.take()
		// An attempt that failed just before may not be on record yet, so each occasion counts twice.
		for range 2 {
			for _, site := range sites {
				err = errors.Join(err, t.makeDue(site))
			}
			pause.For(s.ctx, retryPause)
		}
	}
	return err
}

func (t *Trunk) makeDue(site string) error {
	if site == everySite {
		return t.station.Store().MakeDue(Scheme)
	}
	return t.station.Store().MakeLaneDue(Scheme, site)
}

// hasUnread reports whether parcels or receipts are waiting for us.
func (s *session) hasUnread(ctx context.Context) bool {
	info, err := s.inbox.Info(ctx)
	return err == nil && (info.NumPending > 0 || info.NumAckPending > 0)
}

// lastHanded returns the place in the stream of the last parcel that the server has handed to a site.
func (s *session) lastHanded(site string) (uint64, error) {
	ctx, cancel := context.WithTimeout(s.ctx, answerLimit)
	defer cancel()
	inbox, err := s.stream.Consumer(ctx, site)
	if err != nil {
		return 0, err
	}
	return inbox.CachedInfo().Delivered.Stream, nil
}

func (s *session) checkJoined(ctx context.Context, site string) error {
	if _, joined := s.joined.Load(site); joined {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	_, err := s.stream.Consumer(ctx, site)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		return fmt.Errorf("no site called %s has joined the network, or none since the server lost its store", site)
	} else if err == nil {
		s.joined.Store(site, true)
	}
	return err
}
