package demo

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"sync"

	"github.com/sitorgate/sitorgate/cmd/internal/air"
	"github.com/sitorgate/sitorgate/cmd/internal/chat"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/modem/channel"
)

const (
	ship, coast ident.ID = "PEARDBY", "VVOTVTM"
	linkDB               = 10
	shipSays             = "ETA FALMOUTH 1400 UTC. REQUEST PILOT.\n+?THANKS. OUT.\n"
	coastSays            = "ROGER. PILOT BOARDS AT 1345 UTC.\n"
)

func showARQ(ctx context.Context, out io.Writer) error {
	fmt.Fprintf(out, "\n== An ARQ call\n\nShip %s calls coast station %s over a fading path at %d dB.\n", ship, coast, linkDB)
	const speed = 30
	fading, _ := channel.ParseFading("moderate")
	sky, err := air.StartLocal(ctx, channel.Options{SNR: linkDB, Fading: fading, Seed: rand.Uint64()}, speed)
	if err != nil {
		return err
	}
	defer sky.Close()
	var shipSees, coastSees strings.Builder
	var answered sync.WaitGroup
	answering := chat.NewPipe(strings.NewReader(coastSays), "", &coastSees, &coastSees)
	answer := func(link *onair.Link) { answered.Go(func() { _ = answering.Run(link) }) }
	if _, err := sky.Join(arq.Options{IDs: []ident.ID{coast}}, onair.Handlers{Answered: answer}); err != nil {
		return err
	}
	caller, err := sky.Join(arq.Options{IDs: []ident.ID{ship}}, onair.Handlers{})
	if err != nil {
		return err
	}
	err = chat.NewPipe(strings.NewReader(shipSays), "", &shipSees, &shipSees).Run(caller.Call(ctx, coast))
	sky.Close()
	answered.Wait()
	fmt.Fprintf(out, "\nAt the coast station:\n\n%s\nOn the ship:\n\n%s", indent(coastSees.String()), indent(shipSees.String()))
	return err
}
