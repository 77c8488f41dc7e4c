package web

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/station"
)

type transmittingBody struct {
	Stopped *bool `json:"stopped"`
}

func (c *Console) setTransmitting(_ *http.Request, body transmittingBody) error {
	if body.Stopped == nil {
		return badRequest(errors.New(`give {"stopped": true} or {"stopped": false}`))
	}
	return c.station.StopTransmitting(*body.Stopped)
}

type tuneBody struct {
	Centre float64 `json:"centre"`
}

func (c *Console) tune(radio station.RadioStatus, body tuneBody) error {
	if radio.Link != nil {
		return conflict("the radio has a link in progress: end the link before tuning")
	}
	return badRequest(c.station.SetCentre(radio.Name, body.Centre))
}

func (c *Console) mayTransmit(radio station.RadioStatus) error {
	switch {
	case !radio.Transmits:
		return conflict("this radio only listens: to transmit, set ptt in its [[radio]]")
	case c.station.TransmittingStopped():
		return conflict(onair.ErrInhibited.Error() + ": allow it again first")
	}
	return nil
}

// parseID also takes a registered ship's call sign.
func (c *Console) parseID(text string) (ident.ID, error) {
	if ship, known := c.station.Ship(strings.TrimSpace(text)); known {
		return ship.ID, nil
	}
	id, err := ident.Parse(strings.TrimSpace(text))
	return id, badRequest(err)
}

type callBody struct {
	To string `json:"to"`
}

func (c *Console) call(radio station.RadioStatus, body callBody) error {
	to, err := c.parseID(body.To)
	switch {
	case err != nil:
		return err
	case slices.Contains(c.station.IDs(), to):
		return badRequest(errors.New("that is this station's own ID"))
	case to.Long() && !slices.ContainsFunc(c.station.IDs(), ident.ID.Long):
		return badRequest(arq.ErrNoMMSI)
	case radio.Link != nil:
		return conflict("the radio already has a link or a call")
	case !radio.Up:
		return conflict("the radio's audio is down: the Health view says why")
	}
	if err := c.mayTransmit(radio); err != nil {
		return err
	}
	c.feed.note(radio.Name, "Calling "+strings.ToUpper(body.To))
	// The station stores what is received, and logs how the call went.
	c.running.Go(func() { _ = c.station.Call(c.ctx, radio.Name, to, func(d *station.Dialogue) { <-d.Done() }) })
	return nil
}

func textLink(radio station.RadioStatus) (*station.Dialogue, error) {
	switch {
	case radio.Link == nil:
		return nil, conflict("there is no link: call a station first")
	case radio.Link.TakenOver():
		return nil, conflict("this link carries data, not text")
	}
	return radio.Link, nil
}

type sendBody struct {
	Text     string `json:"text"`
	HandOver bool   `json:"hand_over"`
}

func (c *Console) send(radio station.RadioStatus, body sendBody) error {
	if call := c.desk.call(radio.Name); call != nil {
		return call.say(body.Text, body.HandOver)
	}
	link, err := textLink(radio)
	if err != nil {
		return err
	}
	if link.Attend(); body.Text != "" {
		err = badRequest(link.Write(body.Text))
	}
	if err == nil && body.HandOver {
		link.HandOver()
	}
	return err
}

func (c *Console) breakIn(radio station.RadioStatus, _ nothing) error {
	link, err := textLink(radio)
	if err == nil {
		link.Attend()
		link.BreakIn()
	}
	return err
}

// hangUp clears only the operator's line, if a ship is on it: the ship goes back to its commands.
func (c *Console) hangUp(radio station.RadioStatus, _ nothing) error {
	if call := c.desk.call(radio.Name); call != nil {
		call.clear()
		return nil
	}
	if radio.Link == nil {
		return conflict("there is no link")
	}
	if link := radio.Link.Status(); link.Connected && link.State != onair.Rephasing && !radio.Link.TakenOver() && link.Queued-link.Acknowledged < farewellLength {
		radio.Link.HangUp()
	} else {
		if unsent := link.Queued - link.Acknowledged; unsent > 0 {
			c.feed.note(radio.Name, fmt.Sprintf("The last %d characters were not sent", unsent))
		}
		radio.Link.Drop()
	}
	return nil
}

// farewellLength is how much that is still queued is sent before a hang-up: half a minute's worth.
const farewellLength = 200

type broadcastBody struct {
	Text   string `json:"text"`
	To     string `json:"to"`
	Navtex string `json:"navtex"`
}

func (c *Console) broadcast(radio station.RadioStatus, body broadcastBody) error {
	address := station.SchemeFEC + ":all"
	switch {
	case strings.TrimSpace(body.Text) == "":
		return badRequest(errors.New("there is no text to broadcast"))
	case body.Navtex != "" && body.To != "" || strings.Contains(body.Navtex, "@"):
		return badRequest(errors.New("give a station in to, or an ID such as EA05 in navtex, but not both"))
	case body.Navtex != "":
		address = station.SchemeNavtex + ":" + body.Navtex
	case body.To != "":
		to, err := c.parseID(body.To)
		if err != nil {
			return err
		}
		address = station.SchemeFEC + ":" + to.String()
	}
	if err := c.mayTransmit(radio); err != nil {
		return err
	}
	to, err := c.station.Resolve(core.Address(address + "@" + radio.Name))
	if err != nil {
		return badRequest(err)
	}
	_, err = c.station.Send(station.Outgoing{To: []core.Address{to}, Subject: "From the console", Text: body.Text})
	return err
}

func (c *Console) answer(radio station.RadioStatus, _ nothing) error {
	call := c.desk.call(radio.Name)
	if call == nil {
		return conflict("nobody is asking for the operator")
	}
	call.answer()
	return nil
}
