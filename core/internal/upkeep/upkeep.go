// Package upkeep watches the clock and the disk, and prunes the store.
package upkeep

import (
	"cmp"
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/clock"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/internal/ledger"
	"github.com/sitorgate/sitorgate/core/internal/receptions"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/pause"
)

const (
	day = 24 * time.Hour
	// ShortestRetention covers the telex archive, the 72 hours of NAVTEX repeats, and a ship's daily limit.
	ShortestRetention = 15 * day
	// recordLife is how long receipts, line numbers and other sites' records of ships are kept.
	recordLife = 60 * day

	lookEvery  = time.Second
	tidyEvery  = time.Hour
	pruneBatch = 200 // in one transaction, so that other writers get their turn
)

// Retention is as station.Retention.
type Retention struct{ Messages, Navtex time.Duration }

// A Keeper is safe for use by several goroutines.
type Keeper struct {
	store     *store.Store
	clock     *clock.Watch
	log       *slog.Logger
	decline   func(bool)
	retention atomic.Pointer[Retention]
	untidy    atomic.Bool
	full      atomic.Bool
}

// New returns a keeper. It calls decline when the store has no room for new traffic, and when it has again.
func New(records *store.Store, watch *clock.Watch, log *slog.Logger, decline func(bool)) *Keeper {
	k := &Keeper{store: records, clock: watch, log: log, decline: decline}
	k.Configure(Retention{})
	return k
}

// Configure takes effect within a second.
func (k *Keeper) Configure(retention Retention) {
	k.retention.Store(&retention)
	k.untidy.Store(true)
}

// Run works until ctx ends.
func (k *Keeper) Run(ctx context.Context) {
	var tidied time.Time
	for running := true; running; running = pause.For(ctx, lookEvery) {
		err := k.clock.Check()
		// After a fault, only a write can show that the disk works again.
		if err == nil && (k.untidy.Swap(false) || time.Since(tidied) > tidyEvery || k.store.Fault() != nil) {
			tidied, err = time.Now(), k.tidy(ctx)
		}
		k.noteRoom(cmp.Or(k.store.Room(), err))
	}
}

// CheckRoom looks at the disk now, before any call is answered.
func (k *Keeper) CheckRoom() { k.noteRoom(k.store.Room()) }

// noteRoom declines calls while there is none, since a link acknowledges its text before that is stored.
func (k *Keeper) noteRoom(trouble error) {
	full := trouble != nil
	if k.full.Swap(full) == full {
		return
	}
	k.decline(full)
	if full {
		k.log.Error("new calls and mail are refused until the store can be written", "error", trouble)
	} else {
		k.log.Info("the store has room again")
	}
}

func (k *Keeper) tidy(ctx context.Context) error {
	suspect, err := k.clock.Remember()
	keep, removed := k.retention.Load(), 0
	prune := func(age time.Duration, remove func(tx *store.Tx, before time.Time) (int, error)) {
		before := time.Now().Add(-max(age, ShortestRetention))
		// Nothing ages faster than the clock has been seen to run.
		if age <= 0 || !before.After(suspect) {
			return
		}
		for count := pruneBatch; count == pruneBatch && err == nil && ctx.Err() == nil; removed += count {
			err = k.store.Write(func(tx *store.Tx) (err error) {
				count, err = remove(tx, before)
				return err
			})
		}
	}
	prune(cmp.Or(keep.Navtex, keep.Messages), func(tx *store.Tx, before time.Time) (int, error) {
		return tx.Prune(core.KindNavtex, "", before, pruneBatch)
	})
	prune(cmp.Or(keep.Navtex, keep.Messages), func(tx *store.Tx, before time.Time) (int, error) {
		return receptions.Prune(database.TxOf(tx), before, pruneBatch)
	})
	prune(keep.Messages, func(tx *store.Tx, before time.Time) (int, error) {
		return tx.Prune("", core.KindNavtex, before, pruneBatch)
	})
	prune(keep.Messages, func(tx *store.Tx, before time.Time) (int, error) { return tx.PruneDeliveries(before, pruneBatch) })
	prune(min(cmp.Or(keep.Messages, recordLife), recordLife), func(tx *store.Tx, before time.Time) (int, error) {
		return ledger.Prune(database.TxOf(tx), before, pruneBatch)
	})
	prune(recordLife, func(tx *store.Tx, before time.Time) (int, error) { return 0, tx.PruneRecords(before) })
	if removed > 0 && err == nil {
		k.log.Info("old records removed", "count", removed)
	}
	return err
}
