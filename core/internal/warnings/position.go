package warnings

import (
	"encoding/json"
	"fmt"
	"math"
	"time"

	"github.com/sitorgate/sitorgate/core"
)

const (
	// fixLife is how long a reported position stands. At 20 knots it is then 3 miles out.
	fixLife = 10 * time.Minute
	// saveEvery spares a memory card. The stored position is for commands that run beside the station.
	saveEvery = 2 * time.Minute
	// No script can have the owner's name.
	fixOwner, fixKey = "/station", "position"
)

// Position is as the station's.
func (k *Keeper) Position() *core.Fix {
	if fixed := k.config.Load().Position; fixed != nil {
		return &core.Fix{Position: *fixed, Source: "config"}
	}
	if fix := k.fix.Load(); fix != nil && time.Since(fix.Time).Abs() < fixLife {
		return new(*fix)
	}
	return nil
}

// SetPosition is as the station's.
func (k *Keeper) SetPosition(source string, position core.Position) error {
	if !(math.Abs(position.Latitude) <= 90 && math.Abs(position.Longitude) <= 180) {
		return fmt.Errorf("latitude %v and longitude %v are no place on earth: latitude runs from -90 to 90, and longitude from -180 to 180", position.Latitude, position.Longitude)
	}
	fix := core.Fix{Position: position, Source: source, Time: time.Now()}
	k.fix.Store(&fix)
	k.saving.Lock()
	defer k.saving.Unlock()
	if time.Since(k.saved) < saveEvery {
		return nil
	}
	k.saved = fix.Time
	encoded, err := json.Marshal(fix)
	if err == nil {
		// A full disk is reported by the store's health, and the position holds without it.
		_ = k.store.SetValue(fixOwner, fixKey, encoded)
	}
	return err
}

// loadFix leaves the position unknown if none can be read.
func (k *Keeper) loadFix() {
	var fix core.Fix
	if stored, err := k.store.Value(fixOwner, fixKey); err == nil && json.Unmarshal(stored, &fix) == nil {
		k.fix.Store(&fix)
	}
}
