package station

import (
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
)

// An Activity is one thing that has happened. Only the fields that describe it are set.
type Activity struct {
	Radio string
	Heard []core.Event // of a broadcast

	Link       *Dialogue
	LinkEvents []arq.Event
	Sent       string // queued on Link, or being broadcast

	// Audio is what the radio has just received. It is valid only during the call.
	Audio []float32
	Rate  int

	Message *core.Message  // that the hooks and routes have finished with
	Attempt *core.Delivery // as an attempt has left it
	Log     *core.LogEntry
}

// Watch has see told of each Activity until the station stops. It is called from many
// goroutines, a radio's among them, so it must not wait, log or use the store.
func (s *Station) Watch(see func(Activity)) {
	s.watching.Lock()
	defer s.watching.Unlock()
	var watchers []func(Activity)
	if earlier := s.watchers.Load(); earlier != nil {
		watchers = slices.Clone(*earlier)
	}
	watchers = append(watchers, see)
	s.watchers.Store(&watchers)
}

func (s *Station) tell(activity Activity) {
	if watchers := s.watchers.Load(); watchers != nil {
		for _, see := range *watchers {
			see(activity)
		}
	}
}
