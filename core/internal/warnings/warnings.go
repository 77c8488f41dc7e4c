// Package warnings knows where the station is, and which of its stored warnings are in force.
// It keeps no table of its own: what is in force is read afresh from the texts of the last few days.
package warnings

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/chart"
	"github.com/sitorgate/sitorgate/core/internal/msi"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/store"
)

// Config is as station.WarningConfig.
type Config struct {
	HeardWithin time.Duration
	Position    *core.Position
	Stations    navtex.Stations
}

// A Keeper is safe for use by several goroutines.
type Keeper struct {
	store  *store.Store
	config atomic.Pointer[Config]
	fix    atomic.Pointer[core.Fix] // the latest that was reported

	saving sync.Mutex
	saved  time.Time
}

// New returns a keeper that knows the last position that the store has.
func New(records *store.Store) *Keeper {
	k := &Keeper{store: records}
	k.Configure(Config{})
	k.loadFix()
	return k
}

// Configure applies at once.
func (k *Keeper) Configure(config Config) { k.config.Store(&config) }

// Describe gives a broadcast its Warning, as seen from where the station is now, and the name of its transmitter.
func (k *Keeper) Describe(m *core.Message) {
	m.Warning = nil
	if m.Kind != core.KindNavtex && m.Kind != core.KindFEC {
		return
	}
	m.Warning = msi.Read(*m)
	if m.Navtex == nil && !msi.Applies(*m) {
		m.Warning = nil
		return
	}
	fix := k.Position()
	if fix != nil {
		m.Warning.Range = chart.RangeFrom(fix.Position, m.Warning.Shapes)
	}
	if m.Navtex != nil {
		header := *m.Navtex
		header.StationName = k.config.Load().Stations.Name(*m, whereHeard(fix, m.Warning))
		m.Navtex = &header
	}
}

// whereHeard falls back on the warning's own place, which is in the area that its station serves.
func whereHeard(fix *core.Fix, w *core.Warning) *core.Position {
	if fix != nil {
		return &fix.Position
	}
	for _, shape := range w.Shapes {
		if !shape.Doubtful {
			return &shape.Positions[0]
		}
	}
	return nil
}

// InForce is as the station's Warnings.
func (k *Keeper) InForce(now time.Time) ([]core.Message, error) {
	heardWithin := cmp.Or(k.config.Load().HeardWithin, navtex.Memory)
	var recent []core.Message
	for _, kind := range []core.Kind{core.KindNavtex, core.KindFEC} {
		// A message stands for its repeats for as long again as a receiver remembers it.
		messages, err := k.store.Messages(store.Query{Kind: kind, Since: now.Add(-heardWithin - navtex.Memory)})
		if err != nil {
			return nil, err
		}
		for _, m := range messages {
			k.Describe(&m)
			if m.Warning != nil {
				recent = append(recent, m)
			}
		}
	}
	inForce := msi.InForce(recent, now, heardWithin)
	slices.SortStableFunc(inForce, func(a, b core.Message) int {
		return cmp.Or(cmp.Compare(sortingDistance(a.Warning), sortingDistance(b.Warning)), cmp.Compare(b.ID, a.ID))
	})
	return inForce, nil
}

// sortingDistance puts a warning with no range last, unless it is vital.
func sortingDistance(w *core.Warning) float64 {
	switch {
	case w.Range != nil:
		return w.Distance
	case w.Vital:
		return -1
	}
	return math.Inf(1)
}
