package station

import (
	"cmp"
	"context"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

// ShortestRetention covers the telex archive, the 72 hours of NAVTEX repeats, and a ship's daily limit.
const ShortestRetention = 15 * 24 * time.Hour

// Retention says how long messages are kept, with their deliveries. Zero is for ever.
type Retention struct {
	Messages time.Duration
	Navtex   time.Duration // as Messages if zero
}

// keepUp watches the clock and the disk, and prunes the store.
func (s *Station) keepUp(ctx context.Context) {
	const tidyEvery = time.Hour
	look := time.NewTicker(queuePoll)
	defer look.Stop()
	for tidied := (time.Time{}); ctx.Err() == nil; {
		err := s.queue.clock.check()
		// After a fault, only a write can show that the disk works again.
		if err == nil && (time.Since(tidied) > tidyEvery || s.store.Fault() != nil || s.untidy.Swap(false)) {
			tidied, err = time.Now(), s.tidy(ctx)
		}
		s.watchRoom(cmp.Or(s.store.Room(), err))
		select {
		case <-look.C:
		case <-ctx.Done():
		}
	}
}

// watchRoom stops the radios answering while there is none, since a link acknowledges its text before that is stored.
func (s *Station) watchRoom(trouble error) {
	if s.full.Swap(trouble != nil) == (trouble != nil) {
		return
	}
	for _, r := range s.radios {
		r.Decline(trouble != nil)
	}
	if trouble != nil {
		s.log.Error("new calls and mail are refused until the store can be written", "error", trouble)
	} else {
		s.log.Info("the store has room again")
	}
}

func (s *Station) tidy(ctx context.Context) error {
	const batch, records = 200, 2 * longestGap
	suspect, err := s.queue.clock.remember()
	keep, removed := s.settings().Retention, 0
	prune := func(age time.Duration, remove func(tx *store.Tx, before time.Time) (int, error)) {
		// Nothing ages faster than the clock has been seen to run.
		before := time.Now().Add(-max(age, ShortestRetention))
		for count := batch; age > 0 && before.After(suspect) && count == batch && err == nil && ctx.Err() == nil; removed += count {
			err = s.store.Write(func(tx *store.Tx) (err error) {
				count, err = remove(tx, before)
				return err
			})
		}
	}
	prune(cmp.Or(keep.Navtex, keep.Messages), func(tx *store.Tx, before time.Time) (int, error) { return tx.Prune(core.KindNavtex, "", before, batch) })
	prune(keep.Messages, func(tx *store.Tx, before time.Time) (int, error) { return tx.Prune("", core.KindNavtex, before, batch) })
	prune(keep.Messages, func(tx *store.Tx, before time.Time) (int, error) { return tx.PruneDeliveries(before, batch) })
	prune(records, func(tx *store.Tx, before time.Time) (int, error) { return 0, tx.PruneRecords(before) })
	if removed > 0 && err == nil {
		s.log.Info("old records removed", "count", removed)
	}
	return err
}
