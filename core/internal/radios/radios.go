// Package radios runs a station's radios, and is the bridge that takes deliveries to the air.
package radios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/internal/links"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/modem/audio"
)

// Config is as station.RadioConfig.
type Config struct {
	Name string
	onair.Config
	Source string
}

// An Observer is told what the radios hear and send. Its methods must not wait.
type Observer interface {
	Audio(radio string, samples []float32, rate int)
	IQ(radio string, pairs []float32, rate int)
	Heard(radio string, events []core.Event)
	Sent(radio, text string)
}

// Parts are what a Set works with.
type Parts struct {
	Configs    []Config
	IDs        []ident.ID
	Answerback string
	Store      *store.Store
	Log        *slog.Logger
	Links      *links.Keeper
	Observer   Observer
	// Hear takes each broadcast that has been received, and must not wait.
	Hear func(core.Message)
}

// A Set is all of a station's radios. It is safe for use by several goroutines.
type Set struct {
	Parts
	opened      atomic.Pointer[[]*openRadio] // in the order of Configs
	stopped     atomic.Bool                  // transmitting is
	controlling sync.Mutex                   // held to change that
}

type openRadio struct {
	*onair.Radio
	config Config
	since  time.Time
	// over ends when the radio has stopped for good, with the reason as its cause.
	over context.Context
	end  context.CancelCauseFunc

	mutex sync.Mutex
	links []*links.Dialogue
}

// New returns a set whose radios are not yet open.
func New(parts Parts) *Set { return &Set{Parts: parts} }

func (s *Set) radios() []*openRadio {
	if opened := s.opened.Load(); opened != nil {
		return *opened
	}
	return nil
}

// Open opens each PTT and recording. It waits for no live audio.
func (s *Set) Open(ctx context.Context) error {
	var opened []*openRadio
	defer func() { s.opened.Store(&opened) }()
	for _, config := range s.Configs {
		config.Receiver.FEC.IDs, config.Transceiver.ARQ.IDs = s.IDs, s.IDs
		config.Transceiver.ARQ.Answerback = s.Answerback
		config.Reopen, config.Patient, config.Log = true, true, s.Log.With("radio", config.Name)
		radio, err := onair.Open(ctx, config.Config)
		if err != nil {
			return fmt.Errorf("radio %s: %w", config.Name, err)
		}
		r := &openRadio{Radio: radio, config: config, since: time.Now()}
		r.over, r.end = context.WithCancelCause(context.Background())
		opened = append(opened, r)
	}
	return nil
}

// Close unkeys and releases those that are open.
func (s *Set) Close() (err error) {
	for _, r := range s.radios() {
		err = errors.Join(err, r.Close())
	}
	return err
}

var (
	errEnded      = errors.New("the radio's audio has ended")
	errPipeClosed = errors.New("the program that wrote audio to the radio's pipe has closed it: start that program again, then restart the station")
)

