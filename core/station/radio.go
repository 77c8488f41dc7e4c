package station

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/modem/audio"
)

// RadioConfig describes one radio.
type RadioConfig struct {
	Name     string
	Audio    audio.Spec
	Options  audio.Options
	Receiver radio.ReceiverOptions
}

type openRadio struct {
	RadioConfig
	port audio.Port
}

func (s *Station) openRadios() ([]openRadio, error) {
	var radios []openRadio
	for _, config := range s.config.Radios {
		port, err := audio.Open(config.Audio, config.Options)
		if err != nil {
			closeRadios(radios)
			return nil, fmt.Errorf("radio %s: %w", config.Name, err)
		}
		radios = append(radios, openRadio{config, port})
	}
	return radios, nil
}

func closeRadios(radios []openRadio) {
	for _, r := range radios {
		_ = r.port.Close()
	}
}

func (s *Station) runRadios(ctx context.Context, radios []openRadio) error {
	if len(radios) == 0 {
		<-ctx.Done()
	}
	var running sync.WaitGroup
	failures := make([]error, len(radios))
	for i, r := range radios {
		running.Go(func() { failures[i] = s.listen(ctx, r) })
	}
	running.Wait()
	return errors.Join(failures...)
}

func (s *Station) listen(ctx context.Context, r openRadio) error {
	r.Receiver.Rate, r.Receiver.FEC.IDs = r.port.Rate(), s.config.IDs
	receiver := radio.NewReceiver(r.Receiver)
	var assembler navtex.Assembler
	heard := false
	take := func(events []core.Event) {
		for _, event := range events {
			for _, message := range assembler.Take(event) {
				message.Source, message.Received, heard = r.Name, time.Now(), true
				s.heard.Push(message)
			}
		}
	}
	s.log.Info("listening", "radio", r.Name, "audio", r.Audio.String())
	err := r.port.Run(ctx, func(in, _ []float32) { take(receiver.Process(in)) })
	take(receiver.Flush())
	if !heard && ctx.Err() == nil {
		s.log.Warn("nothing was decoded", "radio", r.Name, "why", receiver.Diagnosis())
	}
	if err != nil {
		return fmt.Errorf("radio %s: %w", r.Name, err)
	}
	return nil
}
