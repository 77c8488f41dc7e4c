package trunk

import (
	"cmp"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

// A text is one mail or telegram for a ship, as the records of every site that it has been to show it, oldest first.
// As a rule one of them is queued, and that site holds the text. Two are after a site has taken over from one that is away.
type text []core.ShipRecord

// textsOf groups the records of what goes to a ship.
func textsOf(records []core.ShipRecord) (texts []text) {
	slices.SortStableFunc(records, func(a, b core.ShipRecord) int {
		return cmp.Or(cmp.Compare(a.Delivery.Moves, b.Delivery.Moves), a.Delivery.Created.Compare(b.Delivery.Created))
	})
	places := map[string]int{}
	for _, record := range records {
		if _, inner := splitAddress(record.Delivery.To); !isOneMailbox(inner) {
			continue
		}
		key := firstKeyOf(record.Delivery)
		if _, known := places[key]; !known {
			places[key], texts = len(texts), append(texts, nil)
		}
		texts[places[key]] = append(texts[places[key]], record)
	}
	slices.SortStableFunc(texts, func(a, b text) int { return a[0].Delivery.Created.Compare(b[0].Delivery.Created) })
	return texts
}

func firstKeyOf(d core.Delivery) string { return cmp.Or(d.FirstKey, d.Key) }

func isPassedOn(r core.ShipRecord) bool {
	return r.Delivery.State == core.Delivered && r.Delivery.To.Scheme() == Scheme
}

// hasEnded is true once the ship has collected or deleted the text, or it has expired or been cancelled.
func hasEnded(r core.ShipRecord) bool { return r.Delivery.State != core.Queued && !isPassedOn(r) }

func isInMailbox(d core.Delivery) bool { return d.To.Scheme() == station.SchemeMailbox }

// held returns this site's queued copies.
func (x text) held() (copies []core.Delivery) {
	for _, r := range x {
		if r.Store == "" && r.Delivery.State == core.Queued {
			copies = append(copies, r.Delivery)
		}
	}
	return copies
}

func (x text) isInOurMailbox() bool { return slices.ContainsFunc(x.held(), isInMailbox) }

// endOf returns the record that ends a copy with some expiry. A copy that an operator has retried has a later one,
// and so outlives every end but the text's collection.
func (x text) endOf(expires time.Time) (_ core.ShipRecord, found bool) {
	for _, r := range x {
		if r.IsCollected() || hasEnded(r) && !expires.After(r.Delivery.Expires) {
			return r, true
		}
	}
	return core.ShipRecord{}, false
}

func (x text) newest() core.ShipRecord { return x[len(x)-1] }

// isLive reports whether the ship is still to get the text.
func (x text) isLive() bool {
	expires := x.newest().Delivery.Expires
	_, ended := x.endOf(expires)
	return !ended && time.Now().Before(expires)
}

// A holder is another site that has a text, as far as the records show.
type holder struct {
	site, store string
	record      core.ShipRecord // that shows it
}

// holders leaves out a site that the text has since left, or that we have had it after. It also leaves out
// a site of the first release, which does not say what its ships have collected.
func (x text) holders() (holders []holder) {
	for _, r := range x {
		h := holder{r.Site, r.Store, r}
		if isPassedOn(r) {
			h.site, _ = splitAddress(r.Delivery.To)
			h.store = r.Delivery.PassedTo
		}
		isOutdated := slices.ContainsFunc(x, func(later core.ShipRecord) bool {
			return later.Delivery.Moves > r.Delivery.Moves && (later.Store == "" || later.Store == h.store)
		})
		if h.store != "" && !hasEnded(r) && !isOutdated {
			holders = append(holders, h)
		}
	}
	return holders
}

// hasBeenTo reports whether a site has held the text, or has been sent it.
func (x text) hasBeenTo(site string) bool {
	return slices.ContainsFunc(x, func(r core.ShipRecord) bool {
		to, _ := splitAddress(r.Delivery.To)
		return r.Site == site || to == site || slices.Contains(r.Delivery.Via, site)
	})
}
