package web

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
)

const (
	// operatorName is whom a ship sees the console's texts to be from.
	operatorName = "OPERATOR"
	// longestText is about half an hour on the air, and what the dialogue takes from a ship.
	longestText    = 10000
	longestSubject = 200
)

type shipView struct {
	Callsign string `json:"callsign"`
	ID       string `json:"id"`
	Name     string `json:"name,omitempty"`
	Closed   bool   `json:"closed"`
}

func (c *Console) ships(*http.Request) (views []shipView, _ error) {
	for _, ship := range c.station.Ships() {
		views = append(views, shipView{ship.Callsign, ship.ID.String(), ship.Name, ship.Closed})
	}
	return listed(views), nil
}

// findShip takes a call sign, an MMSI or a selcall.
func (c *Console) findShip(name string) (core.Ship, bool) {
	name = strings.TrimSpace(name)
	if ship, known := c.station.Ship(name); known {
		return ship, true
	}
	id, err := ident.Parse(name)
	ships := c.station.Ships()
	if i := slices.IndexFunc(ships, func(ship core.Ship) bool { return ship.ID == id }); err == nil && i >= 0 {
		return ships[i], true
	}
	return core.Ship{}, false
}

// senderOf returns the registered ship that a message came from. The dialogue names it by call sign, and a link's own record by ID.
func (c *Console) senderOf(m core.Message) (core.Ship, bool) {
	if !slices.Contains([]core.Kind{core.KindShip, core.KindText, core.KindARQ}, m.Kind) || c.wrote(m) {
		return core.Ship{}, false
	}
	return c.station.Ship(c.nameOf(m.From))
}

// wrote reports whether a message is one of the operator's own to a ship.
func (c *Console) wrote(m core.Message) bool {
	return m.Source == c.Name() && m.From == operatorName
}

type shipTextBody struct {
	Text     string `json:"text"`
	Subject  string `json:"subject"`
	Priority string `json:"priority"`
}

type shipTextReceipt struct {
	Message int64    `json:"message"`
	Ship    string   `json:"ship"`
	Changes []string `json:"changes"` // the characters that a teleprinter gets in another spelling
}

func (c *Console) writeToShip(r *http.Request, body shipTextBody) (shipTextReceipt, error) {
	ship, known := c.findShip(r.PathValue("ship"))
	if !known {
		return shipTextReceipt{}, notFound(fmt.Sprintf("no ship %.40q is in the register: give the call sign or ID of a [[ship]] in the config", r.PathValue("ship")))
	}
	return c.leaveText(ship, body)
}

func (c *Console) replyToShip(r *http.Request, body shipTextBody) (shipTextReceipt, error) {
	original, err := c.station.Store().Message(pathID(r))
	if err != nil {
		return shipTextReceipt{}, err
	}
	ship, known := c.senderOf(original)
	if !known {
		return shipTextReceipt{}, conflict(fmt.Sprintf("message %d is not from a ship in the register, so there is no mailbox for a reply", original.ID))
	}
	if body.Subject == "" {
		body.Subject = replySubject(original)
	}
	if body.Priority == "" && isUrgent(original) {
		body.Priority = "urgent"
	}
	return c.leaveText(ship, body)
}

// replySubject quotes the last line of the receipt that the ship was given, which may have been at another site.
func replySubject(original core.Message) string {
	if original.Envelope != nil && original.Envelope.Ref != 0 {
		return fmt.Sprintf("RE REF %d", original.Envelope.Ref)
	}
	return fmt.Sprintf("RE REF %d %s", original.ID, original.Received.UTC().Format("021504 UTC"))
}

func isUrgent(m core.Message) bool {
	return m.Marked(core.Alarm) || hasAlarmSubject(m) || m.Envelope != nil && m.Envelope.Priority >= core.Urgent
}

// leaveText stores a message rather than only queueing a delivery, so that the ship has a number for it, and the station a record.
func (c *Console) leaveText(ship core.Ship, body shipTextBody) (receipt shipTextReceipt, err error) {
	if ship.Closed {
		return receipt, conflict("the mailbox of " + ship.Callsign + " is closed: take `closed` out of its [[ship]], and reload")
	}
	envelope := &core.Envelope{To: []core.Address{ship.Mailbox()}}
	if body.Priority != "" {
		if envelope.Priority, err = core.ParsePriority(body.Priority); err != nil {
			return receipt, badRequest(err)
		}
	}
	subject := strings.Join(strings.Fields(body.Subject), " ")
	changes, err := checkSendable(ship.Alphabet, subject, body.Text)
	if err != nil {
		return receipt, badRequest(err)
	}
	id, err := c.station.Submit(core.Message{
		Kind: core.KindText, Source: c.Name(), From: operatorName, To: ship.Callsign, Subject: subject, Text: body.Text, Envelope: envelope,
	})
	return shipTextReceipt{id, ship.Callsign, listed(changes)}, err
}

// checkSendable refuses what would not reach a teleprinter whole, and describes what will be spelt differently.
func checkSendable(alphabet code.Alphabet, subject, text string) (changes []string, _ error) {
	const mostNamed = 10
	switch length := utf8.RuneCountInString(text); {
	case length > longestText:
		return nil, fmt.Errorf("the text has %d characters, and the limit is %d: send it in parts", length, longestText)
	case utf8.RuneCountInString(subject) > longestSubject:
		return nil, fmt.Errorf("the subject may have up to %d characters", longestSubject)
	case strings.TrimSpace(arq.Fold(alphabet, text).Text) == "":
		return nil, errors.New("there is no text to send")
	}
	var lost []string
	for _, change := range arq.Fold(alphabet, subject+"\n"+text).Changes {
		if !change.Lost {
			changes = append(changes, change.String())
		} else if len(lost) < mostNamed {
			lost = append(lost, fmt.Sprintf("%q", change.From))
		}
	}
	if len(lost) > 0 {
		return nil, fmt.Errorf("the ship's alphabet, %s, cannot carry %s: write that in Latin letters, or take it out", alphabet, strings.Join(lost, " "))
	}
	return changes, nil
}
