package station

import (
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/store"
)

// earlierCopy finds the stored NAVTEX message that a fresh one repeats, and the best text that the two give.
func (s *Station) earlierCopy(fresh core.Message) (held, best core.Message, _ navtex.Relation, err error) {
	if !navtex.Mergeable(fresh) {
		return held, fresh, navtex.Unrelated, nil
	}
	var recent []core.Message
	for _, kind := range []core.Kind{core.KindNavtex, core.KindFEC} {
		some, err := s.store.Messages(store.Query{Kind: kind, Newest: true, Since: fresh.Received.Add(-navtex.Memory), Until: fresh.Received.Add(navtex.Memory)})
		if recent = append(recent, some...); err != nil {
			return held, fresh, navtex.Unrelated, err
		}
	}
	var style navtex.Style
	if i := slices.IndexFunc(s.config.Radios, func(r RadioConfig) bool { return r.Name == fresh.Source }); i >= 0 {
		options := s.config.Radios[i].Receiver.FEC
		style = navtex.Style{Alphabet: options.Alphabet, ErrorCharacter: options.ErrorCharacter}
	}
	for _, held := range recent {
		if !navtex.MayRepeat(held, fresh) {
			continue
		}
		if held.Evidence, err = s.store.Evidence(held.ID); err != nil {
			break
		}
		if best, relation := navtex.Merge(held.AsReceived(), fresh, style); relation != navtex.Unrelated {
			return held, best, relation, nil
		}
	}
	return held, fresh, navtex.Unrelated, err
}

// polish mends a stored message without routing it again.
func (s *Station) polish(held, best core.Message) error {
	if best.Marked(core.Merged) {
		held.Copies = best.Copies
		held.Mark(core.Merged)
	}
	if held.Quality, held.Doubtful, held.Evidence = best.Quality, best.Doubtful, best.Evidence; held.Original != "" {
		held.Original = best.Text
	} else {
		held.Text = best.Text
	}
	return s.store.Write(func(tx *store.Tx) error {
		if err := tx.UpdateMessage(held); err != nil {
			return err
		}
		return keepEvidence(tx, held)
	})
}

func keepEvidence(tx *store.Tx, message core.Message) error {
	if !navtex.Mergeable(message) {
		return nil
	}
	return tx.KeepEvidence(message, message.Received.Add(-navtex.Memory))
}
