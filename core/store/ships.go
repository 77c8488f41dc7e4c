package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

// A ShipNote is something that a ship has told the station about itself, kept as JSON.
type ShipNote string

// The notes.
const (
	Position ShipNote = "position"
	Watch    ShipNote = "watch" // when and where it listens
)

// shipNotesOwner and the form of the keys are those of format 2, so that an edited copy of
// an earlier release's dialogue, which writes them as its own values, still agrees with these methods.
const shipNotesOwner = "coast"

func (note ShipNote) key(callsign string) (string, error) {
	if note != Position && note != Watch {
		return "", fmt.Errorf("%.40q is not a note about a ship: use %s or %s", note, Position, Watch)
	}
	return string(note) + ":" + strings.ToUpper(callsign), nil
}

// ShipNote returns a note about a ship, or nothing if there is none.
func (s *Store) ShipNote(callsign string, note ShipNote) ([]byte, error) {
	key, err := note.key(callsign)
	if err != nil {
		return nil, err
	}
	value, err := s.Value(shipNotesOwner, key)
	if errors.Is(err, ErrNotFound) {
		return nil, nil
	}
	return value, err
}

// SetShipNote keeps a note about a ship. An empty value removes it.
func (s *Store) SetShipNote(callsign string, note ShipNote, value []byte) error {
	key, err := note.key(callsign)
	if err != nil {
		return err
	}
	if len(value) > 0 && !json.Valid(value) {
		return fmt.Errorf("a ship's %s must be JSON", note)
	}
	return s.SetValue(shipNotesOwner, key, value)
}
