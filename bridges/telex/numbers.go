package telex

import (
	"errors"
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
)

// The rules of numbering are here. The store only keeps the record of each number that has been used.

// requestsRoute numbers the requests for repeats, as if they were a line's. No routing index has a digit.
const requestsRoute = "RRR0"

// issuedRoute does the same for the texts that come by no line.
const issuedRoute = "OWN0"

func (s *Switch) lastNumber(route string) (store.LineNumber, error) {
	last, err := s.station.Store().LastNumber(route)
	if errors.Is(err, store.ErrNotFound) {
		return store.LineNumber{Route: route}, nil
	}
	return last, err
}

// next returns the number after last: 001 each day, and after 999 (§ 2.4.2).
func (s *Switch) next(last store.LineNumber, now time.Time) store.LineNumber {
	if !s.dayOf(last.Time).Equal(s.dayOf(now)) {
		last.Number = 0
	}
	return store.LineNumber{Route: last.Route, Number: last.Number%telegram.MaxNumber + 1, Time: now}
}

func (s *Switch) dayOf(t time.Time) time.Time {
	year, month, day := t.In(s.Zone).Date()
	return time.Date(year, month, day, 0, 0, 0, 0, s.Zone)
}

// nextRequest numbers a request for repeats (§ 8.2.3).
func (s *Switch) nextRequest(now time.Time) store.LineNumber {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.requests = store.LineNumber{Route: requestsRoute, Number: s.requests.Number%telegram.MaxNumber + 1, Time: now}
	return s.requests
}

// nextOrigin numbers a text that came by no line, under the centre's name. Distribute may not use the store, so saveOrigins does.
func (s *Switch) nextOrigin(now time.Time) string {
	s.numbering.Lock()
	defer s.numbering.Unlock()
	s.issued = s.next(s.issued, now)
	s.unsaved.Raise()
	return fmt.Sprintf("%s%03d", s.Centre, s.issued.Number)
}

// saveOrigins keeps that count on the disk until the switch stops.
func (s *Switch) saveOrigins(saved store.LineNumber) {
	for running := true; running; {
		running = s.unsaved.Wait(s.ctx, checkInterval)
		s.numbering.Lock()
		issued := s.issued
		s.numbering.Unlock()
		// The upkeep reports a disk that refuses.
		if issued != saved && s.station.Write(func(batch *station.Batch) error { return batch.UseNumber(issued) }) == nil {
			saved = issued
		}
	}
}
