// Package coast serves ships: it holds their register, their mailboxes, the threads of their mail and their daily limits.
package coast

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/intake"
	"github.com/sitorgate/sitorgate/core/internal/ledger"
	"github.com/sitorgate/sitorgate/core/internal/queue"
	"github.com/sitorgate/sitorgate/core/store"
)

// A Coast is safe for use by several goroutines.
type Coast struct {
	store  *store.Store
	queue  *queue.Queue
	intake *intake.Intake
	ledger *ledger.Ledger

	register  atomic.Pointer[register]
	changing  sync.Mutex // held to replace register
	accepting sync.Mutex // held from counting a ship's mail to storing more
}

// A register never changes, so that it can be read with no lock.
type register struct {
	ships      []core.Ship
	elsewhere  []string
	byCallsign map[string]int // in capitals
	reachable  []string
}

// New returns a coast with no ships.
func New(records *store.Store, deliveries *queue.Queue, in *intake.Intake, history *ledger.Ledger) *Coast {
	c := &Coast{store: records, queue: deliveries, intake: in, ledger: history}
	c.register.Store(newRegister(nil, nil))
	return c
}

func newRegister(ships []core.Ship, elsewhere []string) *register {
	r := &register{ships: ships, elsewhere: elsewhere, byCallsign: map[string]int{}, reachable: slices.Clone(elsewhere)}
	listed := map[string]bool{}
	for _, callsign := range elsewhere {
		listed[callsign] = true
	}
	for i, ship := range ships {
		if _, taken := r.byCallsign[strings.ToUpper(ship.Callsign)]; !taken {
			r.byCallsign[strings.ToUpper(ship.Callsign)] = i
		}
		if !ship.Closed && !listed[ship.Callsign] {
			listed[ship.Callsign] = true
			r.reachable = append(r.reachable, ship.Callsign)
		}
	}
	return r
}

// SetShips replaces the station's own.
func (c *Coast) SetShips(ships []core.Ship) {
	c.changing.Lock()
	defer c.changing.Unlock()
	c.register.Store(newRegister(ships, c.register.Load().elsewhere))
}

// SetShipsElsewhere replaces those that other stations serve.
func (c *Coast) SetShipsElsewhere(callsigns []string) {
	c.changing.Lock()
	defer c.changing.Unlock()
	c.register.Store(newRegister(c.register.Load().ships, callsigns))
}

// Ships returns the station's own.
func (c *Coast) Ships() []core.Ship { return c.register.Load().ships }

// Ship finds one of them by its call sign, in either case.
func (c *Coast) Ship(callsign string) (core.Ship, bool) {
	r := c.register.Load()
	if i, known := r.byCallsign[strings.ToUpper(callsign)]; known {
		return r.ships[i], true
	}
	return core.Ship{}, false
}

// Callsigns returns those of the ships that mail can reach, here or elsewhere.
func (c *Coast) Callsigns() []string { return slices.Clone(c.register.Load().reachable) }
