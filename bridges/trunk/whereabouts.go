package trunk

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/wake"
)

// A claim is a site's word that it serves a ship. Each site writes only its own, under
// CALLSIGN.site, so that sites which were parted agree as soon as they meet.
type claim struct {
	Transmits bool  `json:"transmits,omitempty"`
	Heard     int64 `json:"heard,omitempty"` // Unix milliseconds of the ship's last call
	// ID is the ship's, if that is an MMSI. The first release gives none.
	ID ident.ID `json:"id,omitempty"`
}

// isToAnotherShip is true if two sites have one call sign for different ships, as after a slip in a config.
func (c claim) isToAnotherShip(other claim) bool {
	return c.ID != "" && other.ID != "" && c.ID != other.ID
}

func mmsiOf(ship core.Ship) ident.ID {
	if !ship.ID.Long() {
		return ""
	}
	return ship.ID
}

// compare puts a ship's latest call first, and then a site that can transmit.
func (c claim) compare(other claim) int {
	switch {
	case c.Heard != other.Heard || c.Transmits == other.Transmits:
		return cmp.Compare(c.Heard, other.Heard)
	case c.Transmits:
		return 1
	}
	return -1
}

// A siteClaim is a claim with the site that makes it.
type siteClaim struct {
	site string
	claim
}

// whereabouts knows which site serves each ship.
type whereabouts struct {
	trunk   *Trunk
	site    string
	changed wake.Signal // one of our own claims has

	mutex  sync.Mutex
	claims map[string]map[string]claim // by call sign, then by site
}

func claimKey(callsign, site string) string { return callsign + "." + site }

func loadWhereabouts(t *Trunk) (*whereabouts, error) {
	w := &whereabouts{trunk: t, site: t.config.Site, changed: wake.New(), claims: map[string]map[string]claim{}}
	records := t.station.Store()
	keys, err := records.Keys(claimsOwner, "")
	for _, key := range keys {
		var c claim
		if callsign, site, _ := strings.Cut(key, "."); loadValue(records, claimsOwner, key, &c) == nil {
			w.claimsTo(callsign)[site] = c
		}
	}
	w.register(t.openCallsigns())
	return w, err
}

func (w *whereabouts) claimsTo(callsign string) map[string]claim {
	if w.claims[callsign] == nil {
		w.claims[callsign] = map[string]claim{}
	}
	return w.claims[callsign]
}

// Reload follows the station's new register. The trunk's own settings wait for a restart.
func (t *Trunk) Reload(station.Extension) error {
	t.ships.register(t.openCallsigns())
	t.ships.changed.Raise()
	t.mailboxes.scheduleAll()
	for _, other := range t.sites.all() {
		other.nudge() // for the records of a new ship
	}
	return nil
}

// register makes our own claims those to some ships.
func (w *whereabouts) register(callsigns []string) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	own := w.site
	for callsign, claims := range w.claims {
		if _, listed := slices.BinarySearch(callsigns, callsign); !listed {
			delete(claims, own)
		}
	}
	for _, callsign := range callsigns {
		claims := w.claimsTo(callsign)
		ship, _ := w.trunk.station.Ship(callsign)
		claims[own] = claim{Transmits: w.trunk.station.Transmits(), Heard: claims[own].Heard, ID: mmsiOf(ship)}
		for site := range claims {
			w.warnOfAnotherShip(callsign, site)
		}
	}
	w.tellStation()
}

func (w *whereabouts) warnOfAnotherShip(callsign, site string) {
	if claims := w.claims[callsign]; claims[site].isToAnotherShip(claims[w.site]) {
		w.trunk.log.Error("another site has this call sign for a ship with another id, so the ship's mail does not pass between the sites: correct the [[ship]] at one of them",
			"ship", callsign, "site", site, "id_there", claims[site].ID.String())
	}
}

