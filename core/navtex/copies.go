package navtex

import (
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/internal/editdistance"
)

// Memory is how long a message suppresses its repeats (IMO NAVTEX Manual).
const Memory = 72 * time.Hour

// goodErrorRate is the rate under which a message counts as received (IMO MSC.148(77)).
const goodErrorRate = 0.04

// A Relation says what a new copy is to one already held.
type Relation uint8

// The relations.
const (
	Unrelated Relation = iota // another message, even if its ID is the same
	Duplicate                 // nothing new
	Polished                  // a little better than a copy that was good enough
	Better                    // worth telling of: the held copy was cut short or badly damaged
)

// Compare relates a new NAVTEX message to one received within Memory.
func Compare(held, fresh core.Message) Relation {
	if fresh.Navtex.Serial == alwaysShownSerial || differencesInID(held.Navtex.ID, fresh.Navtex.ID) > 0 || !sameText(held, fresh) {
		return Unrelated
	}
	return improvement(held, fresh)
}

func improvement(held, fresh core.Message) Relation {
	heldGood, freshGood := goodCharacters(held), goodCharacters(fresh)
	const noticeable = 0.02 // of the text
	switch {
	case received(held):
		if received(fresh) && fresh.ErrorRate < held.ErrorRate {
			return Polished
		}
		return Duplicate
	case received(fresh) || freshGood > heldGood*(1+noticeable):
		return Better
	}
	return Duplicate
}

func received(m core.Message) bool {
	return m.ErrorRate < goodErrorRate && m.Whole()
}

func goodCharacters(m core.Message) float64 {
	return float64(len([]rune(m.Text))) * (1 - m.ErrorRate)
}

func differencesInID(a, b string) (count int) {
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] && a[i] != unknown && b[i] != unknown {
			count++
		}
	}
	return count
}

// sameText guards against two stations, or two days, using one ID. The texts may
// differ by what reception explains and no more: a digit may be all that has changed.
func sameText(held, fresh core.Message) bool {
	const worst = 0.35
	short, long := held, fresh
	if len(short.Text) > len(long.Text) {
		short, long = long, short
	}
	allowed := 2 * (held.ErrorRate + fresh.ErrorRate)
	a, b := combinations(short.Text), combinations(long.Text)
	limit := int(min(allowed, worst)*float64(len(a)) + 0.8)
	rules := editdistance.Rules[code.Signal]{
		Wildcard:   new(code.Mutilated), // it may have been any signal, or a shift
		LacksStart: short.Marked(core.DamagedHeader),
		LacksEnd:   short.Marked(core.Incomplete),
		Limit:      limit,
	}
	return editdistance.Of(a, b, rules) <= limit
}

// combinations undoes the shifts, since one lost shift changes a whole run of characters.
func combinations(text string) []code.Signal {
	var signals []code.Signal
	for _, r := range strings.Join(strings.Fields(text), " ") {
		var key code.Key
		for _, alphabet := range []code.Alphabet{code.APLink, code.MTK2, code.US} {
			if key.Signal == code.Mutilated {
				key, _ = alphabet.Key(r)
			}
		}
		signals = append(signals, key.Signal)
	}
	return signals
}
