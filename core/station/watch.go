package station

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/internal/links"
)

// An Activity is one thing that has happened. Only the fields that describe it are set.
type Activity struct {
	Radio string
	Heard []core.Event // of a broadcast

	Link       *Dialogue
	LinkEvents []arq.Event
	Sent       string // queued on Link, or being broadcast
	Answerback string // that the far end of Link has given

	// Audio is what the radio has just received. It is valid only during the call.
	Audio []float32
	IQ    []float32 // in its place, in pairs, if the radio has IQ
	Rate  int

	Message *core.Message  // that the hooks and routes have finished with
	Attempt *core.Delivery // as an attempt has left it
	Log     *core.LogEntry
}

// Watch has see told of each Activity until the station stops. It is called from many
// goroutines, a radio's among them, so it must not wait, log or use the store.
func (s *Station) Watch(see func(Activity)) {
	s.watchers.adding.Lock()
	defer s.watchers.adding.Unlock()
	s.watchers.all.Store(new(append(slices.Clone(s.watchers.current()), see)))
}

// watchers turn what each part of the station reports into an Activity. Telling them takes no lock.
type watchers struct {
	adding sync.Mutex
	all    atomic.Pointer[[]func(Activity)]
}

func (w *watchers) current() []func(Activity) {
	if all := w.all.Load(); all != nil {
		return *all
	}
	return nil
}

func (w *watchers) tell(activity Activity) {
	for _, see := range w.current() {
		see(activity)
	}
}

func (w *watchers) logged(entry core.LogEntry)        { w.tell(Activity{Log: &entry}) }
func (w *watchers) attempted(delivery *core.Delivery) { w.tell(Activity{Attempt: delivery}) }
func (w *watchers) handled(message *core.Message)     { w.tell(Activity{Message: message}) }
func (w *watchers) Sent(radio, text string)           { w.tell(Activity{Radio: radio, Sent: text}) }
func (w *watchers) Heard(radio string, events []core.Event) {
	w.tell(Activity{Radio: radio, Heard: events})
}

func (w *watchers) Audio(radio string, samples []float32, rate int) {
	w.tell(Activity{Radio: radio, Audio: samples, Rate: rate})
}

func (w *watchers) IQ(radio string, pairs []float32, rate int) {
	w.tell(Activity{Radio: radio, IQ: pairs, Rate: rate})
}

// A linkObserver holds the one Dialogue that hooks and watchers are given for a link.
type linkObserver struct {
	watchers *watchers
	front    *Dialogue
}

func (w *watchers) observe(d *links.Dialogue) links.Observer {
	return linkObserver{w, &Dialogue{LinkInfo: LinkInfo(d.Info), dialogue: d}}
}

func frontOf(d *links.Dialogue) *Dialogue {
	if d == nil {
		return nil
	}
	return d.Observer.(linkObserver).front
}

func (o linkObserver) Sent(text string) {
	o.watchers.tell(Activity{Radio: o.front.Radio, Link: o.front, Sent: text})
}

func (o linkObserver) Happened(events []arq.Event) {
	o.watchers.tell(Activity{Radio: o.front.Radio, Link: o.front, LinkEvents: events})
}
