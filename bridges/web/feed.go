package web

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"net/http"
	"slices"
	"sync"
	"time"
	"unicode/utf8"
)

// A voice says how a piece of live text is to be shown.
type voice string

const (
	received  voice = "received"
	doubtful  voice = "doubtful"
	mutilated voice = "mutilated"
	sent      voice = "sent"
	remark    voice = "note"
)

type textEvent struct {
	Radio string `json:"radio"`
	Voice voice  `json:"voice"`
	Text  string `json:"text"`
}

const (
	// viewerBacklog is the events that a viewer may leave unread before it is dropped.
	viewerBacklog = 1024
	// keptText is the characters of each radio that a new viewer starts with.
	keptText = 4000
)

type viewer struct {
	events   chan []byte // closed if it falls behind
	spectrum string      // the radio whose spectrum it wants
}

// A feed gives events to each viewer, and waits for none.
type feed struct {
	mutex   sync.Mutex
	open    map[*viewer]bool
	history map[string][]textEvent
	snr     map[string]float64
}

func newFeed() *feed {
	return &feed{open: map[*viewer]bool{}, history: map[string][]textEvent{}, snr: map[string]float64{}}
}

func encodeEvent[T any](name string, value T) []byte {
	data, _ := json.Marshal(value) // each is one of our own plain types
	return fmt.Appendf(nil, "event: %s\ndata: %s\n\n", name, data)
}

func (f *feed) viewers() int {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return len(f.open)
}

func (f *feed) wantsSpectrum(radio string) bool {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for v := range f.open {
		if v.spectrum == radio {
			return true
		}
	}
	return false
}

// publish goes only to the viewers of a radio's spectrum, if that is not empty.
func (f *feed) publish(event []byte, spectrumOf string) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.deliver(event, spectrumOf)
}

func (f *feed) deliver(event []byte, spectrumOf string) {
	for v := range f.open {
		if spectrumOf != "" && v.spectrum != spectrumOf {
			continue
		}
		select {
		case v.events <- event:
		default:
			close(v.events)
			delete(f.open, v)
		}
	}
}

func (f *feed) note(radio, text string) {
	f.print(textEvent{radio, remark, time.Now().UTC().Format("15:04:05 ") + text})
}

func (f *feed) print(events ...textEvent) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for _, event := range events {
		if len(f.open) > 0 {
			f.deliver(encodeEvent("text", event), "")
		}
		history := joined(f.history[event.Radio], event)
		kept := 0
		for i, earlier := range slices.Backward(history) {
			if kept += utf8.RuneCountInString(earlier.Text); kept > keptText && i < len(history)-1 {
				history = slices.Delete(history, 0, i+1)
				break
			}
		}
		f.history[event.Radio] = history
	}
}

// joined adds a piece of text to the last, if they are alike and that is short.
func joined(events []textEvent, next textEvent) []textEvent {
	if last := len(events) - 1; last >= 0 && events[last].Voice == next.Voice && next.Voice != remark && len(events[last].Text) < keptText/8 {
		events[last].Text += next.Text
		return events
	}
	return append(events, next)
}

func (f *feed) setSNR(radio string, snr float64) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.snr[radio] = math.Round(snr)
}

func (f *feed) lastSNR(radio string) *float64 {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if snr, known := f.snr[radio]; known {
		return &snr
	}
	return nil
}

// join returns the text so far, with nothing missed or doubled between that and the viewer's events.
func (f *feed) join(v *viewer) (history []byte) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.open[v] = true
	for _, events := range f.history {
		for _, event := range events {
			history = append(history, encodeEvent("text", event)...)
		}
	}
	return history
}

// leave reports false if the viewer had been dropped.
func (f *feed) leave(v *viewer) bool {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	kept := f.open[v]
	delete(f.open, v)
	return kept
}

// events serves the stream. A viewer that is dropped can connect again, and starts afresh.
func (c *Console) events(w http.ResponseWriter, r *http.Request) {
	const forWrite = 30 * time.Second
	now, err := c.status()
	v := &viewer{events: make(chan []byte, viewerBacklog), spectrum: r.URL.Query().Get("spectrum")}
	if v.spectrum != "" && c.spectra[v.spectrum] == nil {
		err = badRequest(fmt.Errorf("spectrum must be the name of a radio, one of %q, not %.40q", slices.Sorted(maps.Keys(c.spectra)), v.spectrum))
	}
	if err != nil {
		fail(w, err)
		return
	}
	event := slices.Concat([]byte("retry: 1000\n\n"), encodeEvent("status", now), c.feed.join(v))
	defer func() {
		if !c.feed.leave(v) {
			c.log.Warn("an event stream was not being read, and was closed", "client", r.RemoteAddr, "unread", viewerBacklog)
		}
	}()
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // or nginx would hold it back
	control := http.NewResponseController(w)
	for open := true; open; {
		_ = control.SetWriteDeadline(time.Now().Add(forWrite))
		if _, err := w.Write(event); err != nil || len(v.events) == 0 && control.Flush() != nil {
			return
		}
		select {
		case event, open = <-v.events:
		case <-r.Context().Done():
			return
		}
	}
}
