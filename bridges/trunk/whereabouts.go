package trunk

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

// A claim is a site's word that it serves a ship. Each site writes only its own, under
// CALLSIGN.site, so that sites which were parted agree as soon as they meet.
type claim struct {
	Transmits bool  `json:"transmits,omitempty"`
	Heard     int64 `json:"heard,omitempty"` // Unix milliseconds of the ship's last call
}

// compare puts a ship's latest call first, and then a site that can transmit.
func (c claim) compare(other claim) int {
	rank := map[bool]int{true: 1}
	return cmp.Or(cmp.Compare(c.Heard, other.Heard), cmp.Compare(rank[c.Transmits], rank[other.Transmits]))
}

// valuesOwner keeps the claims in the store. No script can have this name.
const valuesOwner = "/trunk"

// whereabouts knows which site serves each ship.
type whereabouts struct {
	station *station.Station
	site    string
	changed chan struct{} // one of our own claims has

	mutex  sync.Mutex
	claims map[string]claim
}

func loadWhereabouts(host *station.Station, site string) (*whereabouts, error) {
	w := &whereabouts{station: host, site: site, changed: make(chan struct{}, 1), claims: map[string]claim{}}
	keys, err := host.Store().Keys(valuesOwner, "")
	for _, key := range keys {
		var c claim
		if value, err := host.Store().Value(valuesOwner, key); err == nil && json.Unmarshal(value, &c) == nil {
			w.claims[key] = c
		}
	}
	maps.DeleteFunc(w.claims, func(key string, _ claim) bool { return w.isStale(key) })
	for _, ship := range host.Ships() {
		if key := ship.Callsign + "." + site; !ship.Closed {
			w.claims[key] = claim{Transmits: host.Transmits(), Heard: w.claims[key].Heard}
		}
	}
	w.announce()
	return w, err
}

// isStale reports a claim of ours to a ship that has left our register.
func (w *whereabouts) isStale(key string) bool {
	callsign, site, _ := strings.Cut(key, ".")
	ship, known := w.station.Ship(callsign)
	return site == w.site && (!known || ship.Closed)
}

// elsewhere returns the key of the best claim to each ship that another site has a better claim to than we.
func (w *whereabouts) elsewhere() map[string]string {
	best := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(w.claims)) {
		callsign, _, _ := strings.Cut(key, ".")
		ours, registered := w.claims[callsign+"."+w.site]
		rival, contested := best[callsign]
		if (!registered || w.claims[key].compare(ours) > 0) && (!contested || w.claims[key].compare(w.claims[rival]) > 0) {
			best[callsign] = key
		}
	}
	return best
}

func (w *whereabouts) announce() {
	w.station.SetShipsElsewhere(slices.Collect(maps.Keys(w.elsewhere())))
}

// set removes the claim if value is empty.
func (w *whereabouts) set(key string, value []byte) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	var c claim
	held, known := w.claims[key]
	if json.Unmarshal(value, &c) != nil {
		delete(w.claims, key)
		value = nil
	} else if w.claims[key] = c; known && held == c {
		return nil
	}
	w.announce()
	return w.station.Store().SetValue(valuesOwner, key, value)
}

// sight notes a ship's call. It outdates every claim that we know of, whatever the clocks say.
func (w *whereabouts) sight(ship core.Ship) error {
	heard := time.Now().UnixMilli()
	w.mutex.Lock()
	for key, c := range w.claims {
		if strings.HasPrefix(key, ship.Callsign+".") {
			heard = max(heard, c.Heard+1)
		}
	}
	w.mutex.Unlock()
	value, _ := json.Marshal(claim{Transmits: true, Heard: heard})
	err := w.set(ship.Callsign+"."+w.site, value)
	select {
	case w.changed <- struct{}{}:
	default:
	}
	return err
}

// share publishes our claims and learns those of others, until the session fails.
func (w *whereabouts) share(ctx context.Context, bucket jetstream.KeyValue) error {
	watcher, err := bucket.WatchAll(ctx)
	if err != nil {
		return err
	}
	published := map[string]claim{}
	for err = w.publish(ctx, bucket, published); err == nil; {
		select {
		case <-w.changed:
			err = w.publish(ctx, bucket, published)
		case entry, open := <-watcher.Updates():
			switch {
			case !open:
				err = errDown
			case entry == nil:
			case w.isStale(entry.Key()) && entry.Operation() == jetstream.KeyValuePut:
				err = bucket.Delete(ctx, entry.Key())
			case !strings.HasSuffix(entry.Key(), "."+w.site):
				err = w.set(entry.Key(), entry.Value())
			}
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	_ = watcher.Stop()
	return err
}

func (w *whereabouts) publish(ctx context.Context, bucket jetstream.KeyValue, published map[string]claim) error {
	w.mutex.Lock()
	claims := maps.Clone(w.claims)
	w.mutex.Unlock()
	for key, c := range claims {
		if before, known := published[key]; known && before == c || !strings.HasSuffix(key, "."+w.site) {
			continue
		}
		value, _ := json.Marshal(c)
		if _, err := bucket.Put(ctx, key, value); err != nil {
			return err
		}
		published[key] = c
	}
	return nil
}

// forwardMail readdresses what waits for ships that other sites serve. A text moves only
// for a later call than it last moved for, so two sites that disagree cannot bounce it.
func (w *whereabouts) forwardMail() error {
	w.mutex.Lock()
	best, claims := w.elsewhere(), maps.Clone(w.claims)
	w.mutex.Unlock()
	var moving []core.Delivery
	for callsign, key := range best {
		waiting, err := w.station.Mailbox(callsign)
		if err != nil {
			return err
		}
		_, site, _ := strings.Cut(key, ".")
		for _, d := range waiting {
			if heard := claims[key].Heard; heard > d.Followed {
				d.Followed, d.Via = heard, nil
			} else if d.Followed > 0 || slices.Contains(d.Via, site) {
				continue
			}
			d.To = core.Address(Scheme + ":" + site + "/" + string(d.To))
			moving = append(moving, d)
		}
	}
	if len(moving) == 0 {
		return nil
	}
	return w.station.Write(func(batch *station.Batch) (err error) {
		for _, d := range moving {
			err = errors.Join(err, batch.Redirect(d))
		}
		return err
	})
}

// OnCall notes where a registered ship is.
func (t *Trunk) OnCall(_ context.Context, call station.LinkInfo) (accept bool, _ error) {
	for _, ship := range t.station.Ships() {
		if ship.ID == call.Peer && !ship.Closed {
			return true, t.ships.sight(ship)
		}
	}
	return true, nil
}

// OnMessage does the same for a ship with no MMSI, which is known only once it hands in a text.
func (t *Trunk) OnMessage(_ context.Context, message core.Message) (core.Message, error) {
	ship, known := t.station.Ship(message.From)
	if known && !ship.ID.Long() && message.Kind == core.KindShip && message.Envelope != nil && len(message.Envelope.Via) == 0 {
		return message, t.ships.sight(ship)
	}
	return message, nil
}
