package station

import (
	"encoding/json"
	"errors"
	"time"

	"github.com/sitorgate/sitorgate/core/internal/clock"
	"github.com/sitorgate/sitorgate/core/store"
)

// A clockRecord is a clock.Record as it is stored and exported. Its names are promised.
type clockRecord struct {
	Seen    time.Time `json:"seen"`
	Suspect time.Time `json:"suspect,omitzero"`
}

// No script can have the owner's name.
const clockOwner, clockKey = "/station", "clock"

// A clockMemory implements clock.Memory.
type clockMemory struct{ store *store.Store }

func (m clockMemory) Load() (clock.Record, error) {
	var record clockRecord
	stored, err := m.store.Value(clockOwner, clockKey)
	if err == nil {
		err = json.Unmarshal(stored, &record)
	} else if errors.Is(err, store.ErrNotFound) {
		err = nil
	}
	return clock.Record(record), err
}

func (m clockMemory) Save(record clock.Record) error {
	encoded, err := json.Marshal(clockRecord(record))
	if err != nil {
		return err
	}
	return m.store.SetValue(clockOwner, clockKey, encoded)
}