// Run returns once the radios have stopped and their links have been dealt with.
func (s *Set) Run(ctx context.Context) error {
	radios := s.radios()
	if len(radios) == 0 {
		s.Log.Info("the station has no radio: add a [[radio]] to the config file to receive or transmit")
		<-ctx.Done()
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	defer context.AfterFunc(ctx, func() { s.Log.Info("stopping") })()
	var running sync.WaitGroup
	failures := make([]error, len(radios))
	for i, r := range radios {
		running.Go(func() {
			if r.config.Transmits() && len(s.IDs) == 0 {
				s.Log.Warn("no call will be answered, because the station has no ID: set id under [station]", "radio", r.config.Name)
			}
			err := r.Run(ctx, onair.Handlers{
				Heard:    s.broadcastsOf(r),
				Audio:    func(in, _ []float32) { s.Observer.Audio(r.config.Name, in, r.Rate()) },
				IQ:       func(pairs []float32) { s.Observer.IQ(r.config.Name, pairs, r.Rate()) },
				Answered: func(link *onair.Link) { running.Go(func() { s.answer(ctx, r, link) }) },
			})
			s.noteEnd(ctx, r, err)
			if errors.Is(err, audio.ErrWedged) {
				stop() // so that the station exits, and whatever started it can start it again
			}
			if err != nil {
				failures[i] = fmt.Errorf("radio %s: %w", r.config.Name, err)
			}
		})
	}
	running.Wait()
	return errors.Join(failures...)
}

// noteEnd tells a recording that has been read from a source that has gone. With one radio
// the station now ends, and reports any error but a pipe's end as it does.
func (s *Set) noteEnd(ctx context.Context, r *openRadio, err error) {
	if traits := r.config.Audio.Traits(); err == nil && traits.Path && traits.Pipe && ctx.Err() == nil {
		err = errPipeClosed
	}
	r.end(cmp.Or(err, errEnded))
	switch {
	case ctx.Err() != nil || len(s.Configs) == 1 && !errors.Is(err, errPipeClosed):
	case err != nil:
		s.Log.Error("the radio has stopped", "radio", r.config.Name, "error", err)
	default:
		s.Log.Info("the recording has ended", "radio", r.config.Name)
	}
}

func (s *Set) broadcastsOf(r *openRadio) func([]core.Event) {
	var assembler navtex.Assemblers
	return func(events []core.Event) {
		s.Observer.Heard(r.config.Name, events)
		for _, event := range events {
			for _, message := range assembler.Take(event) {
				message.Source, message.Received = cmp.Or(r.config.Source, r.config.Name), time.Now()
				s.Hear(message)
			}
		}
	}
}

// Health describes each radio. A recording that has ended is in order.
func (s *Set) Health() (all []core.Health) {
	for _, r := range s.radios() {
		condition := r.Condition()
		health := core.Health{Kind: "radio", Name: r.config.Name, OK: condition.Up && condition.Fault == "", Detail: "listening"}
		if condition.Fault != "" || r.config.Audio.Traits().Streams {
			health.Detail = condition.Summary()
		}
		switch end := context.Cause(r.over); {
		case end != nil:
			health.OK, health.Detail = errors.Is(end, errEnded), end.Error()
		case condition.Fault == "" && !condition.Transmits:
			health.OK = !condition.Input.Failing // it may be down only since the last of its audio is being decoded
		}
		all = append(all, health)
	}
	return all
}

func (s *Set) named(name string) (*openRadio, error) {
	radios := s.radios()
	i := slices.IndexFunc(radios, func(r *openRadio) bool { return r.config.Name == name })
	if i < 0 {
		return nil, fmt.Errorf("no radio is called %q", name)
	}
	return radios[i], nil
}

var errUnsuitable = errors.New("no radio is set up for that: to transmit, one needs a sound card with a ptt, or pcm audio")

func transmits(c Config) bool { return c.Transmits() }

// choose returns the name if that radio is suitable or, with no name, that of the first that is.
func (s *Set) choose(name string, suitable func(Config) bool) (string, error) {
	i := slices.IndexFunc(s.Configs, func(c Config) bool { return c.Name == name || name == "" && suitable(c) })
	if i < 0 && name != "" {
		return "", fmt.Errorf("no radio is called %q", name)
	}
	if i < 0 || !suitable(s.Configs[i]) {
		return "", errUnsuitable
	}
	return s.Configs[i].Name, nil
}

// find is choose for a radio that is to be used now.
func (s *Set) find(name string, suitable func(Config) bool) (*openRadio, error) {
	name, err := s.choose(name, suitable)
	if err != nil {
		return nil, err
	}
	r, err := s.named(name)
	if err != nil {
		return nil, errors.New("the radio is not open")
	}
	return r, nil
}

// Transmits reports whether any radio can.
func (s *Set) Transmits() bool { return slices.ContainsFunc(s.Configs, transmits) }
