package store

import (
	"errors"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/linktext"
)

// recoverLinks makes messages of what a station's links had received when it died, so that they
// can be read before it runs again. While the folder is locked, that is left to whoever has the lock.
func (s *Store) recoverLinks() error {
	if s.format < laneFormat {
		return nil
	}
	if left, err := linktext.Any(s.db); err != nil || !left {
		return err
	}
	lock, err := lock(s.folder, 0)
	if err != nil {
		return err
	}
	err = s.Write(func(tx *Tx) error {
		messages, err := linktext.Recover(tx.tx)
		for i := 0; i < len(messages) && err == nil; i++ {
			err = tx.SaveMessage(&messages[i], messages[i].Marked(core.Dropped))
		}
		return err
	})
	return errors.Join(err, lock.Close())
}
