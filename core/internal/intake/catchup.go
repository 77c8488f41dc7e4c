package intake

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/store"
)

// A route with a distance that is added or widened takes the warnings that are already in force, since their repeats are not routed.
// The store keeps the routes that those warnings have met, so that no restart offers one to an address, or to the hooks, again.

// No script can have the owner's name.
const routesOwner, routesKey = "/station", "routes"

// catchUp is called with new routes, before any message is handled by them.
func (h handler) catchUp(ctx context.Context, routes []Route) error {
	routes = slices.Clone(routes)
	for i := range routes {
		routes[i].Name = "" // its line in the config
	}
	limited := withDistance(routes)
	recorded, err := h.Store.Value(routesOwner, routesKey)
	if errors.Is(err, store.ErrNotFound) {
		if len(limited) == 0 {
			return nil
		}
		recorded, err = []byte("[]"), nil
	}
	current, encodingErr := json.Marshal(routes)
	if err = errors.Join(err, encodingErr); err != nil || bytes.Equal(current, recorded) {
		return err
	}
	var earlier []Route
	if err := json.Unmarshal(recorded, &earlier); err != nil {
		return err
	}
	inForce, err := h.handledInForce()
	for i := 0; i < len(inForce) && err == nil; i++ {
		err = h.routeAgain(ctx, inForce[i], func(stored *core.Message) []Route { return notYetOffered(stored, limited, earlier) })
	}
	if err != nil {
		return err
	}
	return h.Store.SetValue(routesOwner, routesKey, current)
}

// handledInForce leaves out the warnings that the message hooks have yet to see.
func (h handler) handledInForce() ([]core.Message, error) {
	inForce, err := h.Warnings.InForce(time.Now())
	if err != nil {
		return nil, err
	}
	unhandled, err := database.Column[int64](h.db, "SELECT id FROM messages INDEXED BY messages_unhandled WHERE handled = 0")
	return slices.DeleteFunc(inForce, func(m core.Message) bool { return slices.Contains(unhandled, m.ID) }), err
}

// notYetOffered returns the routes that take a message, each with only the addresses to which no earlier route took it.
func notYetOffered(m *core.Message, routes, earlier []Route) (owed []Route) {
	for _, route := range routes {
		route.To = slices.DeleteFunc(slices.Clone(route.To), func(to core.Address) bool {
			return slices.ContainsFunc(earlier, func(old Route) bool { return slices.Contains(old.To, to) && old.matches(m) })
		})
		if len(route.To) > 0 && route.matches(m) {
			owed = append(owed, route)
		}
	}
	return owed
}