// ranked returns the claims to a ship, best first. Ours wins a tie.
func (w *whereabouts) ranked(callsign string) (ranked []siteClaim) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	claims, own := w.claims[callsign], w.site
	if c, registered := claims[own]; registered {
		ranked = append(ranked, siteClaim{own, c})
	}
	for _, site := range slices.Sorted(maps.Keys(claims)) {
		if site != own && !claims[site].isToAnotherShip(claims[own]) {
			ranked = append(ranked, siteClaim{site, claims[site]})
		}
	}
	slices.SortStableFunc(ranked, func(a, b siteClaim) int { return b.compare(a.claim) })
	return ranked
}

// claimants returns every other site that serves a ship.
func (w *whereabouts) claimants() map[string]bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	sites := map[string]bool{}
	for _, claims := range w.claims {
		for site := range claims {
			sites[site] = true
		}
	}
	delete(sites, w.site)
	return sites
}

func (w *whereabouts) tellStation() {
	var elsewhere []string
	for callsign, claims := range w.claims {
		if _, ours := claims[w.site]; !ours && len(claims) > 0 {
			elsewhere = append(elsewhere, callsign)
		}
	}
	slices.Sort(elsewhere)
	w.trunk.station.SetShipsElsewhere(elsewhere)
	w.trunk.useSeries()
}

// set removes the claim if value is empty.
func (w *whereabouts) set(callsign, site string, value []byte) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	var c claim
	claims := w.claimsTo(callsign)
	before, known := claims[site]
	switch {
	case json.Unmarshal(value, &c) != nil:
		delete(claims, site)
		value = nil
	case known && before == c:
		return nil
	default:
		claims[site] = c
	}
	if before.ID != c.ID {
		w.warnOfAnotherShip(callsign, site)
	}
	w.tellStation()
	w.trunk.mailboxes.schedule(callsign)
	return w.trunk.station.Store().SetValue(claimsOwner, claimKey(callsign, site), value)
}

// sight notes a ship's call. It outdates every claim that we know of, whatever the clocks say.
func (w *whereabouts) sight(ship core.Ship) error {
	heard := time.Now().UnixMilli()
	for _, c := range w.ranked(ship.Callsign) {
		heard = max(heard, c.Heard+1)
	}
	value, _ := json.Marshal(claim{Transmits: true, Heard: heard, ID: mmsiOf(ship)})
	defer w.changed.Raise()
	return w.set(ship.Callsign, w.site, value)
}

// own returns our claims by call sign.
func (w *whereabouts) own() map[string]claim {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	own := map[string]claim{}
	for callsign, claims := range w.claims {
		if c, ours := claims[w.site]; ours {
			own[callsign] = c
		}
	}
	return own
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
			if !open {
				err = errDown
			} else if entry != nil {
				err = w.learn(entry, published)
			}
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	_ = watcher.Stop()
	return err
}

func (w *whereabouts) learn(entry jetstream.KeyValueEntry, published map[string]claim) error {
	callsign, site, _ := strings.Cut(entry.Key(), ".")
	_, known := published[callsign]
	switch {
	case !namePattern.MatchString(site):
	case site != w.site:
		w.trunk.sites.get(site)
		return w.set(callsign, site, entry.Value())
	case !known && entry.Operation() == jetstream.KeyValuePut:
		// An earlier run made it, and the ship has left our register since.
		published[callsign] = claim{}
		w.changed.Raise()
	}
	return nil
}

// publish makes the bucket's claims of this site those that we have now.
func (w *whereabouts) publish(ctx context.Context, bucket jetstream.KeyValue, published map[string]claim) error {
	own := w.own()
	for callsign, c := range own {
		if before, known := published[callsign]; known && before == c {
			continue
		}
		value, _ := json.Marshal(c)
		if _, err := bucket.Put(ctx, claimKey(callsign, w.site), value); err != nil {
			return err
		}
		published[callsign] = c
	}
	for callsign := range published {
		if _, ours := own[callsign]; ours {
			continue
		}
		if err := bucket.Delete(ctx, claimKey(callsign, w.site)); err != nil {
			return err
		}
		delete(published, callsign)
	}
	return nil
}
