package msi

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
)

const (
	// weatherLife is how long a weather warning lasts unheard. Each is for a day at most, and is replaced and never cancelled.
	weatherLife = 24 * time.Hour
	// No station goes on sending a warning this long after its end, so an expiry with no year must be next year's.
	longAfterExpiry = 60 * 24 * time.Hour
)

// Applies reports whether a message with a Warning is one to list: not a routine forecast, nor a plain broadcast that has nothing of a warning.
func Applies(m core.Message) bool {
	w := m.Warning
	hasSubstance := len(w.Shapes) > 0 || w.Number != 0 || len(w.Cancels) > 0 || slices.Contains(w.Doubts, core.UnreadablePosition)
	if m.Navtex == nil {
		return hasSubstance || w.Vital
	}
	return m.Navtex.Subject != forecast && m.Navtex.Subject != noMessages || w.Vital || w.Number != 0
}

// InForce returns those of some messages, each with a Warning, that are not cancelled, have not expired, and were heard within some time.
// Of several copies of one warning it returns the best. One that a hook has dropped is left out, but still cancels others.
func InForce(messages []core.Message, now time.Time, heardWithin time.Duration) (inForce []core.Message) {
	all := gatherCopies(slices.DeleteFunc(slices.Clone(messages), func(m core.Message) bool { return !Applies(m) }))
	for _, canceller := range messages {
		for _, reference := range canceller.Warning.Cancels {
			cancel(all, canceller, reference)
		}
	}
	for _, w := range all {
		live := slices.DeleteFunc(slices.Clone(w.copies), func(m core.Message) bool { return m.Marked(core.Dropped) || w.isCancelled(m) })
		if len(live) == 0 {
			continue
		}
		best := slices.MinFunc(live, byQuality)
		life := heardWithin
		if best.Navtex != nil && (best.Navtex.Subject == meteorologicalWarning || best.Navtex.Subject == forecast) {
			life = min(life, weatherLife)
		}
		best.LastHeard = heard(slices.MaxFunc(live, func(a, b core.Message) int { return heard(a).Compare(heard(b)) }))
		best.Warning = withPlausibleExpiry(best)
		expired := !best.Warning.Expires.IsZero() && !now.Before(best.Warning.Expires)
		if !expired && now.Sub(best.LastHeard) <= life {
			inForce = append(inForce, best)
		}
	}
	return inForce
}

func heard(m core.Message) time.Time {
	if m.LastHeard.After(m.Received) {
		return m.LastHeard
	}
	return m.Received
}

func withPlausibleExpiry(m core.Message) *core.Warning {
	w := *m.Warning
	if w.Expires.IsZero() || m.Received.Sub(w.Expires) <= longAfterExpiry {
		return &w
	}
	// An expiry that gives its year is the same whenever it is read.
	m.Received = m.Received.AddDate(1, 0, 0)
	if !Read(m).Expires.Equal(w.Expires) {
		w.Expires, w.Doubts = time.Time{}, append(slices.Clone(w.Doubts), core.DoubtfulExpiry)
	}
	return &w
}

// byQuality puts the first of equal copies first, so that a warning keeps its ID for as long as it can.
func byQuality(a, b core.Message) int {
	return cmp.Or(cmp.Compare(len(a.Warning.Doubts), len(b.Warning.Doubts)), cmp.Compare(a.Errors, b.Errors), cmp.Compare(a.ID, b.ID))
}

// copiesOfOne are the stored messages that are one warning: from two stations, or from before and after a receiver's 72 hours of memory.
type copiesOfOne struct {
	copies    []core.Message
	cancelled bool // by its number
	// cancelledIDs are the messages that have cancelled one of its NAVTEX IDs.
	cancelledIDs []core.Message
}

// isCancelled spares a copy that a station has issued again, under a new ID, after it cancelled the old one.
func (c *copiesOfOne) isCancelled(m core.Message) bool {
	return c.cancelled || slices.ContainsFunc(c.cancelledIDs, func(canceller core.Message) bool {
		return m.Navtex == nil || !m.Received.After(canceller.Received) || slices.Contains(canceller.Warning.Cancels, core.Reference{Navtex: m.Navtex.ID})
	})
}

