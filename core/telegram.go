package core

import "time"

// A Telegram is what the telex switch knows of a text besides its words.
type Telegram struct {
	// Origin is the routing index and number under which it was taken: "АМА102".
	Origin string    `json:"origin,omitempty"`
	Line   string    `json:"line,omitempty"` // the address of the line that it came by
	Taken  time.Time `json:"taken,omitzero"`
	// Addresses are those that this copy carries.
	Addresses string `json:"addresses,omitempty"`
	Remark    string `json:"remark,omitempty"` // ends the heading of one that is returned
	// Note marks a repeat, and is printed after the addresses.
	Note string `json:"note,omitempty"`
	// Circulars are the addresses, with their exclusions, for which another site has sent this copy to the centre itself.
	Circulars []string `json:"circulars,omitempty"`
	// Served lists the places that other centres have sent those circulars to.
	Served []string `json:"served,omitempty"`
	// LeftOut lists, for each of those circulars, the places that they have left out of it.
	LeftOut map[string][]string `json:"left_out,omitempty"`
	// Failure is set on the report that a telegram was not delivered.
	Failure *Failure `json:"failure,omitempty"`
}

// A Failure describes a copy of a telegram that was not delivered.
type Failure struct {
	To       string   `json:"to"`
	Priority Priority `json:"priority"`
	Length   int      `json:"length"`
	Expired  bool     `json:"expired,omitempty"`
	Reason   string   `json:"reason"`
}
