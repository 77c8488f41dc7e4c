package trunk

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// A serverCopy is a parcel of ours that may be on the server, and that no receipt has answered.
type serverCopy struct {
	key      string
	delivery int64
	// settled is closed once result is set.
	settled chan struct{}
	result  error

	mutex    sync.Mutex // held throughout an exchange with the server
	sequence uint64     // its place in the stream, or 0
	session  *session   // in which it was put there
	// unsure means that an earlier copy may have reached the far site, or may be at a place that we do not know.
	unsure    bool
	withdrawn bool
}

// put sends a parcel, unless the server still has it.
func (c *serverCopy) put(ctx context.Context, s *session, subject string, content []byte) error {
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.withdrawn {
		return errRedirected
	}
	if found, err := c.find(ctx, s); found || err != nil {
		return err
	}
	// It has no message ID, since the server would then drop a repeat of one that it has lost.
	stored, err := s.js.Publish(ctx, subject, content)
	c.unsure = c.unsure || c.sequence != 0 || err != nil
	if err == nil {
		c.sequence, c.session = stored.Sequence, s
	}
	return err
}

func (c *serverCopy) isOnServer(ctx context.Context, s *session) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.find(ctx, s)
}

// find compares the key, since a server that has lost its store uses each place again.
func (c *serverCopy) find(ctx context.Context, s *session) (bool, error) {
	if c.sequence == 0 {
		return false, nil
	}
	stored, err := s.stream.GetMsg(ctx, c.sequence)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	var p parcel
	isOurs := json.Unmarshal(stored.Data, &p) == nil && p.Key == c.key && p.Receipt == nil
	return isOurs, nil
}

// mayBeTaken reports whether the far site may have the parcel. The server keeps one until it is acknowledged,
// so only one that it has never handed out is known not to have arrived.
func (c *serverCopy) mayBeTaken(s *session, lastHanded func() (uint64, error)) bool {
	if !c.mutex.TryLock() {
		return true // it is being sent
	}
	defer c.mutex.Unlock()
	if c.unsure || c.sequence == 0 || c.session != s {
		return true
	}
	last, err := lastHanded()
	return err != nil || last >= c.sequence
}

// withdraw takes the parcel off the server.
func (c *serverCopy) withdraw(s *session) error {
	ctx, cancel := context.WithTimeout(s.ctx, requestLimit)
	defer cancel()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	found, err := c.find(ctx, s)
	if found {
		err = s.stream.DeleteMsg(ctx, c.sequence)
	}
	// The far site has just taken it, or the stream forbids deleting.
	if errors.Is(err, jetstream.ErrMsgDeleteUnsuccessful) {
		err = nil
	}
	c.withdrawn = err == nil
	return err
}

// serverCopies are kept only in memory. After a restart they are found on the server.
type serverCopies struct {
	mutex sync.Mutex
	byKey map[string]*serverCopy
}

// get adds a copy if there is none.
func (all *serverCopies) get(key string, delivery int64) *serverCopy {
	all.mutex.Lock()
	defer all.mutex.Unlock()
	if all.byKey[key] == nil {
		all.byKey[key] = &serverCopy{key: key, delivery: delivery, settled: make(chan struct{})}
	}
	return all.byKey[key]
}

func (all *serverCopies) lookUp(key string) *serverCopy {
	all.mutex.Lock()
	defer all.mutex.Unlock()
	return all.byKey[key]
}

func (all *serverCopies) list() []*serverCopy {
	all.mutex.Lock()
	defer all.mutex.Unlock()
	return slices.Collect(maps.Values(all.byKey))
}

// settle forgets a copy, and gives a result to any attempt that is waiting for its receipt.
func (all *serverCopies) settle(key string, result error) {
	all.mutex.Lock()
	defer all.mutex.Unlock()
	if c := all.byKey[key]; c != nil {
		c.result = result
		close(c.settled)
		delete(all.byKey, key)
	}
}

// sweep takes off the server the parcels whose deliveries have expired, been cancelled or gone elsewhere, until the session fails.
func (t *Trunk) sweep(s *session) error {
	const restingShare = 20 // so that a long backlog takes little of the computer's time
	if !t.copiesFound {
		if err := t.findCopies(s); err != nil {
			return err
		}
		t.copiesFound = true
	}
	for {
		began := time.Now()
		for _, c := range t.copies.list() {
			d, err := t.station.Store().Delivery(c.delivery)
			if err == nil && isOnItsWay(d, c.key) || err != nil && !errors.Is(err, store.ErrNotFound) {
				continue
			}
			if err := c.withdraw(s); err != nil {
				return err
			}
			t.copies.settle(c.key, errRedirected)
		}
		if !pause.For(s.ctx, max(askAbsentEvery/2, restingShare*time.Since(began))) {
			return nil
		}
	}
}

// findCopies learns what an earlier run has left on the server.
func (t *Trunk) findCopies(s *session) error {
	last := s.stream.CachedInfo().State.LastSeq
	for next := uint64(1); next <= last; {
		ctx, cancel := context.WithTimeout(s.ctx, requestLimit)
		stored, err := s.stream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(t.config.subject("*")))
		cancel()
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			break
		} else if err != nil {
			return err
		}
		next = stored.Sequence + 1
		var p parcel
		if stored.Sequence > last || json.Unmarshal(stored.Data, &p) != nil || p.Sender == nil || p.Sender.Site != t.config.Site {
			continue
		}
		// One from a store that we no longer have is the last copy of its text.
		if d, err := t.station.Store().Delivery(p.Sender.Delivery); err == nil && strings.HasPrefix(p.Key, d.Key) {
			t.copies.get(p.Key, d.ID).adopt(s, stored.Sequence)
		}
	}
	return nil
}

// adopt keeps the earlier of two copies of one parcel.
func (c *serverCopy) adopt(s *session, sequence uint64) {
	ctx, cancel := context.WithTimeout(s.ctx, requestLimit)
	defer cancel()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.sequence == sequence {
		return
	}
	if found, _ := c.find(ctx, s); found {
		_ = s.stream.DeleteMsg(ctx, max(c.sequence, sequence)) // or else the far site knows it as a repeat
		sequence = min(c.sequence, sequence)
	}
	c.sequence, c.unsure = sequence, true
}
