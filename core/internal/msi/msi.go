// Package msi reads maritime safety information: the places that a text names, its number, its expiry and what it cancels.
// The forms are those of the joint IMO/IHO/WMO manual on maritime safety information (S-53), and those that services use in its place.
//
// Nothing is guessed in silence. What cannot be read, or was received in doubt, becomes a core.Doubt.
package msi

import (
	"regexp"
	"slices"

	"github.com/sitorgate/sitorgate/core"
)

// These are NAVTEX subject letters.
const meteorologicalWarning, searchAndRescue, forecast, noMessages = "B", "D", "E", "Z"

// Read returns what can be understood of a message as it was received. Its Received time supplies a missing month or year.
func Read(message core.Message) *core.Warning {
	t := prepare(message.AsReceived())
	w := &core.Warning{Vital: isVital(t, message.Navtex)}
	own := t.ownNumber()
	t.ownYear = own.Year
	w.Series, w.Number, w.Year = own.Series, own.Number, own.Year
	places := t.places()
	w.Shapes = t.shapes(places)
	if slices.ContainsFunc(places, func(p place) bool { return p.unreadable }) {
		addDoubt(w, core.UnreadablePosition)
	}
	if slices.ContainsFunc(w.Shapes, func(s core.Shape) bool { return s.Doubtful }) {
		addDoubt(w, core.DoubtfulPosition)
	}
	if t.lacksText() {
		addDoubt(w, core.TextMissing)
	}
	t.readCancellations(w)
	return w
}

func addDoubt(w *core.Warning, doubt core.Doubt) {
	if !slices.Contains(w.Doubts, doubt) {
		w.Doubts = append(w.Doubts, doubt)
	}
}

var (
	vitalWords = regexp.MustCompile(`\b(?:MAYDAY|DISTRESS|OVERBOARD|PAN.PAN|SHARP LOOKOUT|TSUNAMI|HURRICANE|TYPHOON|CYCLONE|SEARCH AND RESCUE|SAR|SARWARN|MEDEVAC|OVERDUE|` +
		`ASSIST IF POSSIBLE|PERSONS? IN (?:THE )?WATER|GALES?|STORM (?:WARNINGS?|FORCE))\b|ШТОРМ|БЕДСТВ`)
	// These use the same words for nothing urgent.
	calmWords = regexp.MustCompile(`\bNO (?:NEAR )?(?:GALES?|STORM)\b|\b(?:GALE|STORM) WARNINGS?\W*(?:NIL|NONE)\b|\b(?:RESCUE|SAR) EXERCISE`)
)

// isVital counts a NAVTEX subject that is in doubt, since it may have been one of these.
func isVital(t *text, header *core.Navtex) bool {
	const mostUrgentSerial = "00"
	if header != nil {
		if slices.Contains([]string{meteorologicalWarning, searchAndRescue, string(lost)}, header.Subject) || header.Serial == mostUrgentSerial || t.hasDoubtfulID() {
			return true
		}
	}
	return vitalWords.MatchString(calmWords.ReplaceAllString(t.flat, " "))
}
