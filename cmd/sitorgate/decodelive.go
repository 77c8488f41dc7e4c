package main

import (
	"context"
	"errors"
	"os"
	"sync"

	"github.com/sitorgate/sitorgate/cmd/internal/listen"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/station"
)

// decodeLive prints until it is interrupted. It fails if the first source is not there at the start, and after that it reconnects.
func decodeLive(ctx context.Context, radios []station.RadioConfig, asJSON bool) error {
	terminal := listen.NewTerminal(os.Stdout, os.Stderr, asJSON, namesOf(radios))
	running, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var all sync.WaitGroup
	for i, config := range radios {
		config.Reopen, config.Patient, config.Log = true, i > 0, terminal.Log().With("radio", config.Name)
		config.Receiver.ModeA = true
		radio, err := onair.Open(running, config.Config)
		if err != nil {
			stop(err)
			break
		}
		heard := func(events []core.Event) {
			if err := terminal.Print(config.Name, events); err != nil {
				stop(err)
			}
		}
		all.Go(func() { terminal.WatchSource(running, config.Name, radio.Condition) })
		all.Go(func() { stop(errors.Join(radio.Run(running, onair.Handlers{Heard: heard}), radio.Close())) })
	}
	if all.Wait(); ctx.Err() != nil {
		return nil // being interrupted is how it ends
	}
	return context.Cause(running)
}
