package radios

import (
	"context"
	"errors"
	"slices"

	"github.com/sitorgate/sitorgate/core/internal/links"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/modem/ptt"
)

// The choice to stop transmitting is stored under an owner that no script can be called.
const stoppedOwner, stoppedKey = "/station", "transmitting stopped"

// StopTransmitting is as the station's.
func (s *Set) StopTransmitting(stopped bool) error {
	s.controlling.Lock()
	defer s.controlling.Unlock()
	s.Inhibit(stopped)
	if stopped {
		s.Log.Warn("all transmitting is stopped")
		return s.Store.SetValue(stoppedOwner, stoppedKey, []byte{1})
	}
	s.Log.Warn("transmitting is allowed again")
	err := s.Store.SetValue(stoppedOwner, stoppedKey, nil)
	for _, scheme := range Schemes {
		err = errors.Join(err, s.Store.MakeDue(scheme))
	}
	return err
}

// TransmittingStopped reports what Inhibit was last told.
func (s *Set) TransmittingStopped() bool { return s.stopped.Load() }

// Inhibit is StopTransmitting for this run alone.
func (s *Set) Inhibit(stopped bool) {
	s.stopped.Store(stopped)
	for _, r := range s.radios() {
		r.Inhibit(stopped)
	}
}

// RestoreInhibit stops transmitting if it was stopped when the last run ended.
func (s *Set) RestoreInhibit() error {
	_, err := s.Store.Value(stoppedOwner, stoppedKey)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	s.Inhibit(true)
	s.Log.Warn("transmitting is still stopped, as it was before this start: press Allow transmitting in the console")
	return err
}

// Decline stops every radio answering new calls, or lets them again.
func (s *Set) Decline(declining bool) {
	for _, r := range s.radios() {
		r.Decline(declining)
	}
}

// A Status is one radio at one moment.
type Status struct {
	Name      string
	Condition onair.Condition
	Link      *links.Dialogue // the one in progress, or else the first that waits; or nil
}

// Statuses returns that of each radio.
func (s *Set) Statuses() (all []Status) {
	for _, r := range s.radios() {
		all = append(all, r.status())
	}
	return all
}

// Status returns that of one.
func (s *Set) Status(name string) (Status, error) {
	r, err := s.named(name)
	if err != nil {
		return Status{}, err
	}
	return r.status(), nil
}

func (r *openRadio) status() Status {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	status := Status{Name: r.config.Name, Condition: r.Condition()}
	if end := context.Cause(r.over); end != nil && !errors.Is(end, errEnded) {
		status.Condition.Fault = end.Error()
	}
	for _, d := range slices.Backward(r.links) {
		if d.Status().State != onair.Ended && (status.Link == nil || status.Link.Status().State == onair.Waiting) {
			status.Link = d
		}
	}
	return status
}

// SetCentre is as the station's.
func (s *Set) SetCentre(name string, hz float64) error {
	r, err := s.named(name)
	if err != nil {
		return err
	}
	if r.status().Link != nil {
		return errors.New("the radio has a link in progress: end the link before tuning")
	}
	return r.SetCentre(hz)
}

// Tune is as the station's.
func (s *Set) Tune(ctx context.Context, name string, tuning ptt.Tuning) error {
	r, err := s.find(name, func(Config) bool { return true })
	if err != nil {
		return err
	}
	return r.Tune(ctx, tuning)
}
