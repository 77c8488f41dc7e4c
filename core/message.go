// Package core holds the few types that the station, its hooks and its bridges share.
package core

import (
	"cmp"
	"slices"
	"strings"
	"time"
	"unicode"
)

// Kind says what sort of traffic a Message is.
type Kind string

// The kinds of message.
const (
	KindNavtex Kind = "navtex"
	KindFEC    Kind = "fec"    // any other broadcast
	KindARQ    Kind = "arq"    // the text of a link
	KindText   Kind = "text"   // submitted by a script or plugin
	KindMail   Kind = "mail"   // email for a ship
	KindShip   Kind = "ship"   // a text that a ship has handed in
	KindReport Kind = "report" // the station's own word that a delivery failed

	KindTelegram Kind = "telegram" // taken by the telex switch
)

// Kinds returns them all.
func Kinds() []Kind {
	return []Kind{KindNavtex, KindFEC, KindARQ, KindText, KindMail, KindShip, KindReport, KindTelegram}
}

// A Mark is something the station knows about a message that its text does not show.
type Mark string

// The marks.
const (
	Incomplete    Mark = "incomplete"     // its end was not received
	DamagedHeader Mark = "damaged-header" // its start was mutilated or missed
	Gap           Mark = "gap"            // reception broke off in it, so that text may be missing, or be another message's
	BetterCopy    Mark = "better-copy"    // it replaces a worse copy
	Merged        Mark = "merged"         // its text is the sum of damaged copies
	HookFailed    Mark = "hook-failed"    // a hook gave no answer for it
	Dropped       Mark = "dropped"        // a hook stopped it from being routed
	Cyrillic      Mark = "mtk2"           // it was read as MTK-2, which its text showed it to be
	MaybeCyrillic Mark = "maybe-mtk2"     // some of its figures may be Cyrillic letters
	Alarm         Mark = "alarm"          // whoever brought it in wants the operator alerted
)

// A Message is a text that reached the station.
type Message struct {
	ID       int64     `json:"id"`
	Received time.Time `json:"received"`
	Kind     Kind      `json:"kind"`
	Source   string    `json:"source"` // the name of the radio or bridge
	From     string    `json:"from,omitempty"`
	To       string    `json:"to,omitempty"`
	Subject  string    `json:"subject,omitempty"`
	Text     string    `json:"text"`
	// Original is the text as it was received, if a hook has changed it.
	Original string `json:"original,omitempty"`
	// Unedited holds the rest of what a hook can change, as it was received. It is set if that differs, or if there are tags.
	Unedited *Unedited `json:"unedited,omitempty"`
	Cause    int64     `json:"cause,omitempty"`    // the ID of the message whose hook brought this one in
	Revision int       `json:"revision,omitempty"` // how often a better copy has replaced it
	// Copies are the texts, each as it was received, that were merged into this one.
	Copies []string `json:"copies,omitempty"`
	Marks  []Mark   `json:"marks,omitempty"`
	Tags   []string `json:"tags,omitempty"` // set by hooks
	// Doubtful holds the places of the characters, as received, that were printed but may be wrong.
	Doubtful []int     `json:"doubtful,omitempty"`
	Navtex   *Navtex   `json:"navtex,omitempty"`
	Envelope *Envelope `json:"envelope,omitempty"`
	// Warning is what was understood of a NAVTEX message, or of a broadcast that is a warning.
	Warning *Warning `json:"warning,omitempty"`
	// LastHeard is when the latest repeat of it came, if any has.
	LastHeard time.Time `json:"last_heard,omitzero"`
	Quality
	// Evidence is the Odds of its characters' events, by which damaged copies are merged. It is stored apart.
	Evidence string `json:"-"`
}

// Unedited is a message's subject and tags before any hook had seen it.
type Unedited struct {
	Subject string   `json:"subject,omitempty"`
	Tags    []string `json:"tags,omitempty"`
	NoText  bool     `json:"no_text,omitempty"` // it came with none, which Original cannot say
}

// An Envelope says where a message's sender wants it to go. Routes and hooks start from it.
type Envelope struct {
	To       []Address `json:"to"`
	Priority Priority  `json:"priority"`
	MailID   string    `json:"mail_id,omitempty"` // the Message-ID of a mail that came in
	// MailDigest tells a repeat of that mail from another with the same Message-ID.
	MailDigest string `json:"mail_digest,omitempty"`
	// Expires, if set, is the latest expiry of what it is routed to. A station that passes a delivery on sets it.
	Expires time.Time `json:"expires,omitzero"`
	Handling
}

// Quality describes how well a text was received.
type Quality struct {
	Errors int `json:"errors"` // characters printed as the error character
	// ErrorRate, from 0 to 1, also counts the chance that each other character is wrong.
	ErrorRate float64 `json:"error_rate"`
	SNR       float64 `json:"snr"`              // dB in 2500 Hz
	Centre    float64 `json:"centre,omitempty"` // Hz
	// Frequency is that of the radio channel, in Hz, if the radio knows it.
	Frequency float64 `json:"frequency,omitempty"`
}

// Navtex is the header of a NAVTEX message. A part that was not received is "*".
type Navtex struct {
	ID          string `json:"id"` // station, subject and serial: "EE39"
	Station     string `json:"station"`
	Subject     string `json:"subject"`
	SubjectName string `json:"subject_name"`
	Serial      string `json:"serial"`
	// StationName is the transmitter's, if the config or a list of stations tells it.
	StationName string `json:"station_name,omitempty"`
}

// AsReceived returns the message without a hook's changes to its text, subject and tags.
func (m *Message) AsReceived() Message {
	received := *m
	received.Text, received.Original = cmp.Or(m.Original, m.Text), ""
	if m.Unedited != nil {
		received.Subject, received.Tags, received.Unedited = m.Unedited.Subject, m.Unedited.Tags, nil
		if m.Unedited.NoText {
			received.Text = ""
		}
	}
	return received
}

// DoubtfulWords returns each word that was received with a doubtful character, unless a hook has taken it out.
func (m *Message) DoubtfulWords() (words []string) {
	text, end := []rune(m.AsReceived().Text), -1
	for _, place := range m.Doubtful {
		if place <= end || place >= len(text) {
			continue
		}
		// A doubtful space joins the words on either side of it.
		start := place
		for start > end+1 && !unicode.IsSpace(text[start-1]) {
			start--
		}
		end = place
		for end+1 < len(text) && !unicode.IsSpace(text[end+1]) {
			end++
		}
		if word := strings.TrimSpace(string(text[start : end+1])); word != "" && strings.Contains(m.Text, word) {
			words = append(words, strings.Join(strings.Fields(word), " "))
		}
	}
	return words
}

// Marked reports whether the message has a mark.
func (m *Message) Marked(mark Mark) bool { return slices.Contains(m.Marks, mark) }

// Whole reports whether it was received from its start to its end with no gap. It may still have errors.
func (m *Message) Whole() bool {
	return !m.Marked(Incomplete) && !m.Marked(DamagedHeader) && !m.Marked(Gap)
}

// Mark adds a mark, once.
func (m *Message) Mark(mark Mark) {
	if !m.Marked(mark) {
		m.Marks = append(m.Marks, mark)
	}
}
