// Package warning reads a maritime safety text: the places that it names, its number, its expiry and what it cancels.
package warning

import (
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/msi"
)

// Read returns what can be understood of a message as it was received. Its Received time supplies a missing month or year.
// Nothing is guessed in silence: what cannot be read, or was received in doubt, becomes a core.Doubt.
func Read(message core.Message) *core.Warning { return msi.Read(message) }
