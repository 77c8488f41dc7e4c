package radios

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
)

// These are as the station's.
const (
	SchemeARQ    = "arq"
	SchemeFEC    = "fec"
	SchemeNavtex = "navtex"
)

// Schemes are those of addresses on the air.
var Schemes = []string{SchemeARQ, SchemeFEC, SchemeNavtex}

const everyone = "all"

// A bridge takes deliveries of one scheme to the air.
type bridge struct {
	set    *Set
	scheme string
}

// Bridge returns that of one of Schemes.
func (s *Set) Bridge(scheme string) core.LanedBridge { return bridge{s, scheme} }

// Lane names the radio.
func (bridge) Lane(target string) string {
	_, name, _ := strings.Cut(target, "@")
	return name
}

func (b bridge) Resolve(target string) (string, error) {
	to, name, _ := strings.Cut(target, "@")
	name, err := b.set.choose(name, transmits)
	if err != nil {
		return "", err
	}
	if b.scheme != SchemeARQ {
		return b.resolveBroadcast(to, name)
	}
	id, err := ident.Parse(to)
	if id.Long() && !slices.ContainsFunc(b.set.IDs, ident.ID.Long) {
		err = arq.ErrNoMMSI
	}
	return id.String() + "@" + name, err
}

// resolveBroadcast also takes an alphabet to use in place of the radio's, as in "1234/mtk2".
func (b bridge) resolveBroadcast(target, radioName string) (_ string, err error) {
	to, alphabetName, hasAlphabet := strings.Cut(target, "/")
	switch {
	case b.scheme == SchemeNavtex:
		var header core.Navtex
		header, err = navtex.ParseID(to)
		to = header.ID
	case to == "" || to == everyone:
		to = everyone
	default:
		var id ident.ID
		id, err = ident.Parse(to)
		to = id.String()
	}
	if err == nil && hasAlphabet {
		var alphabet code.Alphabet
		alphabet, err = code.ParseAlphabet(alphabetName)
		to += "/" + alphabet.String()
	}
	return to + "@" + radioName, err
}

func (b bridge) Deliver(ctx context.Context, delivery core.Delivery) error {
	to, name, _ := strings.Cut(delivery.To.Target(), "@")
	r, err := b.set.find(name, transmits)
	if err != nil {
		return err
	}
	// Waiting here costs the delivery none of its attempts.
	if err := r.awaitAudio(ctx); err != nil {
		return err
	}
	to, alphabetName, hasAlphabet := strings.Cut(to, "/")
	id, _ := ident.Parse(to)
	if b.scheme == SchemeARQ {
		return b.call(ctx, r, id, delivery)
	}
	broadcast := radio.Broadcast{Text: delivery.Text, Alphabet: r.config.Transceiver.ARQ.Alphabet}
	if hasAlphabet {
		broadcast.Alphabet, _ = code.ParseAlphabet(alphabetName) // Resolve has checked it
	}
	if header, err := navtex.ParseID(to); b.scheme == SchemeNavtex && err == nil {
		broadcast.Navtex = &header
	} else {
		broadcast.To, broadcast.Text = id, navtex.Defuse(broadcast.Alphabet.Fold(delivery.Text).Text)+"\n"
	}
	return b.set.Broadcast(ctx, r.config.Name, broadcast)
}

// call counts a text as delivered once its last block is acknowledged, however the link then ends.
func (b bridge) call(ctx context.Context, r *openRadio, to ident.ID, delivery core.Delivery) error {
	link := r.Call(ctx, to)
	if _, err := link.Write(strings.TrimRight(delivery.Text, "\n") + "\n"); err != nil && !errors.Is(err, onair.ErrEnded) {
		link.HangUp()
		return core.Permanent(err)
	}
	b.set.Observer.Sent(r.config.Name, delivery.Text)
	link.End()
	b.set.talk(ctx, r, link, nil)
	if status := link.Status(); status.Acknowledged < status.Queued {
		return status.Err()
	}
	return nil
}
