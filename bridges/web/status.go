package web

import (
	"cmp"
	"math"
	"net/http"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/slots"
)

type status struct {
	Time       time.Time     `json:"time"`
	IDs        []string      `json:"ids"`
	Answerback string        `json:"answerback"`
	Stopped    bool          `json:"stopped"` // transmitting is
	Radios     []radioView   `json:"radios"`
	Health     []core.Health `json:"health"`
	Alarms     []alarm       `json:"alarms"`
	AlarmCount int           `json:"alarm_count"`
	LastAlarm  int64         `json:"last_alarm"`
	NextSlot   slots.Slot    `json:"next_slot"`
}

type radioView struct {
	Name      string    `json:"name"`
	Up        bool      `json:"up"`
	Transmits bool      `json:"transmits"`
	Keyed     bool      `json:"keyed"`
	Centre    float64   `json:"centre"`
	Shift     float64   `json:"shift"`
	Searching bool      `json:"searching"`
	Decoding  []float64 `json:"decoding"`
	SNR       *float64  `json:"snr,omitempty"`
	Advice    string    `json:"advice,omitempty"`
	Link      *linkView `json:"link,omitempty"`
	Input     inputView `json:"input"`
}

type inputView struct {
	Summary      string    `json:"summary"`
	IQ           bool      `json:"iq"`
	Dial         float64   `json:"dial,omitempty"`
	Frequencies  []float64 `json:"frequencies"`
	Rate         int       `json:"rate,omitempty"`
	MeasuredRate float64   `json:"measured_rate,omitempty"`
	Noise        []float64 `json:"noise"`
	Gaps         int64     `json:"gaps"`
}

func inputOf(c onair.Condition) inputView {
	c.Input.Advice = "" // which has a field of its own
	return inputView{
		Summary: c.Summary(), IQ: c.Input.IQ, Dial: c.Input.Dial, Frequencies: listed(c.Input.Channels),
		Rate: c.Input.Rate, MeasuredRate: c.Input.MeasuredRate, Noise: listed(c.Reception.Noise), Gaps: c.Input.Gaps,
	}
}

type linkView struct {
	State    onair.State `json:"state"`
	Peer     string      `json:"peer,omitempty"`
	Outgoing bool        `json:"outgoing"`
	Data     bool        `json:"data,omitempty"`
	Operator string      `json:"operator,omitempty"` // "ringing" or "connected"
	arq.Counts
}

func (c *Console) status() (status, error) {
	s := status{Time: time.Now().UTC(), IDs: []string{}, Answerback: c.station.Answerback(), Stopped: c.station.TransmittingStopped(), Radios: []radioView{}, Health: c.station.Health()}
	s.NextSlot = slots.Next(s.Time)
	for _, id := range c.station.IDs() {
		s.IDs = append(s.IDs, id.String())
	}
	for _, radio := range c.station.Radios() {
		s.Radios = append(s.Radios, c.viewOf(radio))
	}
	// The serial is read first, so that each alarm up to it is among those counted.
	s.LastAlarm = c.alarmSerial.last.Load()
	var err error
	s.Alarms, s.AlarmCount, err = c.alarms()
	return s, err
}

func (c *Console) viewOf(r station.RadioStatus) radioView {
	view := radioView{
		Name: r.Name, Up: r.Up, Transmits: r.Transmits, Keyed: r.Keyed, Centre: r.Centre, Shift: r.Shift, Searching: r.Searching,
		Decoding: listed(r.Reception.Decoding), Advice: cmp.Or(r.Input.Advice, r.Reception.Advice), Input: inputOf(r.Condition),
	}
	if len(view.Decoding) > 0 {
		view.SNR = c.feed.lastSNR(r.Name)
	}
	if r.Link != nil {
		link := r.Link.Status()
		view.Link = &linkView{link.State, c.nameOf(link.Peer.String()), link.Outgoing, r.Link.TakenOver(), c.desk.state(r.Name), link.Counts}
		if view.Advice = ""; link.Connected {
			view.SNR = new(math.Round(link.SNR))
		}
	}
	if r.Keyed {
		view.Advice = "" // it is deaf to its own broadcast
	}
	if r.Fault != "" {
		view.Advice = r.Summary()
	}
	return view
}

// nameOf gives a registered ship its call sign.
func (c *Console) nameOf(id string) string {
	for _, ship := range c.station.Ships() {
		if id != "" && ship.ID.String() == id {
			return ship.Callsign
		}
	}
	return id
}

// healthz needs no token, so it names nothing.
func (c *Console) healthz(w http.ResponseWriter, _ *http.Request) {
	if slices.ContainsFunc(c.station.Health(), func(h core.Health) bool { return !h.OK }) {
		http.Error(w, "failing", http.StatusServiceUnavailable)
		return
	}
	http.Error(w, "ok", http.StatusOK)
}
