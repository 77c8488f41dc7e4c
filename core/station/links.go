package station

import (
	"context"
	"math"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/onair"
)

// serveCaller takes down what a caller sends, and hands the turn straight back.
func (s *Station) serveCaller(_ context.Context, r *openRadio, link *onair.Link) {
	link.HandBackAfter(1)
	s.takeDown(r, link)
}

// takeDown stores the text of each of the far end's turns, until the link ends.
func (s *Station) takeDown(r *openRadio, link *onair.Link) {
	var text strings.Builder
	for events := link.Events(context.Background()); len(events) > 0; events = link.Events(context.Background()) {
		for _, event := range events {
			if event.Kind == arq.Received {
				text.WriteRune(event.Rune)
			}
			complete := event.Kind == arq.GotTurn || event.Outcome.Orderly()
			if complete || event.Kind == arq.Ended || text.Len() >= navtex.MaxLength {
				s.keepLinkText(r, link.Status(), text.String(), complete)
				text.Reset()
			}
		}
	}
	status := link.Status()
	s.log.Info("link ended", "radio", r.config.Name, "peer", status.Peer, "outcome", status.Outcome,
		"sent", status.Acknowledged, "received", status.Received, "repeats", status.Repeats)
}

func (s *Station) keepLinkText(r *openRadio, status onair.Status, text string, complete bool) {
	message := core.Message{
		Received: time.Now(), Kind: core.KindARQ, Source: r.config.Name, From: status.Peer.String(),
		Text: strings.TrimSpace(text), Quality: core.Quality{SNR: math.Round(status.SNR)},
	}
	if !status.Outgoing {
		message.To = status.Called.String()
	}
	if !complete {
		message.Mark(core.Incomplete)
	}
	if message.Text != "" {
		s.heard.Push(message)
	}
}