func gatherCopies(messages []core.Message) (all []*copiesOfOne) {
	byWords := map[string]*copiesOfOne{}
	for _, m := range messages {
		words := wordsOf(m)
		known := byWords[words]
		for i := 0; known == nil && i < len(all); i++ {
			if slices.ContainsFunc(all[i].copies, func(other core.Message) bool { return areCopies(other, m) }) {
				known = all[i]
			}
		}
		if known == nil {
			known = &copiesOfOne{}
			all = append(all, known)
		}
		known.copies, byWords[words] = append(known.copies, m), known
	}
	return all
}

// wordsOf leaves out the NAVTEX heading, which each station writes for itself.
func wordsOf(m core.Message) string {
	words := strings.Join(strings.Fields(m.AsReceived().Text), " ")
	if m.Navtex != nil {
		return navtexHeading.ReplaceAllString(words, "")
	}
	return words
}

// areCopies needs more than a like text, since two warnings may differ in one figure. A sure difference keeps them apart.
func areCopies(a, b core.Message) bool {
	x, y := a.Warning, b.Warning
	agree := x.Number == y.Number && x.Expires.Equal(y.Expires) && slices.EqualFunc(x.Shapes, y.Shapes, sameShape)
	if agree && x.Number != 0 && len(x.Shapes) > 0 && x.Year == y.Year && sameSeries(seriesKey(x.Series), seriesKey(y.Series), false) {
		return true
	}
	isEitherDamaged := a.Errors+b.Errors+len(a.Doubtful)+len(b.Doubtful) > 0 || !a.Whole() || !b.Whole()
	sameID := a.Navtex != nil && b.Navtex != nil && a.Navtex.ID == b.Navtex.ID && sameChannel(a, b)
	return sameID && isEitherDamaged && navtex.Compare(a.AsReceived(), b.AsReceived()) != navtex.Unrelated
}

func sameChannel(a, b core.Message) bool {
	return a.Frequency == b.Frequency || a.Frequency == 0 || b.Frequency == 0
}

func sameStation(a, b core.Message) bool {
	return a.Navtex != nil && b.Navtex != nil && a.Navtex.Station != string(lost) && a.Navtex.Station == b.Navtex.Station && sameChannel(a, b)
}

// cancel ends what a reference names. If that leaves a choice between two warnings, it ends neither.
func cancel(all []*copiesOfOne, canceller core.Message, reference core.Reference) {
	var named []*copiesOfOne
	for _, w := range all {
		isCanceller := slices.ContainsFunc(w.copies, func(m core.Message) bool { return m.Warning == canceller.Warning })
		if !isCanceller && slices.ContainsFunc(w.copies, func(m core.Message) bool { return names(canceller, reference, m) }) {
			named = append(named, w)
		}
	}
	// A station may send one number in several parts, or amend its text. Two stations may each have a series of one name.
	if len(named) > 1 {
		named = slices.DeleteFunc(named, func(w *copiesOfOne) bool {
			return !slices.ContainsFunc(w.copies, func(m core.Message) bool { return sameStation(canceller, m) })
		})
	}
	isExact := reference.Year != 0 && len(seriesKey(reference.Series)) > 0
	if len(named) > 1 && !isExact {
		return
	}
	for _, w := range named {
		if reference.Navtex == "" {
			w.cancelled = true
		} else {
			w.cancelledIDs = append(w.cancelledIDs, canceller)
		}
	}
}

func names(canceller core.Message, reference core.Reference, m core.Message) bool {
	if reference.Navtex != "" {
		// An ID comes round again after 99 messages.
		isEarlier := !m.Received.After(canceller.Received)
		return m.Navtex != nil && m.Navtex.ID == reference.Navtex && isEarlier && sameChannel(canceller, m) && !prepare(m.AsReceived()).hasDoubtfulID()
	}
	w := m.Warning
	if w.Number == 0 || w.Number != reference.Number || w.Year != 0 && reference.Year != 0 && w.Year != reference.Year {
		return false
	}
	wanted := seriesKey(reference.Series)
	if len(wanted) == 0 {
		wanted = seriesKey(canceller.Warning.Series)
	}
	if len(wanted) == 0 {
		return sameStation(canceller, m)
	}
	return sameSeries(wanted, seriesKey(w.Series), sameStation(canceller, m))
}
