package trunk

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	mathrand "math/rand/v2"
	"time"

	"github.com/sitorgate/sitorgate/core/store"
)

// The owners of the trunk's values in the store. No script can have these names.
const (
	claimsOwner   = "/trunk"
	identityOwner = "/trunk-identity"
	sitesOwner    = "/trunk-sites"
)

// An identity is a site's store. It changes when the store is new, has gone back to a backup, or is a copy given another site's name.
type identity struct {
	Site  string    `json:"site"`
	Store string    `json:"store"`
	Born  time.Time `json:"born"`
	// Series is what the numbers of its messages end in.
	Series int `json:"series"`
}

// isJuniorTo says which of two stations gives way.
func (i identity) isJuniorTo(other identity) bool {
	return cmp.Or(i.Born.Compare(other.Born), cmp.Compare(i.Store, other.Store)) > 0
}

const identityKey = "identity"

func loadIdentity(records *store.Store, site string) (identity, error) {
	var own identity
	if err := loadValue(records, identityOwner, identityKey, &own); err != nil || own.Site == site {
		return own, err
	}
	// A claim to the old name is none to the new.
	if own.Site != "" {
		if err := records.SetValue(identityOwner, claimedKey, nil); err != nil {
			return own, err
		}
	}
	own = identity{Site: site, Store: rand.Text(), Born: time.Now().UTC(), Series: freeSeries(map[int]bool{own.Series: true})}
	return own, saveValue(records, identityOwner, identityKey, own)
}

// freeSeries draws by chance, since a station needs one before it has met any other.
func freeSeries(taken map[int]bool) int {
	all := mathrand.Perm(store.SeriesStep - 1)
	for _, below := range all {
		if !taken[below+1] {
			return below + 1
		}
	}
	return all[0] + 1
}

// keepSeriesApart takes another series if a senior site has ours.
func (t *Trunk) keepSeriesApart(other greeting) {
	if own := t.greeting().identity; other.Series == own.Series && own.isJuniorTo(other.identity) {
		t.renewIdentity(own.Store)
	}
}

// renewIdentity takes a series that no site that we know has, ourselves included.
func (t *Trunk) renewIdentity(store string) {
	own := t.greeting().identity
	taken := map[int]bool{own.Series: true}
	for _, known := range t.sites.all() {
		taken[known.status().Series] = true
	}
	own.Store, own.Series = store, freeSeries(taken)
	t.mutex.Lock()
	t.identity = own
	t.mutex.Unlock()
	t.useSeries()
	if err := saveValue(t.station.Store(), identityOwner, identityKey, own); err != nil {
		t.log.Error("cannot store which series of mail numbers this site uses", "error", err)
	}
	t.announce()
}

// useSeries leaves the numbers of a station that has no ships as they are.
func (t *Trunk) useSeries() {
	series := 0
	if len(t.station.Callsigns()) > 0 {
		series = t.greeting().Series
	}
	t.station.Store().SetSeries(series)
}

// loadValue leaves into as it is if nothing is kept.
func loadValue[T any](records *store.Store, owner, key string, into *T) error {
	value, err := records.Value(owner, key)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	return json.Unmarshal(value, into)
}

func saveValue[T any](records *store.Store, owner, key string, value T) error {
	encoded, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return records.SetValue(owner, key, encoded)
}
