package arq

import "github.com/sitorgate/sitorgate/core/ident"

// EventKind says what an Event reports.
type EventKind uint8

// The kinds of event. Every Call, and every Connected, is followed by one Ended.
const (
	Connected EventKind = iota + 1
	Received            // Rune is the next character from the far end
	GotTurn
	LostTurn
	Rephasing
	Rephased
	Cycle // one has passed on a link that is connected
	Ended
)

// An Event is something that happened on a link.
type Event struct {
	Kind EventKind
	Rune rune
	// For Connected. A caller with a 4-signal call does not say who it is (§ 3.6).
	Peer, Called ident.ID
	Offered      bool    // for GotTurn: the far end sent +?, and we did not break in
	Outcome      Outcome // for Ended
	Counts       Counts  // as they then stood
}

// Counts are a link's totals. Characters are those of the folded text, a line end being one.
type Counts struct {
	Queued       int `json:"queued"`
	Acknowledged int `json:"acknowledged"`
	Received     int `json:"received"`
	Repeats      int `json:"repeats"` // cycles spent repeating
}

// An Outcome is how a link or a call ended.
type Outcome string

// The outcomes.
const (
	HungUp        Outcome = "hung-up"
	PeerHungUp    Outcome = "peer-hung-up"
	Idled         Outcome = "idle"
	Lost          Outcome = "lost"
	NoAnswer      Outcome = "no-answer"
	PeerBusy      Outcome = "busy"
	WrongChecksum Outcome = "wrong-checksum"
	Unidentified  Outcome = "unidentified"
	Aborted       Outcome = "aborted"
)

// Orderly reports whether the link ended by the end-of-communication procedure.
func (o Outcome) Orderly() bool { return o == HungUp || o == PeerHungUp || o == Idled }

// Explain puts the outcome into words.
func (o Outcome) Explain() string {
	return map[Outcome]string{
		HungUp:        "this station hung up",
		PeerHungUp:    "the other station hung up",
		Idled:         "the link was idle for too long",
		Lost:          "the link was lost",
		NoAnswer:      "no answer in 58 s of calling: check the ID, the frequency, the sideband and that the transmitter keys",
		PeerBusy:      "the station is busy restoring another link: call again in a minute",
		WrongChecksum: "the station that answered gave a wrong check-sum, so it is not the one called",
		Unidentified:  "the signal was lost during identification",
		Aborted:       "the radio was stopped",
	}[o]
}

// Events returns what has happened since it was last called.
func (e *Engine) Events() []Event {
	events := e.events
	e.events = nil
	return events
}

// Counts returns the present link's totals.
func (e *Engine) Counts() Counts { return e.link.counts }

func (e *Engine) emit(event Event) {
	event.Counts = e.link.counts
	e.events = append(e.events, event)
}

func (e *Engine) setTurn(ours bool) {
	if e.link.hasTurn != ours {
		e.link.hasTurn = ours
		e.emit(Event{Kind: map[bool]EventKind{true: GotTurn, false: LostTurn}[ours], Offered: ours && e.link.inbox.offered})
	}
}
