package store

import (
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/receptions"
)

// receptionFormat is the first that records what was heard.
const receptionFormat = 5

// Heard returns what the radios have heard of each NAVTEX station, from the start of a day in UTC. The latest day comes first.
func (s *Store) Heard(firstDay time.Time) ([]core.StationDay, error) {
	if s.format < receptionFormat {
		return nil, nil
	}
	return receptions.Since(s.db, firstDay.Truncate(24*time.Hour))
}
