package web

import (
	"bytes"
	"cmp"
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/station"
)

// see turns the station's activity into events and counts.
func (c *Console) see(a station.Activity) {
	if a.Audio != nil {
		c.spectra[a.Radio].hear(a.Audio, a.Rate)
		return
	}
	if a.IQ != nil {
		c.wideSpectra[a.Radio].hear(a.IQ, a.Rate)
		return
	}
	c.metrics.count(a)
	switch {
	case a.Heard != nil:
		c.seeBroadcast(a.Radio, c.lines[a.Radio].Take(a.Heard))
	case a.LinkEvents != nil:
		c.seeLink(a.Link, a.LinkEvents)
	case a.Sent != "":
		c.feed.print(textEvent{a.Radio, sent, a.Sent})
	case c.feed.viewers() == 0:
	case a.Message != nil:
		c.feed.publish(encodeEvent("message", a.Message), "")
	case a.Attempt != nil:
		c.feed.publish(encodeEvent("delivery", a.Attempt), "")
	case a.Log != nil:
		c.feed.publish(encodeEvent("log", a.Log), "")
	}
}

func voiceOf(character core.Event) voice {
	switch {
	case character.Mutilated:
		return mutilated
	case character.Doubtful():
		return doubtful
	}
	return received
}

func (c *Console) seeBroadcast(radio string, events []core.Event) {
	var pieces []textEvent
	for _, event := range events {
		if event.Kind == core.Character {
			pieces = joined(pieces, textEvent{radio, voiceOf(event), string(event.Rune)})
			c.feed.setSNR(radio, event.SNR)
			continue
		}
		c.feed.print(pieces...)
		pieces = nil
		if event.Kind == core.End && event.Gap {
			c.feed.note(radio, "The signal faded, so the last characters may be missing")
		}
		c.feed.note(radio, map[core.EventKind]string{
			core.Begin: fmt.Sprintf("Broadcast at %.0f Hz", event.Centre), core.End: "End of transmission", core.Lost: "Signal lost",
			core.Withheld: "Selective broadcast for " + cmp.Or(event.To.String(), "another station"), core.Call: "Call for " + event.To.String(),
		}[event.Kind])
	}
	c.feed.print(pieces...)
}

func (c *Console) seeLink(link *station.Dialogue, events []arq.Event) {
	var pieces []textEvent
	for _, event := range events {
		var note string
		switch event.Kind {
		case arq.Received:
			pieces = joined(pieces, textEvent{link.Radio, received, string(event.Rune)})
		case arq.Connected:
			note = "Linked with " + cmp.Or(c.nameOf(event.Peer.String()), "a caller")
		case arq.Rephasing:
			note = "The link has broken, and is being restored"
		case arq.Ended:
			if note = "Ended: " + event.Outcome.Explain(); link.Status().Cause != nil {
				note = "Ended: " + link.Status().Cause.Error()
			}
		case arq.GotTurn, arq.LostTurn, arq.Rephased, arq.Cycle:
		}
		if note != "" {
			c.feed.print(pieces...)
			pieces = nil
			c.feed.note(link.Radio, note)
		}
	}
	c.feed.print(pieces...)
}

// publishRegularly sends each spectrum ten times a second, and the status when it changes. It does nothing with no viewer.
func (c *Console) publishRegularly() {
	const statusEvery, heartbeatEvery = 2, 20 // ticks
	tick := time.NewTicker(time.Second / rowsInSecond)
	defer tick.Stop()
	var last []byte
	for n := 0; c.ctx.Err() == nil; n++ {
		<-tick.C
		for radio := range c.spectra {
			c.publishSpectrum(radio)
		}
		if n%statusEvery != 0 || c.feed.viewers() == 0 {
			continue
		}
		now, err := c.status()
		timeless := now
		timeless.Time = time.Time{}
		if content := encodeEvent("status", timeless); err == nil && (!bytes.Equal(content, last) || n%heartbeatEvery == 0) {
			last = content
			c.feed.publish(encodeEvent("status", now), "")
		}
	}
}

func (c *Console) publishSpectrum(radio string) {
	wanted := c.feed.wantsSpectrum(radio)
	var input onair.Input
	if wanted {
		status, _ := c.station.Radio(radio) // it is one of the station's own
		input = status.Input
	}
	row, fresh := c.spectra[radio].row(wanted)
	row.StartHz = input.Dial
	if wide, isFresh := c.wideSpectra[radio].row(wanted, input); isFresh {
		row, fresh = wide, true
	}
	if fresh {
		row.Radio = radio
		c.feed.publish(encodeEvent("spectrum", row), radio)
	}
}
