package station

import (
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/queue"
)

// CountAddressees checks an address, and returns how many a text to it would reach: more than one for a list of a Switch.
func (s *Station) CountAddressees(to core.Address) (int, error) {
	copies, err := s.queue.Prepare(queue.Outgoing{To: []core.Address{to}}, queue.Occasion{})
	count := 0
	for _, delivery := range copies {
		if delivery.Telegram == nil {
			count++
			continue
		}
		// A line gets one copy for all of its addressees.
		count += max(1, len(strings.Fields(delivery.Telegram.Addresses)))
	}
	return count, err
}
