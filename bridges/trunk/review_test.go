package trunk

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// textOf takes each record as "SITE STATE MOVES", and the site that it is for if it is on the trunk. The review is north's.
// Each site's clock is behind the last one's.
func textOf(t *testing.T, records ...string) text {
	var all []core.ShipRecord
	expires := time.Now().Add(time.Hour)
	for i, line := range records {
		r := core.ShipRecord{Ship: "UFGE", Delivery: core.Delivery{To: "mailbox:UFGE", Expires: expires}}
		d, to := &r.Delivery, ""
		_, err := fmt.Sscan(line+" -", &r.Site, &d.State, &d.Moves, &to)
		testkit.Must(t, err)
		d.FirstKey, d.Created = "key", time.Now().Add(-time.Minute-time.Duration(i)*time.Second)
		r.Store = r.Site
		if r.Site == "north" {
			r.Site, r.Store = "", ""
		}
		if to != "-" {
			d.To = addressAt(to, d.To)
		}
		if isPassedOn(r) && to != "old" {
			d.PassedTo = to
		}
		all = append(all, r)
	}
	return textsOf(all)[0]
}

func TestWhatASiteDoesWithAShipsText(t *testing.T) {
	now := time.Now()
	souths := map[string]siteStatus{
		"there":      {Store: "south", confirmed: true},
		"away":       {Store: "south", Lost: now, confirmed: true},
		"gone first": {Store: "south", Lost: now.Add(-5 * time.Minute), confirmed: true},
		"long away":  {Store: "south", Lost: now.Add(-time.Hour)},
		"cut off":    {Store: "south", Lost: now},
		"wiped":      {Store: "new", confirmed: true},
	}
	for _, example := range []struct{ south, lastCalled, records, want string }{
		{"there", "north", "north queued 0", ""},
		{"there", "south", "north queued 0", "redirect trunk:south/mailbox:UFGE"},
		{"there", "north", "north delivered 1 south, south queued 2", ""},
		{"there", "north", "south delivered 0, north queued 2", "cancel mailbox:UFGE"},
		{"there", "north", "north queued 2, north queued 4", "drop trunk:north/mailbox:UFGE"},
		{"there", "north", "north queued 1 south", ""},
		{"away", "south", "north queued 1 south", ""},
		{"away", "south", "south queued 0", ""},
		{"away", "north", "north queued 0", "mark mailbox:UFGE"},
		{"gone first", "north", "north queued 0", ""},
		{"gone first", "north", "north queued 1 south", "redirect mailbox:UFGE"},
		{"away", "north", "south queued 0", "take over mailbox:UFGE marked"},
		{"away", "north", "north delivered 1 south", "take over mailbox:UFGE marked"},
		{"away", "north", "north delivered 1 west, west delivered 3 south", "take over mailbox:UFGE marked"},
		{"away", "north", "north delivered 1 south, south delivered 2", ""},
		{"away", "north", "north delivered 1 south, south delivered 3 west, west queued 4", ""},
		{"away", "north", "south queued 0, north delivered 3 old", ""},
		{"cut off", "north", "south queued 0", ""},
		{"long away", "south", "south queued 0", "take over mailbox:UFGE marked"},
		{"wiped", "south", "north delivered 1 south", "take over mailbox:UFGE marked"},
		{"wiped", "south", "north delivered 1 south, south queued 2", "take over mailbox:UFGE marked"},
		{"wiped", "west", "south queued 0, north delivered 3 west", ""},
	} {
		r := &review{site: "north", ship: core.Ship{ID: "PEARDBY", Callsign: "UFGE"}, hasAsked: true, called: example.lastCalled == "north"}
		r.claims = []siteClaim{{example.lastCalled, claim{Transmits: true, Heard: 1}}, {"north", claim{Transmits: true}}, {"south", claim{Transmits: true}}}
		r.mayBeTaken = func(core.Delivery) bool { return false }
		r.status = func(site string) siteStatus {
			if site == "south" {
				return souths[example.south]
			}
			return siteStatus{Store: site, confirmed: true}
		}
		var got []string
		for _, s := range r.decide(textOf(t, strings.Split(example.records, ", ")...)) {
			got = append(got, string(s.action), string(s.delivery.To))
			if s.delivery.Offers > 0 {
				got = append(got, "marked")
			}
		}
		if strings.Join(got, " ") != example.want {
			t.Errorf("%+v: got %q", example, got)
		}
	}
}
