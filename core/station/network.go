package station

import (
	"time"

	"github.com/sitorgate/sitorgate/core"
)

// This file is for the bridge that joins the station to others, and for those that need a ship's history there.

// SetShipsElsewhere names the ships that other stations serve, whose mail is passed on to them.
func (s *Station) SetShipsElsewhere(callsigns []string) { s.coast.SetShipsElsewhere(callsigns) }

// ShipChanges returns up to limit of this station's records that have changed after a change, in that order.
func (s *Station) ShipChanges(after int64, limit int) ([]core.ShipRecord, error) {
	return s.ledger.Changes(after, limit)
}

// LastShipChange returns the Change of this station's latest record, or 0.
func (s *Station) LastShipChange() (int64, error) { return s.ledger.LastChange() }

// KeepShipRecords stores those of another station.
func (s *Station) KeepShipRecords(records []core.ShipRecord) error { return s.ledger.Keep(records) }

// ShipCopies returns every station's record of one text for a ship.
func (s *Station) ShipCopies(callsign, firstKey string) ([]core.ShipRecord, error) {
	return s.ledger.Copies(callsign, firstKey)
}

// UnsettledShipRecords returns every station's records of the texts that may still be waiting for a ship.
func (s *Station) UnsettledShipRecords(callsign string) ([]core.ShipRecord, error) {
	return s.ledger.Unsettled(callsign, time.Now())
}

// ShipRecordsElsewhere returns other stations' records within ReplyWindow, newest first. With no call sign it returns those of all ships.
func (s *Station) ShipRecordsElsewhere(callsign string) ([]core.ShipRecord, error) {
	return s.ledger.Elsewhere(callsign, time.Now().Add(-ReplyWindow))
}
