package trunk

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
)

// Each site fetches from each other the records of the ships that it has in its own register.
// The server keeps none of this, so nothing that it loses matters.

// recordsAtOnce are read from the store in one step.
const recordsAtOnce = 100

// recordsFor returns as many of the records that a question asks for as fit in one answer.
func (t *Trunk) recordsFor(question greeting) (records []core.ShipRecord, upTo int64, _ error) {
	// The rest of the answer is short. Small answers also keep each exchange within its limit on a slow link.
	const spare, usual = 1 << 10, 64 << 10
	room := int(t.conn.MaxPayload()) - spare
	changed, err := t.station.ShipChanges(question.Read.UpTo, recordsAtOnce)
	upTo, size := question.Read.UpTo, 0
	for _, record := range changed {
		if record.Delivery.Key != "" && t.isAskedFor(record.Ship, question) {
			record = cutToFit(record, room)
			size += encodedSize(record)
			if size > min(usual, room) && len(records) > 0 {
				break
			}
			records = append(records, record)
		}
		upTo = record.Change
	}
	return records, upTo, err
}

// isAskedFor is false if the asker has the call sign for another ship.
func (t *Trunk) isAskedFor(callsign string, question greeting) bool {
	theirs, listed := question.Ships[callsign]
	ours, _ := t.station.Ship(callsign)
	return listed && !claim{ID: theirs}.isToAnotherShip(claim{ID: mmsiOf(ours)})
}

// cutToFit keeps attachments only where another site may have to hand them to the ship.
func cutToFit(record core.ShipRecord, room int) core.ShipRecord {
	if record.IsOutgoing() || hasEnded(record) {
		record.Delivery.Attachments = nil
	}
	if encodedSize(record) > room {
		record.Text, record.Delivery.Subject, record.Delivery.Attachments, record.Partial = "", "", nil, true
	}
	return record
}

func encodedSize(record core.ShipRecord) int {
	encoded, _ := json.Marshal(record)
	return len(encoded) + len(",")
}

// fetchRecords brings our copy of a site's records up to the last change that it has told of.
func (t *Trunk) fetchRecords(ctx context.Context, s *site, told greeting) error {
	s.reading.Lock()
	defer s.reading.Unlock()
	ships := map[string]ident.ID{}
	for _, ship := range t.station.Ships() {
		if !ship.Closed {
			ships[ship.Callsign] = mmsiOf(ship)
		}
	}
	if len(ships) == 0 {
		return nil
	}
	digest := fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, ships)))
	known := s.status()
	read := known.Read
	if known.Ships != digest {
		read.UpTo = 0 // a ship that is new to us has a past too
	}
	for read.UpTo < told.LastChange {
		question := t.greeting()
		question.Ships, question.Read = ships, read
		answer, err := ask(ctx, t.conn, t.config.siteSubject(s.name), question, requestLimit)
		if err != nil || answer.Store != known.Store || answer.UpTo <= read.UpTo {
			return err
		}
		if err := t.keepRecords(s.name, known, answer.Records); err != nil {
			return err
		}
		read = place{answer.Store, answer.Run, answer.UpTo}
		t.sites.update(s, func(now *siteStatus) {
			if now.Store == read.Store {
				now.Ships, now.Read = digest, read
			}
		})
	}
	return nil
}

// keepRecords dates them by our own clock.
func (t *Trunk) keepRecords(site string, known siteStatus, records []core.ShipRecord) error {
	for i := range records {
		r := &records[i]
		r.Site, r.Store = site, known.Store
		r.Delivery.Created, r.Delivery.Expires = r.Delivery.Created.Add(-known.Skew), shifted(r.Delivery.Expires, -known.Skew)
	}
	if err := t.station.KeepShipRecords(records); err != nil {
		return err
	}
	for _, record := range records {
		t.mailboxes.schedule(record.Ship)
	}
	return nil
}

// openCallsigns returns, in order, those of the ships that this site takes mail for.
func (t *Trunk) openCallsigns() (callsigns []string) {
	for _, ship := range t.station.Ships() {
		if !ship.Closed {
			callsigns = append(callsigns, ship.Callsign)
		}
	}
	slices.Sort(callsigns)
	return callsigns
}

// noticeChanges has the mailboxes that have changed looked at, and tells the other sites.
func (t *Trunk) noticeChanges() error {
	before := t.greeting().LastChange
	for last := before; ; {
		changed, err := t.station.ShipChanges(last, recordsAtOnce)
		for _, record := range changed {
			t.mailboxes.schedule(record.Ship)
			last = record.Change
		}
		if len(changed) == recordsAtOnce {
			continue
		}
		if last != before {
			t.mutex.Lock()
			t.lastChange = last
			t.mutex.Unlock()
			t.announce()
		}
		return err
	}
}
