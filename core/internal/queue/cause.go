package queue

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base32"
	"errors"
	"fmt"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
)

// CausedByLog is as the station's.
const CausedByLog = -1

// An Occasion is the same each time that hooks and routes run for one reason, and otherwise never the same.
// Stored keys are made from it, so its form must not change: a replay of an older message would double what that caused.
type Occasion struct {
	name string
	// cause is set if there is a message. Whatever it causes keeps its trail, so no chain of routes and scripts can loop.
	cause *core.Envelope
}

// OccasionOf returns that of a stored message.
func (q *Queue) OccasionOf(message core.Message) (Occasion, error) {
	firstDated, err := database.Value[int64](q.db, "SELECT received - redated FROM messages WHERE id = ?", message.ID)
	return Occasion{fmt.Sprint(message.ID, message.Revision, firstDated), message.Envelope}, err
}

// Occasion returns that of a cause and a step, as station.Outgoing describes them.
func (q *Queue) Occasion(cause int64, step string) (occasion Occasion, err error) {
	if cause > 0 {
		var message core.Message
		if message, err = q.store.Message(cause); err == nil {
			occasion, err = q.OccasionOf(message)
		}
	}
	switch {
	// A later step may outlive its message.
	case errors.Is(err, database.ErrNotFound) && step != "":
		occasion.name = fmt.Sprint(cause)
	case err != nil:
		return occasion, fmt.Errorf("message %d: %w", cause, err)
	case cause <= 0 && step == "":
		occasion.name = rand.Text()
	}
	if step != "" {
		occasion.name += " " + step
	}
	return occasion, nil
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
