package printout

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

// Delivery prints one line for a delivery and, if asked, its text.
func Delivery(out io.Writer, d core.Delivery, withText, asJSON bool) error {
	if !withText {
		d.Text = ""
	}
	if asJSON {
		return NewJSONLines(out).Encode(struct {
			core.Delivery
			Text string `json:"text,omitempty"`
		}{d, d.Text})
	}
	if d.System && d.Subject == "" {
		d.Subject = "(a report from the station)"
	}
	number := d.ShipNumber()
	if d.To.Scheme() == station.SchemeMailbox && !d.System && number != 0 && number != d.ID {
		d.Subject += fmt.Sprintf("  (its reader knows it as number %d)", number)
	}
	lines := []string{fmt.Sprintf("%d  %s  %s  %s  %s  %s", d.ID, d.Created.Format(time.DateTime), d.State, d.To, d.Subject, d.LastError)}
	for line := range strings.Lines(d.Text) {
		lines = append(lines, "    "+strings.TrimSuffix(line, "\n"))
	}
	return writeLines(out, lines)
}

func writeLines(out io.Writer, lines []string) error {
	for i := range lines {
		lines[i] = strings.TrimRight(Harmless(lines[i]), " ")
	}
	_, err := fmt.Fprintln(out, strings.Join(lines, "\n"))
	return err
}

// A Ship is an entry of the register, with what the station knows of it.
type Ship struct {
	Callsign   string   `json:"callsign"`
	ID         string   `json:"id"`
	Name       string   `json:"name,omitempty"`
	Answerback string   `json:"answerback,omitempty"`
	Alphabet   string   `json:"alphabet"`
	Closed     bool     `json:"closed"`
	Senders    []string `json:"senders"`
	Waiting    int      `json:"waiting"`
	// These are the ship's notes, as they are stored.
	Position json.RawMessage `json:"position,omitempty"`
	Watch    json.RawMessage `json:"watch,omitempty"`
}

// NewShip returns the view of a ship.
func NewShip(s core.Ship, waiting int) Ship {
	return Ship{
		Callsign: s.Callsign, ID: s.ID.String(), Name: s.Name, Answerback: s.Answerback, Alphabet: s.Alphabet.String(),
		Closed: s.Closed, Senders: s.Senders, Waiting: waiting,
	}
}

// Write prints one line for the ship and, if asked, the rest.
func (s Ship) Write(out io.Writer, whole, asJSON bool) error {
	if asJSON {
		return NewJSONLines(out).Encode(s)
	}
	lines := []string{fmt.Sprintf("%s  %s  %d waiting  %s  %s", s.Callsign, s.ID, s.Waiting, s.Name, map[bool]string{true: "[closed]"}[s.Closed])}
	if whole {
		lines = append(lines, "  answer-back: "+s.Answerback, "  alphabet: "+s.Alphabet, "  senders: "+strings.Join(s.Senders, " "),
			"  position: "+string(s.Position), "  watch: "+string(s.Watch))
	}
	return writeLines(out, lines)
}
