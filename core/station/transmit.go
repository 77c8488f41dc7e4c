package station

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/navtex"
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

const everyone = "all"

// A radioBridge takes deliveries of one scheme to the air.
type radioBridge struct {
	station *Station
	scheme  string
}

func (s *Station) addRadioBridges() {
	for _, scheme := range []string{SchemeARQ, SchemeFEC, SchemeNavtex} {
		s.queue.addBridge(scheme, radioBridge{s, scheme})
	}
}

// findRadio returns the place of the named radio, or of the first that is suitable.
func (s *Station) findRadio(name string, suitable func(RadioConfig) bool) (int, error) {
	i := slices.IndexFunc(s.config.Radios, func(r RadioConfig) bool { return r.Name == name || name == "" && suitable(r) })
	if i < 0 && name != "" {
		return 0, fmt.Errorf("no radio is called %q", name)
	}
	if i < 0 || !suitable(s.config.Radios[i]) {
		return 0, errUnsuitable
	}
	return i, nil
}

var errUnsuitable = errors.New("no radio is set up for that: to transmit, one needs a sound card with a ptt, or pcm audio")

// Tune sets the frequency and mode of the named radio, or of the first one.
func (s *Station) Tune(ctx context.Context, radioName string, tuning ptt.Tuning) error {
	i, err := s.findRadio(radioName, func(RadioConfig) bool { return true })
	if err != nil {
		return err
	}
	if i >= len(s.radios) {
		return errors.New("the radio is not open")
	}
	return s.radios[i].Tune(ctx, tuning)
}

// Transmits reports whether any radio can.
func (s *Station) Transmits() bool { return slices.ContainsFunc(s.config.Radios, transmits) }

func transmits(r RadioConfig) bool { return r.Transmits() }

func (b radioBridge) Resolve(target string) (string, error) {
	to, name, _ := strings.Cut(target, "@")
	i, err := b.station.findRadio(name, transmits)
	if err != nil {
		return "", err
	}
	switch {
	case b.scheme == SchemeNavtex:
		var header core.Navtex
		header, err = navtex.ParseID(to)
		to = header.ID
	case b.scheme == SchemeFEC && (to == "" || to == everyone):
		to = everyone
	default:
		var id ident.ID
		if id, err = ident.Parse(to); b.scheme == SchemeARQ && id.Long() && !slices.ContainsFunc(b.station.config.IDs, ident.ID.Long) {
			err = arq.ErrNoMMSI
		}
		to = id.String()
	}
	return to + "@" + b.station.config.Radios[i].Name, err
}

func (b radioBridge) Deliver(ctx context.Context, delivery core.Delivery) error {
	to, name, _ := strings.Cut(delivery.To.Target(), "@")
	i, err := b.station.findRadio(name, transmits)
	if err != nil {
		return err
	}
	r := b.station.radios[i]
	// Waiting here costs the delivery none of its attempts.
	if err := r.AwaitAudio(ctx); err != nil {
		return err
	}
	id, _ := ident.Parse(to)
	if b.scheme == SchemeARQ {
		return b.call(ctx, r, id, delivery)
	}
	broadcast := radio.Broadcast{Text: delivery.Text, Alphabet: r.config.Transceiver.ARQ.Alphabet}
	if header, err := navtex.ParseID(to); b.scheme == SchemeNavtex && err == nil {
		broadcast.Navtex = &header
	} else {
		broadcast.To, broadcast.Text = id, navtex.Defuse(broadcast.Alphabet.Fold(delivery.Text).Text)+"\n"
	}
	return b.station.Broadcast(ctx, r.config.Name, broadcast)
}

// call counts a text as delivered once its last block is acknowledged, however the link then ends.
func (b radioBridge) call(ctx context.Context, r *openRadio, to ident.ID, delivery core.Delivery) error {
	link := r.Call(ctx, to)
	if _, err := link.Write(strings.TrimRight(delivery.Text, "\n") + "\n"); err != nil && !errors.Is(err, onair.ErrEnded) {
		link.HangUp()
		return core.Permanent(err)
	}
	b.station.tell(Activity{Radio: r.config.Name, Sent: delivery.Text})
	link.End()
	b.station.converse(ctx, r, link, nil)
	if status := link.Status(); status.Acknowledged < status.Queued {
		return status.Err()
	}
	return nil
}
