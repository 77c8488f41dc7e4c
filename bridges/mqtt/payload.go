package mqtt

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/chart"
	"github.com/sitorgate/sitorgate/core/store"
)

// A payload is a delivery as it is published.
type payload struct {
	Key       string    `json:"key"`
	Kind      core.Kind `json:"kind"`
	EventType core.Kind `json:"event_type"` // the kind again, under the name that Home Assistant reads
	Queued    time.Time `json:"queued"`
	Priority  string    `json:"priority"`
	From      string    `json:"from,omitempty"`
	Subject   string    `json:"subject,omitempty"`
	Text      string    `json:"text"`

	// The rest describes the message that caused it, if one did.
	MessageID int64 `json:"message_id,omitempty"`
	// MessageText is set if it differs from Text: a script has written its own, or a better copy has come while this one waited.
	MessageText   string        `json:"message_text,omitempty"`
	Received      time.Time     `json:"received,omitzero"`
	Source        string        `json:"source,omitempty"`
	Navtex        *core.Navtex  `json:"navtex,omitempty"`
	Warning       *core.Warning `json:"warning,omitempty"`
	Marks         []core.Mark   `json:"marks,omitempty"`
	Tags          []string      `json:"tags,omitempty"`
	DoubtfulWords []string      `json:"doubtful_words,omitempty"`
	Quality       core.Quality  `json:"quality,omitzero"`
}

var priorityNames = map[core.Priority]string{core.Low: "low", core.Normal: "normal", core.Urgent: "urgent", core.Distress: "distress"}

func (b *Bridge) payloadOf(d core.Delivery) (payload, error) {
	p := payload{Key: d.Key, Kind: core.KindText, Queued: d.Created.UTC(), Priority: priorityNames[d.Priority], From: d.From, Subject: d.Subject, Text: d.Text}
	if d.System {
		p.Kind = core.KindReport
	} else if d.MessageID > 0 {
		m, err := b.station.Store().Message(d.MessageID)
		if err == nil {
			p.describe(m, b.station.Position())
		} else if !errors.Is(err, store.ErrNotFound) {
			return p, fmt.Errorf("cannot read message %d: %w", d.MessageID, err)
		}
	}
	p.EventType = p.Kind
	return p, nil
}

// describe measures the warning from where the station is now, since the delivery may have waited for days.
func (p *payload) describe(m core.Message, own *core.Fix) {
	if slices.Contains(core.Kinds(), m.Kind) {
		p.Kind = m.Kind // which becomes a level of the topic
	}
	p.MessageID, p.Received, p.Source, p.Navtex = m.ID, m.Received.UTC(), m.Source, m.Navtex
	p.Marks, p.Tags, p.DoubtfulWords, p.Quality = m.Marks, m.Tags, m.DoubtfulWords(), m.Quality
	if m.Text != p.Text {
		p.MessageText = m.Text
	}
	if m.Warning == nil {
		return
	}
	p.Warning = new(*m.Warning)
	p.Warning.Range = nil
	if own != nil {
		p.Warning.Range = chart.RangeFrom(own.Position, m.Warning.Shapes)
	}
}
