package plugins

import (
	"fmt"
	"sync"
	"time"
)

// sendsInHour keeps a script in a loop from flooding a relay or filling the disk.
// A channel carries a few hundred messages an hour at the very most.
const sendsInHour = 3600

// An allowance is spent by each delivery and submitted message, and grows back evenly.
type allowance struct {
	mutex sync.Mutex
	spent float64
	at    time.Time
}

func (a *allowance) spend(count int) error {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.spent, a.at = max(a.spent-time.Since(a.at).Hours()*sendsInHour, 0), time.Now()
	if a.spent+float64(count) > sendsInHour {
		return fmt.Errorf("this script or plugin has sent the limit of %d texts in an hour: look for a loop in it", sendsInHour)
	}
	a.spent += float64(count)
	return nil
}
