package station

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sitorgate/sitorgate/core/internal/hooks"
)

// A Reloader is an extension that can take new settings while it runs.
type Reloader interface {
	// Reload is given an extension of the same name that has not been started. After an error nothing has changed.
	Reload(fresh Extension) error
}

// Reload takes a config's Ships, Routes, Navtex, Warnings, Queue and Retention, those of its Bridges that the
// station was opened with, and its Extensions that are Reloaders. No link or reception is disturbed.
// If a route is bad nothing changes; an extension that fails goes on as it was.
func (s *Station) Reload(config Config) (err error) {
	s.reloading.Lock()
	defer s.reloading.Unlock()
	if !s.running {
		return errors.New("the station is not running")
	}
	if err := s.intake.CheckRoutes(config.routes()); err != nil {
		return fmt.Errorf("nothing was changed, because a route cannot be used (a new bridge needs a restart of the station): %w", err)
	}
	s.configure(config)
	for scheme, bridge := range config.Bridges {
		if s.config.Bridges[scheme] != nil {
			err = errors.Join(err, s.queue.ReplaceBridge(scheme, bridge))
		}
	}
	for name, reloader := range hooks.Each[Reloader](s.extensions) {
		if i := slices.IndexFunc(config.Extensions, func(e Extension) bool { return e.Name() == name }); i >= 0 {
			if failure := reloader.Reload(config.Extensions[i]); failure != nil {
				err = errors.Join(err, fmt.Errorf("the rest of the config was reloaded, but %s goes on as it was: %w", name, failure))
			}
		}
	}
	return err
}

func (s *Station) refuseReloads() {
	s.reloading.Lock()
	defer s.reloading.Unlock()
	s.running = false
}
