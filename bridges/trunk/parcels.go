package trunk

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

// A parcel is what crosses the trunk, as JSON. A reader ignores fields that it does not know.
type parcel struct {
	// Key is the same at every attempt, so that the far site can know a repeat.
	Key     string       `json:"key"`
	Message core.Message `json:"message,omitzero"`
	// Sender asks for a receipt. The first release neither sets nor reads it.
	Sender *sender `json:"sender,omitempty"`
	// Receipt is set, in place of a message, on the answer to the parcel with this Key.
	Receipt *receipt `json:"receipt,omitempty"`
}

// A sender is the site that keeps a parcel's delivery in its queue until the receipt comes.
type sender struct {
	Site     string `json:"site"`
	Delivery int64  `json:"delivery"`
}

// A receipt says that the far site has a parcel on its disk, or why it never will.
type receipt struct {
	Delivery int64  `json:"delivery"`
	Store    string `json:"store,omitempty"` // as in an identity
	Refusal  string `json:"refusal,omitempty"`
}

// parcelKey differs for each move of a ship's mail, and for an operator's retry of one, since it may rightly come to one site twice.
func parcelKey(d core.Delivery) string {
	if d.Moves == 0 {
		return d.Key
	}
	return fmt.Sprintf("%s.%d.%d", d.Key, d.Moves, d.Created.UnixMilli())
}

// shifted leaves an expiry that is not set as it is.
func shifted(expires time.Time, by time.Duration) time.Time {
	if expires.IsZero() {
		return expires
	}
	return expires.Add(by)
}

const duplicateNote = "POSSIBLE DUPLICATE MESSAGE\n"

// pack returns the message that the far station is to store. Skew is how far its clock is ahead.
func (t *Trunk) pack(d core.Delivery, trail []string, skew time.Duration) core.Message {
	_, to := splitAddress(d.To)
	envelope := &core.Envelope{Priority: d.Priority, Expires: shifted(d.Expires, skew), Handling: d.Handling}
	envelope.Via, envelope.Ref = trail, cmp.Or(d.Ref, max(d.MessageID, 0))
	envelope.ReportTo = reportsVia(t.config.Site, d.ReportTo)
	envelope.Moves, envelope.FirstKey, envelope.Number = 0, "", 0
	if isOneMailbox(to) {
		envelope.Moves, envelope.FirstKey, envelope.Number = d.Moves+1, firstKeyOf(d), d.Number
		// A number from outside our series may be in use there.
		if d.Number == 0 && d.MessageID%store.SeriesStep == int64(t.greeting().Series) && d.MessageID > store.SeriesStep {
			envelope.Number = d.MessageID
		}
	}
	message := core.Message{Kind: core.KindText}
	if cause, err := t.station.Store().Message(d.MessageID); err == nil && cause.Text == d.Text {
		message = core.Message{Kind: cause.Kind, To: cause.To, Navtex: cause.Navtex, Tags: cause.Tags, Quality: cause.Quality}
		if cause.Original == "" && d.Offers == 0 { // or else the places are those of another text
			message.Doubtful = cause.Doubtful
		}
		// What our hooks made of it binds nobody there.
		message.Marks = slices.DeleteFunc(cause.Marks, func(m core.Mark) bool { return m == core.Dropped || m == core.HookFailed })
	}
	message.Source, message.From, message.Subject, message.Text, message.Envelope = Scheme+":"+t.config.Site, d.From, d.Subject, d.Text, envelope
	if to == "" {
		return message
	}
	// With an address it must arrive, even if that station has heard it too.
	for address := range strings.SplitSeq(string(to), addressJoint) {
		envelope.To = append(envelope.To, core.Address(address))
	}
	if message.Navtex != nil {
		message.Kind, message.Navtex = core.KindText, nil
	}
	if d.Offers > 0 && !strings.HasPrefix(message.Text, duplicateNote) {
		message.Text = duplicateNote + message.Text
	}
	return message
}
