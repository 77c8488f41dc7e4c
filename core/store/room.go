package store

import "fmt"

// reserve is the disk that is kept for finishing what has been accepted.
const reserve = 4 << 20

// Room reports why no new traffic should be taken: the disk is nearly full, or the last write failed.
func (s *Store) Room() error {
	if free, known := freeBytes(s.folder); known && free < reserve {
		return fmt.Errorf("the disk of %s has under %d MiB free: make room, or set [retention] in the config file to remove old records", s.folder, reserve>>20)
	}
	return s.Fault()
}
