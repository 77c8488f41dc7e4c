package trunk

import (
	"cmp"
	"crypto/rand"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

// longAbsence is more than a restart takes. After it, a site's mail goes to another though the ship has not called there.
// A site that cannot reach the server waits as long, since the others may be serving the ship.
const longAbsence = 10 * time.Minute

// A review decides what this site does with each text that waits for one ship. It has no store and no connection.
//
// A text leaves a site only for a receipt, or once the records show its end. So it is never lost, but two sites that
// are out of touch may both give it to the ship. Each then marks it as a possible duplicate.
type review struct {
	site   string
	ship   core.Ship // with only a call sign if it is not in our register
	claims []siteClaim
	status func(site string) siteStatus
	// hasAsked means that this run has had time to ask after the other sites.
	hasAsked bool
	// called means that the ship may be on the air with us.
	called bool
	// silent are sites that count as out of touch, though they are not yet known to be away.
	silent []string
	// mayBeTaken reports whether the site that a delivery is on its way to may have it.
	mayBeTaken func(core.Delivery) bool
}

// An action is what a review has decided for one copy of a text.
type action string

const (
	cancelCopy action = "cancel" // the text has ended elsewhere
	dropTwin   action = "drop"   // we have another copy
	redirect   action = "redirect"
	takeOver   action = "take over"
	mark       action = "mark" // as a possible duplicate
)

// A step is an action, and the delivery as it is to be.
type step struct {
	action   action
	delivery core.Delivery
}

// best returns the claim of the site that serves the ship. It passes over the sites that are gone, so long as another can transmit.
func (r *review) best() siteClaim {
	// A ship with no MMSI leaves a claim only after the greeting has begun.
	unnamedCall := r.called && !r.ship.ID.Long()
	isGone := func(site string) bool { return r.isLongAway(site) || unnamedCall && r.isAway(site) }
	if isGone(r.claims[0].site) {
		for _, next := range r.claims {
			if next.Transmits && !isGone(next.site) {
				return next
			}
		}
	}
	return r.claims[0]
}

func (r *review) isOutOfTouch(site string) bool {
	return site != r.site && (!r.status(site).isPresent() || slices.Contains(r.silent, site))
}

// isAway is true of a site that the server, which we can reach, gets no answer from.
func (r *review) isAway(site string) bool {
	return site != r.site && !r.status(site).isPresent() && r.status(site).confirmed || r.isLongAway(site)
}

func (r *review) isLongAway(site string) bool {
	return site != r.site && r.hasAsked && r.status(site).isLostSince(time.Now().Add(-longAbsence))
}

// isReplaced is true of a holder whose site now has another store.
func (r *review) isReplaced(h holder) bool {
	return h.site != r.site && r.status(h.site).isPresent() && r.status(h.site).Store != h.store
}

// isAtHand is true of a holder that says itself that it has the text, and that will pass it on.
func (r *review) isAtHand(h holder) bool {
	return !isPassedOn(h.record) && !r.isOutOfTouch(h.site) && !r.isReplaced(h)
}

func (r *review) decide(x text) (steps []step) {
	held, best := x.held(), r.best()
	if len(held) == 0 {
		return r.takeOver(x)
	}
	// The copy that has moved most comes first, since the other sites go by that.
	slices.Reverse(held)
	hasMailboxCopy := false
	for _, d := range held {
		end, ended := x.endOf(d.Expires)
		sentTo, _ := splitAddress(d.To)
		switch {
		case ended:
			steps = append(steps, cancelled(d, end))
			continue
		case sentTo != "" && (sentTo == best.site || !r.isOutOfTouch(sentTo)):
			continue // it is on its way, and will follow the ship from there
		case hasMailboxCopy:
			d.To = addressAt(r.site, r.ship.Mailbox())
			steps = append(steps, step{dropTwin, d})
		case sentTo != "":
			steps = append(steps, r.takeBack(d)...)
		case best.site != r.site:
			steps = append(steps, forward(d, best)...)
		case r.isInDoubt(x):
			steps = append(steps, marked(d)...)
		}
		hasMailboxCopy = true
	}
	return steps
}

// cancelled tells nobody, since the site where the text ended has.
func cancelled(d core.Delivery, end core.ShipRecord) step {
	d.State, d.NextTry, d.LastError = core.Cancelled, time.Time{}, "another copy of it is "+string(end.Delivery.State)
	if end.Site != "" {
		d.LastError += " at " + end.Site
	}
	return step{cancelCopy, d}
}

func marked(d core.Delivery) []step {
	if d.Offers > 0 || strings.HasPrefix(d.Text, duplicateNote) {
		return nil
	}
	return []step{{mark, d}}
}

// forward moves a text only for a later call than it last moved for, so two sites that disagree cannot bounce it.
func forward(d core.Delivery, best siteClaim) []step {
	if best.Heard > d.Followed {
		d.Followed, d.Via = best.Heard, nil
	} else if d.Followed > 0 || slices.Contains(d.Via, best.site) {
		return nil
	}
	d.To = addressAt(best.site, d.To)
	d.Moves++
	return []step{{redirect, d}}
}

// takeBack returns to the mailbox a text that was on its way to a site that is out of touch.
func (r *review) takeBack(d core.Delivery) []step {
	inDoubt := r.mayBeTaken(d)
	d.To, d.Followed, d.Via = r.ship.Mailbox(), 0, nil
	d.Moves++
	if inDoubt {
		return append(marked(d), step{redirect, d})
	}
	return []step{{redirect, d}}
}

// stranded returns a holder that is away or has lost its store, if the text is live and no other has it.
func (r *review) stranded(x text) (_ holder, found bool) {
	holders := x.holders()
	if !x.isLive() || slices.ContainsFunc(holders, r.isAtHand) {
		return holder{}, false
	}
	for _, h := range slices.Backward(holders) {
		if !h.record.Partial && (r.isReplaced(h) || r.isAway(h.site) && r.best().site == r.site) {
			return h, true
		}
	}
	return holder{}, false
}

// takeOver puts a stranded text in our own mailbox.
func (r *review) takeOver(x text) []step {
	h, found := r.stranded(x)
	if !found {
		return nil
	}
	d := h.record.Delivery
	d.FirstKey, d.Number = firstKeyOf(d), d.ShipNumber()
	if h.record.Site != "" {
		d.ReportTo, d.Ref = reportsVia(h.record.Site, d.ReportTo), cmp.Or(d.Ref, max(d.MessageID, 0))
		d.MessageID = 0
		if d.Number < store.SeriesStep {
			d.Number = 0 // it is from before that site had a series, and may be in use here
		}
	}
	d.Key, d.To, d.Text, d.Created = strings.ToLower(rand.Text()), r.ship.Mailbox(), h.record.Text, time.Now()
	d.Via, d.Followed, d.PassedTo, d.Moves, d.Offers = nil, 0, "", x.newest().Delivery.Moves+2, 0
	if (r.isReplaced(h) || r.isInDoubt(x)) && len(marked(d)) > 0 {
		d.Offers = 1
	}
	return []step{{takeOver, d}}
}

// isInDoubt reports whether another site may have given the text to the ship without our knowing. A mark cannot be
// taken off, so a short absence counts only when the ship has called.
func (r *review) isInDoubt(x text) bool {
	if slices.ContainsFunc(x, func(record core.ShipRecord) bool { return record.Delivery.Offers > 0 }) {
		return true
	}
	return slices.ContainsFunc(r.claims, func(c siteClaim) bool {
		if !c.Transmits || !r.isOutOfTouch(c.site) || !r.called && !r.isLongAway(c.site) {
			return false
		}
		known := r.status(c.site)
		mayHaveItsRecord := !known.isLostSince(x[0].Delivery.Created)
		return known.Store != "" && (mayHaveItsRecord || x.hasBeenTo(c.site))
	})
}

// beforeGreeting returns only the steps that must not wait while the ship is on the air. None of them changes an address.
func (r *review) beforeGreeting(x text) (steps []step) {
	for _, d := range x.held() {
		if end, ended := x.endOf(d.Expires); ended {
			steps = append(steps, cancelled(d, end))
		} else if isInMailbox(d) && r.isInDoubt(x) {
			steps = append(steps, marked(d)...)
		}
	}
	return steps
}

// isComing reports whether a text that is not in our mailbox will soon be.
func (r *review) isComing(x text) bool {
	if r.best().site != r.site || !x.isLive() || x.isInOurMailbox() {
		return false
	}
	_, isStranded := r.stranded(x)
	return len(x.held()) > 0 || isStranded || slices.ContainsFunc(x.holders(), r.isAtHand)
}
