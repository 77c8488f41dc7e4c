package fec

import (
	"cmp"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/modeb"
	"github.com/sitorgate/sitorgate/modem"
)

// defaultStandbyAfter is in seconds.
const defaultStandbyAfter = 10

// A Receiver turns the elements of one channel into text. docs/receiver.md describes how.
type Receiver struct{ receiver *modeb.Receiver }

// NewReceiver returns a receiver in stand-by.
func NewReceiver(options Options) *Receiver {
	return &Receiver{modeb.NewReceiver(modeb.Options{
		Alphabet: options.Alphabet, RecogniseCyrillic: options.RecogniseCyrillic,
		IDs: options.IDs, Monitor: options.Monitor, Strict: options.Strict,
		SidebandKnown: options.Sideband != EitherSideband, LowerSideband: options.Sideband == Lower,
		ErrorCharacter: cmp.Or(options.ErrorCharacter, '*'),
		Patience:       max(int(cmp.Or(options.StandbyAfter, defaultStandbyAfter)/PairTime), MinPhasing),
	})}
}

// Active reports whether a mode B signal is being heard, printed or not.
func (r *Receiver) Active() bool { return r.receiver.Active() }

// Process takes elements. The events are valid until the next call. They lag by 2.5 s, or up to 12 s if the signal is weak.
func (r *Receiver) Process(elements []modem.Element) []core.Event {
	return r.receiver.Process(elements)
}

// Flush returns what is left at the end of the audio.
func (r *Receiver) Flush() []core.Event { return r.receiver.Flush() }
