package trunk

import (
	"crypto/rand"
	"errors"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

// A store that has gone back to a backup is known by another site's having read changes that the store never had.

// A run is one start of the station, and the last change to the ships' records that it is known to have made.
type run struct {
	Name string `json:"name"`
	End  int64  `json:"end"`
}

const (
	runsKey  = "runs"
	runsKept = 200
)

// beginRun adds this run to those that the store remembers.
func (t *Trunk) beginRun() (err error) {
	if t.lastChange, err = t.station.LastShipChange(); err != nil {
		return err
	}
	if err := loadValue(t.station.Store(), identityOwner, runsKey, &t.earlierRuns); err != nil {
		return err
	}
	if last := len(t.earlierRuns) - 1; last >= 0 {
		// The record of the last change may have been pruned.
		t.lastChange = max(t.lastChange, t.earlierRuns[last].End)
		t.earlierRuns[last].End = t.lastChange
	}
	t.earlierRuns = t.earlierRuns[max(0, len(t.earlierRuns)-runsKept):]
	return t.saveRun(t.lastChange)
}

func (t *Trunk) saveRun(end int64) error {
	return saveValue(t.station.Store(), identityOwner, runsKey, append(slices.Clip(t.earlierRuns), run{t.run, end}))
}

// isBeyond reports whether a place in a store's records is one that its earlier runs never reached.
func (p place) isBeyond(runs []run) bool {
	if i := slices.IndexFunc(runs, func(r run) bool { return r.Name == p.Run }); i >= 0 {
		return p.UpTo > runs[i].End
	}
	mayBeForgotten := len(runs) == runsKept && p.UpTo <= runs[0].End
	return !mayBeForgotten
}

// noticeRestoring gives the store a new name, so that the other sites send again the mail that it has lost.
func (t *Trunk) noticeRestoring(question greeting) error {
	read := question.Read
	if read.Store != t.greeting().Store || read.Run == t.run || !read.isBeyond(t.earlierRuns) {
		return nil
	}
	t.log.Warn("the store is older than another site remembers, so ships may be given their waiting mail again", "site", question.Site)
	t.renewIdentity(rand.Text())
	waiting, err := t.station.Store().DeliveriesIn(core.Queued)
	return errors.Join(err, t.station.Write(func(batch *station.Batch) (err error) {
		for _, d := range waiting {
			if _, inner := splitAddress(d.To); isOneMailbox(inner) && d.Created.Before(t.sites.started) && err == nil {
				_, err = batch.Offer(d.ID)
			}
		}
		return err
	}))
}
