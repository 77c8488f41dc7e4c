package station

import (
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/hooks"
)

// A HealthReporter is an extension that knows whether its parts work.
type HealthReporter interface {
	// Health must not wait.
	Health() []core.Health
}

// Health returns the state of the store and of each radio, extension and bridge.
func (s *Station) Health() []core.Health {
	all := []core.Health{{Kind: "store", Name: "store", OK: true, Detail: "working"}}
	if err := s.store.Room(); err != nil {
		all[0].OK, all[0].Detail = false, err.Error()
	}
	all = append(all, s.radios.Health()...)
	for _, reporter := range hooks.Each[HealthReporter](s.extensions) {
		all = append(all, reporter.Health()...)
	}
	for _, bridge := range s.queue.Health() {
		// A bridge that reports on itself knows better.
		if !slices.ContainsFunc(all, func(h core.Health) bool { return h.Kind == bridge.Kind && h.Name == bridge.Name }) {
			all = append(all, bridge)
		}
	}
	return all
}
