package radio

import (
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/fec"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/navtex"
)

// A Broadcast is a text to send in mode B.
type Broadcast struct {
	Text     string
	Alphabet code.Alphabet
	To       ident.ID     // empty for all stations
	Navtex   *core.Navtex // a header to frame the text with
	// Phasing is the seconds of it before the text. Zero gives 10 before a ZCZC and 4.5 otherwise.
	Phasing float64
}

// Elements returns the keying, and the characters that had no code.
func (b Broadcast) Elements() ([]bool, []code.Change) {
	folded := b.Alphabet.Fold(b.Text)
	text := folded.Text
	if b.Navtex != nil {
		text = navtex.Frame(*b.Navtex, text)
	}
	pairs := int(b.Phasing / fec.PairTime)
	switch {
	case b.Phasing != 0:
	case strings.HasPrefix(strings.TrimSpace(text), "ZCZC"):
		pairs = navtex.Phasing
	default:
		pairs = 2 * fec.MinPhasing
	}
	sender := fec.NewSender(b.To, pairs)
	keys, _ := b.Alphabet.Keys(text)
	sender.Write(keys)
	return code.Keying(sender.Close()...), folded.Changes
}
