package station

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/core/store"
)

// The station's own stored values have an owner that no script can be called.
const (
	ownValues  = "/station"
	stoppedKey = "transmitting stopped"
)

// StopTransmitting silences every radio at once, or lets them send again. The
// choice outlasts a restart. What is queued for the air waits.
func (s *Station) StopTransmitting(stopped bool) error {
	s.controlling.Lock()
	defer s.controlling.Unlock()
	s.inhibit(stopped)
	s.log.Warn(map[bool]string{true: "all transmitting is stopped", false: "transmitting is allowed again"}[stopped])
	if !stopped {
		return errors.Join(s.store.SetValue(ownValues, stoppedKey, nil), s.store.MakeDue(SchemeARQ), s.store.MakeDue(SchemeFEC), s.store.MakeDue(SchemeNavtex))
	}
	return s.store.SetValue(ownValues, stoppedKey, []byte{1})
}

// TransmittingStopped reports what StopTransmitting was last told.
func (s *Station) TransmittingStopped() bool { return s.stopped.Load() }

func (s *Station) inhibit(stopped bool) {
	s.stopped.Store(stopped)
	for _, r := range s.radios {
		r.Inhibit(stopped)
	}
}

func (s *Station) restoreInhibit() error {
	_, err := s.store.Value(ownValues, stoppedKey)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	s.inhibit(true)
	s.log.Warn("transmitting is still stopped: allow it again in the console")
	return err
}

// A RadioStatus is one of the station's radios at one moment.
type RadioStatus struct {
	Name string
	onair.Condition
	Link *Dialogue // the one in progress, or else the first that waits; or nil
}

// Radios returns the state of each, in the order of the config.
func (s *Station) Radios() []RadioStatus {
	all := make([]RadioStatus, len(s.radios))
	for i, r := range s.radios {
		all[i] = r.status()
	}
	return all
}

// Radio returns the state of one.
func (s *Station) Radio(name string) (RadioStatus, error) {
	r, err := s.radioCalled(name)
	if err != nil {
		return RadioStatus{}, err
	}
	return r.status(), nil
}

func (s *Station) radioCalled(name string) (*openRadio, error) {
	i := slices.IndexFunc(s.radios, func(r *openRadio) bool { return r.config.Name == name })
	if i < 0 {
		return nil, fmt.Errorf("no radio is called %q", name)
	}
	return s.radios[i], nil
}

func (r *openRadio) status() RadioStatus {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	status := RadioStatus{Name: r.config.Name, Condition: r.Condition()}
	for _, d := range slices.Backward(r.links) {
		if state := d.Status().State; state != onair.Ended && (status.Link == nil || status.Link.Status().State == onair.Waiting) {
			status.Link = d
		}
	}
	return status
}

// track lists a link until the result is called.
func (r *openRadio) track(d *Dialogue) (forget func()) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.links = append(r.links, d)
	return func() {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.links = slices.DeleteFunc(r.links, func(other *Dialogue) bool { return other == d })
	}
}

// SetCentre moves a radio's tones until the station stops. Zero searches the whole band.
func (s *Station) SetCentre(radioName string, hz float64) error {
	r, err := s.radioCalled(radioName)
	if err != nil {
		return err
	}
	if r.status().Link != nil {
		return errors.New("the radio has a link: end that before tuning")
	}
	return r.SetCentre(hz)
}

// Broadcast sends a text as it is, past the queue, and returns when it has gone.
func (s *Station) Broadcast(ctx context.Context, radioName string, broadcast radio.Broadcast) error {
	r, err := s.radioCalled(radioName)
	if err == nil {
		err = r.AwaitAudio(ctx)
	}
	if err != nil {
		return err
	}
	s.tell(Activity{Radio: radioName, Sent: broadcast.Alphabet.Fold(broadcast.Text).Text})
	elements, _ := broadcast.Elements()
	return r.Transmit(ctx, elements)
}
