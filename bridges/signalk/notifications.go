package signalk

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/chart"
	"github.com/sitorgate/sitorgate/internal/pause"
)

type notificationState string

// These are in rising order.
const (
	normal notificationState = "normal"
	alert  notificationState = "alert"
	warn   notificationState = "warn"
	alarm  notificationState = "alarm"
)

type notification struct {
	State   notificationState `json:"state"`
	Method  []string          `json:"method"`
	Message string            `json:"message"`
}

type delta struct {
	Updates []update `json:"updates"`
}

type update struct {
	Source string   `json:"$source"`
	Values []change `json:"values"`
}

type change struct {
	Path  string       `json:"path"`
	Value notification `json:"value"`
}

// clearingMargin keeps a notification until its warning is this much past the limit, so that a boat swinging at anchor does not raise it again and again.
const clearingMargin = 1.05

// notificationOf reports false for a warning that is surely too far away. The message has no
// distance in it, since each change would be a new notification to the crew.
func notificationOf(m core.Message, within float64, held notification) (notification, bool) {
	w, limit := m.Warning, within
	if held.State == warn {
		limit *= clearingMargin
	}
	n := notification{Method: []string{"visual", "sound"}}
	var why string
	switch {
	case !w.MayBeWithin(limit):
		return n, false
	case w.Vital:
		n.State, why = alarm, "vital, at any distance"
	case w.Range != nil && w.Distance <= limit:
		n.State, why = warn, fmt.Sprintf("within %g nautical miles", within)
	default:
		// This is silent, since it is true of every warning until the first fix.
		n.State, n.Method, why = alert, []string{"visual"}, "may be near, since its distance is not known for sure"
	}
	n.Message = fmt.Sprintf("%s: %s.\n%s", plain(chart.Title(m)), why, describe(m))
	return n, true
}

// reconcileNotifications returns how many are raised.
func (b *Bridge) reconcileNotifications(ctx context.Context, inForce []core.Message) (int, error) {
	held, err := b.raisedNotifications(ctx)
	if err == nil {
		err = b.server.openStream(ctx)
	}
	if err != nil {
		return 0, err
	}
	wanted := map[string]notification{}
	for _, m := range inForce {
		if n, isRaised := notificationOf(m, b.config.Within, held[keyOf(m)]); isRaised {
			wanted[keyOf(m)] = n
		}
	}
	changes := b.differences(held, wanted)
	if len(changes) == 0 {
		return len(wanted), nil
	}
	if err = b.server.send(ctx, delta{[]update{{Source: b.config.Name, Values: changes}}}); err == nil {
		err = b.awaitNotifications(ctx, wanted)
	}
	if err != nil {
		b.server.closeStream() // it may be one whose far end has gone without a word
	}
	return len(wanted), err
}

// differences does not compare methods, which the server changes when the crew silences a notification.
func (b *Bridge) differences(held, wanted map[string]notification) (changes []change) {
	prefix := "notifications." + b.config.Name + "."
	for key, n := range wanted {
		if held[key].State != n.State || held[key].Message != n.Message {
			changes = append(changes, change{prefix + key, n})
		}
	}
	for key := range held {
		if _, isWanted := wanted[key]; !isWanted {
			changes = append(changes, change{prefix + key, notification{State: normal, Method: []string{}}})
		}
	}
	return changes
}

// awaitNotifications reads them back, since the server answers no delta, not even one that it refuses.
func (b *Bridge) awaitNotifications(ctx context.Context, wanted map[string]notification) error {
	const tries = 6 // in 1.3 seconds
	backoff := pause.Backoff{First: 20 * time.Millisecond, Longest: time.Second}
	for try := 1; try <= tries && pause.For(ctx, backoff.After(try)); try++ {
		held, err := b.raisedNotifications(ctx)
		if err != nil || len(b.differences(held, wanted)) == 0 {
			return err
		}
	}
	return errors.New("the server ignores the station's notifications: if it has security on, give a token for a user who may read and write")
}

var warningKey = regexp.MustCompile(`^w[0-9a-f]{12}$`)

// raisedNotifications returns ours that are not normal, by the keys of their warnings.
func (b *Bridge) raisedNotifications(ctx context.Context) (map[string]notification, error) {
	branch, err := get[map[string]json.RawMessage](ctx, b.server, "/signalk/v1/api/vessels/self/notifications/"+b.config.Name)
	if err != nil && !errors.Is(err, errNotFound) {
		return nil, err
	}
	raised := map[string]notification{}
	for key, encoded := range branch {
		var leaf struct{ Value notification }
		if warningKey.MatchString(key) && json.Unmarshal(encoded, &leaf) == nil && leaf.Value.State != "" && leaf.Value.State != normal {
			raised[key] = leaf.Value
		}
	}
	return raised, nil
}
