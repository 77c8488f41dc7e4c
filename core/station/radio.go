package station

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/onair"
)

// RadioConfig describes one radio. Its IDs, answer-back and log are the station's.
type RadioConfig struct {
	Name string
	onair.Config
}

type openRadio struct {
	*onair.Radio
	config RadioConfig

	mutex sync.Mutex
	links []*Dialogue
}

func (s *Station) openRadios(ctx context.Context) error {
	for _, config := range s.config.Radios {
		config.Receiver.FEC.IDs, config.Transceiver.ARQ.IDs = s.config.IDs, s.config.IDs
		config.Transceiver.ARQ.Answerback = s.config.Answerback
		config.Reopen, config.Log = true, s.log.With("radio", config.Name)
		radio, err := onair.Open(ctx, config.Config)
		if err != nil {
			return fmt.Errorf("radio %s: %w", config.Name, err)
		}
		s.radios = append(s.radios, &openRadio{Radio: radio, config: config})
	}
	return nil
}

func (s *Station) closeRadios() (err error) {
	for _, r := range s.radios {
		err = errors.Join(err, r.Close())
	}
	return err
}

// runRadios returns once the radios have stopped and their links have been dealt with.
func (s *Station) runRadios(ctx context.Context) error {
	if len(s.radios) == 0 {
		s.log.Info("the station has no radio: add a [[radio]] to work on the air")
		<-ctx.Done()
	}
	defer context.AfterFunc(ctx, func() { s.log.Info("stopping") })()
	var running sync.WaitGroup
	failures := make([]error, len(s.radios))
	for i, r := range s.radios {
		running.Go(func() {
			s.log.Info("listening", "radio", r.config.Name, "audio", r.config.Audio.String(), "transmits", r.config.Transmits())
			if r.config.Transmits() && len(s.config.IDs) == 0 {
				s.log.Warn("no call will be answered: give [station] an id", "radio", r.config.Name)
			}
			err := r.Run(ctx, onair.Handlers{
				Heard:    s.broadcastsOf(r),
				Audio:    func(in, _ []float32) { s.tell(Activity{Radio: r.config.Name, Audio: in, Rate: r.Rate()}) },
				Answered: func(link *onair.Link) { running.Go(func() { s.converse(ctx, r, link, s.offerToHooks) }) },
			})
			if err != nil {
				failures[i] = fmt.Errorf("radio %s: %w", r.config.Name, err)
			}
		})
	}
	running.Wait()
	return errors.Join(failures...)
}

func (s *Station) broadcastsOf(r *openRadio) func([]core.Event) {
	var assembler navtex.Assemblers
	return func(events []core.Event) {
		s.tell(Activity{Radio: r.config.Name, Heard: events})
		for _, event := range events {
			for _, message := range assembler.Take(event) {
				message.Source, message.Received = r.config.Name, time.Now()
				s.heard.Push(message)
			}
		}
	}
}
