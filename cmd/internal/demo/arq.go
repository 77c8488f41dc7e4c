package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"strings"
	"sync"

	"github.com/sitorgate/sitorgate/cmd/internal/air"
	"github.com/sitorgate/sitorgate/cmd/internal/chat"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
	"github.com/sitorgate/sitorgate/modem/channel"
)

const (
	ship, coast ident.ID = "PEARDBY", "VVOTVTM"
	linkDB               = 10
	shipSays             = "ETA FALMOUTH 1400 UTC. REQUEST PILOT.\n+?THANKS. OUT.\n"
	coastSays            = "ROGER. PILOT BOARDS AT 1345 UTC.\n"
)

// startAir returns the audio for stations on a fading path, which lasts as long as ctx.
func startAir(ctx context.Context) (audio.Spec, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return audio.Spec{}, err
	}
	fading, _ := channel.ParseFading("moderate")
	go air.Serve(ctx, listener, air.Options{
		Path:  channel.Options{Rate: rate, Level: modem.DefaultLevel, SNR: linkDB, Fading: fading, Seed: rand.Uint64()},
		Speed: 30, Status: io.Discard,
	})
	return audio.Spec{Kind: audio.PCM, Target: listener.Addr().String()}, nil
}

// goOnAir runs a radio until ctx ends.
func goOnAir(ctx context.Context, running *sync.WaitGroup, spec audio.Spec, id ident.ID, handlers onair.Handlers) (*onair.Radio, error) {
	r, err := onair.Open(ctx, onair.Config{
		Audio: spec, Options: audio.Options{Rate: rate}, Transceiver: radio.TransceiverOptions{ARQ: arq.Options{IDs: []ident.ID{id}}},
	})
	if err == nil {
		running.Go(func() { _ = errors.Join(r.Run(ctx, handlers), r.Close()) }) // a failure shows in the link
	}
	return r, err
}

func showARQ(ctx context.Context, out io.Writer) error {
	fmt.Fprintf(out, "\n== An ARQ call\n\nShip %s calls coast station %s over a fading path at %d dB.\n", ship, coast, linkDB)
	var running sync.WaitGroup
	defer running.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	spec, err := startAir(ctx)
	if err != nil {
		return err
	}
	var shipSees, coastSees strings.Builder
	answering := chat.NewPipe(strings.NewReader(coastSays), "", &coastSees, &coastSees)
	answer := func(link *onair.Link) { running.Go(func() { _ = answering.Run(link) }) }
	if _, err := goOnAir(ctx, &running, spec, coast, onair.Handlers{Answered: answer}); err != nil {
		return err
	}
	caller, err := goOnAir(ctx, &running, spec, ship, onair.Handlers{})
	if err != nil {
		return err
	}
	err = chat.NewPipe(strings.NewReader(shipSays), "", &shipSees, &shipSees).Run(caller.Call(ctx, coast))
	stop()
	running.Wait()
	fmt.Fprintf(out, "\nAt the coast station:\n\n%s\nOn the ship:\n\n%s", indent(coastSees.String()), indent(shipSees.String()))
	return err
}
