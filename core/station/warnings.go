package station

import (
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/warnings"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/store"
)

// WarningConfig says how warnings are kept and measured.
type WarningConfig struct {
	// HeardWithin is how long one stays in force with no repeat; 72 hours if zero.
	HeardWithin time.Duration
	// Position is the station's, if it never moves. SetPosition then changes nothing.
	Position *core.Position
	Stations navtex.Stations
}

// Warnings returns the messages whose warnings are in force, with their Range from where the station is now.
// The nearest come first, and those with no range last, unless they are vital.
// The list changes with each Activity that has a Message, and also as time passes and the station moves.
func (s *Station) Warnings() ([]core.Message, error) { return s.warnings.InForce(time.Now()) }

// Position returns nil if the station does not know where it is, or has not been told for ten minutes.
func (s *Station) Position() *core.Fix { return s.warnings.Position() }

// SetPosition reports where the station is now. It may wait for the disk.
func (s *Station) SetPosition(source string, position core.Position) error {
	return s.warnings.SetPosition(source, position)
}

// StoredWarnings returns what Warnings and Position would, for a program that has only a station's store.
func StoredWarnings(records *store.Store, config WarningConfig) ([]core.Message, *core.Fix, error) {
	keeper := warnings.New(records)
	keeper.Configure(warnings.Config(config))
	inForce, err := keeper.InForce(time.Now())
	return inForce, keeper.Position(), err
}
