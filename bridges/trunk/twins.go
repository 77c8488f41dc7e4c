package trunk

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// A twin is a second station that is set up with a site's name. Whichever of the two finds the other connected is refused.

// A standing is what has come of this store's use of a site name.
type standing string

const (
	held    standing = "held"
	refused standing = "refused" // as a twin. It stays off the network even when the other is down
)

func (c Config) standingKey() string { return "standing " + c.Network + "." + c.Site }

func (c Config) standing(records *store.Store) (found standing, err error) {
	err = loadValue(records, identityOwner, c.standingKey(), &found)
	return found, err
}

func (c Config) errTwin() error {
	return fmt.Errorf("another station is connected as %s: give each station a site name of its own", c.Site)
}

func (c Config) errRefused() error {
	return fmt.Errorf("another station is connected as %s, or was earlier: give each station a site name of its own. "+
		"If this station is to replace the other, stop the other and run `sitorgate trunk claim` here", c.Site)
}

// ClaimSite has a station take its site's name from one that it replaces, which is then the twin if it ever comes back.
// It reports whether this station had been refused.
func ClaimSite(records *store.Store) (wasRefused bool, _ error) {
	if err := saveValue(records, identityOwner, claimedKey, time.Now()); err != nil {
		return false, err
	}
	keys, err := records.Keys(identityOwner, "standing ")
	for _, key := range keys {
		var found standing
		if err = loadValue(records, identityOwner, key, &found); err == nil && found == refused {
			wasRefused, err = true, records.SetValue(identityOwner, key, nil)
		}
		if err != nil {
			break
		}
	}
	return wasRefused, err
}

// claimName refuses a site name that another station is using: each would get half its traffic.
// The function that it returns gives the name up.
func (t *Trunk) claimName(s *session) (release func(), _ error) {
	records := t.station.Store()
	before, err := t.config.standing(records)
	if err != nil {
		return nil, err
	} else if before == refused {
		return nil, t.config.errRefused()
	}
	// When the server comes back, the station that has had the name is first.
	if before != held && t.conn.Stats().Reconnects > 0 {
		pause.For(s.ctx, answerLimit)
	}
	twin, err := ask(s.ctx, t.conn, t.config.siteSubject(t.config.Site), t.greeting(), answerLimit)
	switch {
	case err == nil && twin.Run == t.run:
		return nil, errDown // a cluster has yet to forget our last session
	case err == nil && before == held && twin.isOfFirstRelease():
		// That release takes a name whenever it is free, so it may have slipped in while we were down.
		return nil, t.config.errTwin()
	case err == nil:
		return nil, t.giveWay()
	case !isSilence(err):
		return nil, err
	}
	if err := t.checkSuccession(s, before); err != nil {
		return nil, err
	}
	own, ownErr := t.conn.Subscribe(t.config.siteSubject(t.config.Site), t.answer)
	all, allErr := t.conn.Subscribe(t.config.allSitesSubject(), func(heard *nats.Msg) { t.hear(s, heard) })
	release = func() { _, _ = own.Unsubscribe(), all.Unsubscribe() }
	if err := errors.Join(ownErr, allErr); err != nil {
		release()
		return nil, err
	}
	return release, nil
}

// claimedKey holds when the operator last ran ClaimSite.
const claimedKey = "claimed"

// A succession is the server's record of the last station that an operator has given a site's name to.
type succession struct {
	Born    time.Time `json:"born"` // as in its identity
	Claimed time.Time `json:"claimed"`
}

// checkSuccession refuses a station that has had the name, if that has since been given to another. Otherwise the name is ours.
func (t *Trunk) checkSuccession(s *session, before standing) error {
	ctx, cancel := context.WithTimeout(s.ctx, requestLimit)
	defer cancel()
	records := t.station.Store()
	own, last := succession{Born: t.greeting().Born}, succession{}
	if err := loadValue(records, identityOwner, claimedKey, &own.Claimed); err != nil {
		return err
	}
	entry, err := s.successions.Get(ctx, t.config.Site)
	if err == nil {
		_ = json.Unmarshal(entry.Value(), &last) // one that cannot be read binds nobody
	} else if !errors.Is(err, jetstream.ErrKeyNotFound) {
		return err
	}
	if before == held && !last.Born.Equal(own.Born) && last.Claimed.After(own.Claimed) {
		return t.giveWay()
	}
	// A new store is itself a replacement, and inherits the claim.
	if last.Claimed.After(own.Claimed) {
		own.Claimed = last.Claimed
	}
	if !own.Claimed.IsZero() {
		value, _ := json.Marshal(own)
		_, err := s.successions.Put(ctx, t.config.Site, value)
		if err = cmp.Or(err, saveValue(records, identityOwner, claimedKey, own.Claimed)); err != nil {
			return err
		}
	}
	if before == held {
		return nil
	}
	return saveValue(records, identityOwner, t.config.standingKey(), held)
}

func (t *Trunk) giveWay() error {
	return errors.Join(t.config.errRefused(), saveValue(t.station.Store(), identityOwner, t.config.standingKey(), refused))
}
