package database

// A Handle lets a public type hold a DB or a Tx that the packages of core can reach and no outside
// program can. The type embeds it under an unexported alias, and so gains no exported name.
type Handle[T DB | Tx] struct{ held *T }

// Hold returns a handle.
func Hold[T DB | Tx](held *T) Handle[T] { return Handle[T]{held} }

func (h Handle[T]) get() *T { return h.held }

// Of returns the database of a *store.Store.
func Of(store interface{ get() *DB }) *DB { return store.get() }

// TxOf returns the transaction of a *store.Tx.
func TxOf(tx interface{ get() *Tx }) *Tx { return tx.get() }
