package station

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sitorgate/sitorgate/core"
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
	for _, r := range s.Radios() {
		all = append(all, core.Health{Kind: "radio", Name: r.Name, OK: r.Up && r.Fault == "", Detail: cmp.Or(r.Fault, "listening")})
	}
	for _, reporter := range hooks[HealthReporter](s) {
		all = append(all, reporter.Health()...)
	}
	lanes := s.queue.currentLanes()
	for _, scheme := range slices.Sorted(maps.Keys(lanes)) {
		// On the air, a station that does not answer is no fault of ours.
		_, onAir := lanes[scheme].bridge.(radioBridge)
		reported := slices.ContainsFunc(all, func(h core.Health) bool { return h.Kind == "bridge" && h.Name == scheme })
		if onAir || reported || scheme == SchemeMailbox || lanes[scheme].bridge == nil {
			continue
		}
		health := core.Health{Kind: "bridge", Name: scheme, OK: true, Detail: "ready"}
		if trouble := lanes[scheme].trouble.Load(); trouble != nil {
			health.OK, health.Detail = false, (*trouble).Error()
		}
		all = append(all, health)
	}
	return all
}
