package queue

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base32"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
)

// CausedByLog is as the station's.
const CausedByLog = -1

// An Occasion is the same each time that hooks and routes run for one reason, and otherwise never the same.
// Stored keys are made from it, so its form must not change: a replay of an older message would double what that caused.
type Occasion struct {
	name string
	// message is the ID that its deliveries are listed under.
	message int64
	// via is the message's trail, which all that its routes and hooks send keeps, so that no chain of them can loop.
	via []string
	// expires is when the message's sender would have given up, if it has said so.
	expires time.Time
}

// OccasionOf returns that of a stored message's routes.
func (q *Queue) OccasionOf(message core.Message) (Occasion, error) {
	firstDated, err := database.Value[int64](q.db, "SELECT received - redated FROM messages WHERE id = ?", message.ID)
	occasion := Occasion{name: fmt.Sprint(message.ID, message.Revision, firstDated), message: message.ID}
	if message.Envelope != nil {
		occasion.via, occasion.expires = message.Envelope.Via, message.Envelope.Expires
	}
	return occasion, err
}

// Occasion returns that of a hook, from a cause and a step as station.Outgoing describes them.
func (q *Queue) Occasion(cause int64, step string) (Occasion, error) {
	if cause <= 0 && step == "" {
		return Occasion{name: rand.Text(), message: cause}, nil
	}
	if cause <= 0 {
		return Occasion{name: " " + step, message: cause}, nil
	}
	message, err := q.store.Message(cause)
	if errors.Is(err, database.ErrNotFound) && step != "" {
		return Occasion{name: fmt.Sprint(cause, " ", step)}, nil // a later step may outlive its message
	}
	var routes Occasion
	if err == nil {
		routes, err = q.OccasionOf(message)
	}
	switch {
	case err != nil:
		return Occasion{}, fmt.Errorf("message %d: %w", cause, err)
	case step == "":
		return Occasion{name: routes.name, message: cause, via: routes.via}, nil
	}
	// What a timer or a bridge sends is a text of its own, such as a digest, and may go back where the message came from.
	return Occasion{name: routes.name + " " + step, message: cause}, nil
}

// Key returns one that is the same for the same content on the same occasion.
func (o Occasion) Key(content ...string) string {
	return digest(fmt.Appendf(nil, "%q %q", o.name, content))
}

func keyOf(occasion string, d core.Delivery) string {
	prefix, heading := headingInKey(d)
	return prefix + digest(fmt.Appendf(nil, "%q %q %q %q%s", occasion, d.To, d.Subject, d.Text, heading))
}

func digest(identity []byte) string {
	const length = 15 // bytes, which base 32 writes with no padding
	sum := sha256.Sum256(identity)
	return strings.ToLower(base32.StdEncoding.EncodeToString(sum[:length]))
}
