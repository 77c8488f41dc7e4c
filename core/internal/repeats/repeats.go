// Package repeats finds the stored NAVTEX message that a fresh one repeats, and keeps the best text of the two.
package repeats

import (
	"cmp"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/store"
)

// A Match is what a fresh message is to those that are stored.
type Match struct {
	Relation navtex.Relation
	// Message is the fresh one if that is Unrelated. Otherwise it is the stored one, as it should now be.
	Message core.Message
}

// Find compares a message with those received within navtex.Memory of it. The style is that of the radio that heard it.
func Find(records *store.Store, fresh core.Message, style navtex.Style) (Match, error) {
	unrelated := Match{navtex.Unrelated, fresh}
	if !navtex.Mergeable(fresh) {
		return unrelated, nil
	}
	// A copy whose header was lost is stored as a plain broadcast.
	for _, kind := range []core.Kind{core.KindNavtex, core.KindFEC} {
		recent, err := records.Messages(store.Query{Kind: kind, Newest: true, Since: fresh.Received.Add(-navtex.Memory), Until: fresh.Received.Add(navtex.Memory)})
		if err != nil {
			return unrelated, err
		}
		for _, held := range recent {
			if !navtex.MayRepeat(held, fresh) {
				continue
			}
			if held.Evidence, err = records.Evidence(held.ID); err != nil {
				return unrelated, err
			}
			if best, relation := navtex.Merge(held.AsReceived(), fresh, style); relation != navtex.Unrelated {
				return Match{relation, updated(held, best, relation)}, nil
			}
		}
	}
	return unrelated, nil
}

func updated(held, best core.Message, relation navtex.Relation) core.Message {
	best.Frequency = cmp.Or(held.Frequency, best.Frequency) // a copy on another channel does not move a message that hooks have seen
	switch relation {
	case navtex.Better:
		best.ID, best.Revision = held.ID, held.Revision+1
		best.Mark(core.BetterCopy)
		return best
	case navtex.Polished:
		return polished(held, best)
	default:
		return held
	}
}

// polished mends the text as it was received, and leaves what the hooks made of it.
func polished(held, best core.Message) core.Message {
	if best.Marked(core.Merged) {
		held.Copies = best.Copies
		held.Mark(core.Merged)
	}
	held.Marks = slices.DeleteFunc(slices.Clone(held.Marks), func(m core.Mark) bool { return m == core.MaybeCyrillic || m == core.Gap })
	for _, ofTheText := range []core.Mark{core.Cyrillic, core.MaybeCyrillic, core.Gap} {
		if best.Marked(ofTheText) {
			held.Mark(ofTheText)
		}
	}
	held.Quality, held.Doubtful, held.Evidence = best.Quality, best.Doubtful, best.Evidence
	if held.Original != "" {
		held.Original = best.Text
	} else {
		held.Text = best.Text
	}
	return held
}

// KeepEvidence stores what a later repeat of a saved message would be merged with.
func KeepEvidence(tx *store.Tx, message core.Message) error {
	if !navtex.Mergeable(message) {
		return nil
	}
	return tx.KeepEvidence(message, message.Received.Add(-navtex.Memory))
}
