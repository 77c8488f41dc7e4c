package station

import (
	"context"

	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/internal/links"
	"github.com/sitorgate/sitorgate/core/internal/radios"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/modem/ptt"
)

// The schemes of addresses on the air. Each may end in "@" and a radio's name.
const (
	SchemeARQ    = "arq"    // arq:ID
	SchemeFEC    = "fec"    // fec:ID, or fec:all
	SchemeNavtex = "navtex" // navtex:EA05
)

// A RadioStatus is one of the station's radios at one moment.
type RadioStatus struct {
	Name string
	onair.Condition
	Link *Dialogue // the one in progress, or else the first that waits; or nil
}

func radioStatus(status radios.Status) RadioStatus {
	return RadioStatus{Name: status.Name, Condition: status.Condition, Link: frontOf(status.Link)}
}

// Radios returns the state of each, in the order of the config.
func (s *Station) Radios() []RadioStatus {
	all := []RadioStatus{}
	for _, status := range s.radios.Statuses() {
		all = append(all, radioStatus(status))
	}
	return all
}

// Radio returns the state of one.
func (s *Station) Radio(name string) (RadioStatus, error) {
	status, err := s.radios.Status(name)
	return radioStatus(status), err
}

// Transmits reports whether any radio can.
func (s *Station) Transmits() bool { return s.radios.Transmits() }

// StopTransmitting silences every radio at once, or lets them send again. The
// choice outlasts a restart. What is queued for the air waits.
func (s *Station) StopTransmitting(stopped bool) error { return s.radios.StopTransmitting(stopped) }

// TransmittingStopped reports what StopTransmitting was last told.
func (s *Station) TransmittingStopped() bool { return s.radios.TransmittingStopped() }

// SetCentre moves a radio's tones until the station stops. Zero searches the whole band.
func (s *Station) SetCentre(radioName string, hz float64) error {
	return s.radios.SetCentre(radioName, hz)
}

// Tune sets the frequency and mode of the named radio, or of the first one.
func (s *Station) Tune(ctx context.Context, radioName string, tuning ptt.Tuning) error {
	return s.radios.Tune(ctx, radioName, tuning)
}

// Broadcast sends a text as it is, past the queue, and returns when it has gone.
func (s *Station) Broadcast(ctx context.Context, radioName string, broadcast radio.Broadcast) error {
	return s.radios.Broadcast(ctx, radioName, broadcast)
}

// Call calls a station on the named radio, or the first that transmits, and gives
// the link to talk as it would to a LinkHook. It returns when the link is over.
func (s *Station) Call(ctx context.Context, radioName string, to ident.ID, talk func(*Dialogue)) error {
	return s.radios.Call(ctx, radioName, to, func(d *links.Dialogue) { talk(frontOf(d)) })
}
