package store

import (
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core/internal/database"
)

type txHandle = database.Handle[database.Tx]

// A Tx is several writes that reach the disk together or not at all.
type Tx struct {
	txHandle
	tx      *database.Tx
	schemes []string
	series  int64
}

// Write runs work in one transaction, at the cost of one sync. Work must not call the Store's methods.
func (s *Store) Write(work func(*Tx) error) error {
	return s.db.Write(func(tx *database.Tx) error {
		return work(&Tx{txHandle: database.Hold(tx), tx: tx, series: s.series.Load()})
	})
}

// Schemes returns those for which it has queued something.
func (t *Tx) Schemes() []string { return t.schemes }

func (t *Tx) noteScheme(scheme string) {
	if !slices.Contains(t.schemes, scheme) {
		t.schemes = append(t.schemes, scheme)
	}
}

// FirstSight notes a key, and reports whether it is new. Written with whatever
// the key stands for, it lets a source repeat itself without doubling anything.
func (t *Tx) FirstSight(key string) (bool, error) {
	added, err := t.tx.Exec("INSERT OR IGNORE INTO receipts VALUES (?, ?)", key, database.Millis(time.Now()))
	return added > 0, err
}
