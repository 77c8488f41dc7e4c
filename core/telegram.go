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
	// Relay is set on a copy for another site, whose own lists may hand it out further.
	Relay *Relay `json:"relay,omitempty"`
	// Failure is set on the report that a telegram was not delivered.
	Failure *Failure `json:"failure,omitempty"`
}

// A Relay tells another site's switch who already has a telegram, and who must not get it.
type Relay struct {
	// Circulars are what the copy's addresses stand for.
	Circulars []Circular `json:"circulars,omitempty"`
	// Served lists the places that have been sent the text, under any address.
	Served []string `json:"served,omitempty"`
}

// A Circular is an address that another site is to look up in its own lists.
type Circular struct {
	Address string `json:"address"` // with its exclusions
	// For is the copy's address that stands for it. If it is empty, that is the name of the site's centre.
	For string `json:"for,omitempty"`
	// Inner names the lists within Address's that led to the site, from the outside in. One that has no list of that name tries these.
	Inner []string `json:"inner,omitempty"`
	// Skip lists the places that are left out of this circular, and the lists that have already been asked for it.
	Skip []string `json:"skip,omitempty"`
	// Unmet lists the exclusions that have left nobody out so far. The centre that one names refuses it, if it is a slip.
	Unmet []string `json:"unmet,omitempty"`
}

// A Failure describes a copy of a telegram that was not delivered.
type Failure struct {
	To       string   `json:"to"`
	Priority Priority `json:"priority"`
	Length   int      `json:"length"`
	Expired  bool     `json:"expired,omitempty"`
	Reason   string   `json:"reason"`
}
