package intake

import (
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/store"
)

// The store keeps, for each warning, the addresses that routes have offered it to, as the routes write them.
// Its deliveries cannot tell that, since a route hook may change an address, and a switch expands a list.

const (
	// offersOwner is a name that no script can have. Each of its keys is a message's ID.
	offersOwner = "/offers"
	// offersKept is well past the six days for which a warning is in force by default.
	offersKept = 30 * 24 * time.Hour
)

func withDistance(routes []Route) []Route {
	return slices.DeleteFunc(slices.Clone(routes), func(r Route) bool { return r.Within == 0 })
}

// offeredTo returns the addresses that a warning has been offered to.
func (in *Intake) offeredTo(id int64) (offered []core.Address, _ error) {
	stored, err := in.Store.Value(offersOwner, strconv.FormatInt(id, 10))
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	err = json.Unmarshal(stored, &offered)
	return offered, err
}

// withOffers adds the addresses of the routes that take a message to those that it was offered to before.
func withOffers(offered []core.Address, routes []Route, m *core.Message) []core.Address {
	offered = slices.Clone(offered)
	for _, route := range routes {
		if route.matches(m) {
			offered = append(offered, route.To...)
		}
	}
	slices.Sort(offered)
	return slices.Compact(offered)
}

// recordOffers belongs in the transaction that queues the deliveries.
func recordOffers(tx *store.Tx, id int64, offered []core.Address) error {
	if len(offered) == 0 {
		return nil
	}
	encoded, err := json.Marshal(offered)
	if err != nil {
		return err
	}
	_, err = database.TxOf(tx).Exec("INSERT OR REPLACE INTO keyed_values VALUES (?, ?, ?)", offersOwner, strconv.FormatInt(id, 10), encoded)
	return err
}

// forgetOldOffers removes the records of warnings that have been pruned, or have long gone unheard.
func (in *Intake) forgetOldOffers() error {
	keys, err := in.Store.Keys(offersOwner, "")
	for i := 0; i < len(keys) && err == nil; i++ {
		id, _ := strconv.ParseInt(keys[i], 10, 64) // no message is 0
		m, readErr := in.Store.Message(id)
		isOld := readErr == nil && time.Since(m.Received) > offersKept && time.Since(m.LastHeard) > offersKept
		if isOld || errors.Is(readErr, store.ErrNotFound) {
			err = in.Store.SetValue(offersOwner, keys[i], nil)
		}
	}
	return err
}
