package web

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/station"
)

// metrics counts what happens, and reads the rest when it is scraped.
type metrics struct {
	station                                          *station.Station
	handler                                          http.Handler
	messages, attempts, links, characters            *prometheus.CounterVec
	healthy, queued, keyed, audio, glitches, stopped *prometheus.Desc
}

func newMetrics(host *station.Station) *metrics {
	registry := prometheus.NewRegistry()
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		vector := prometheus.NewCounterVec(prometheus.CounterOpts{Name: "sitorgate_" + name, Help: help}, labels)
		registry.MustRegister(vector)
		return vector
	}
	reading := func(name, help string, labels ...string) *prometheus.Desc {
		return prometheus.NewDesc("sitorgate_"+name, help, labels, nil)
	}
	m := &metrics{
		station: host, handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError}),
		messages:   counter("messages_total", "Messages stored and handled.", "kind"),
		attempts:   counter("delivery_attempts_total", "Attempts at delivery, by the state that each left.", "scheme", "state"),
		links:      counter("links_total", "ARQ links and calls that have ended.", "radio", "outcome"),
		characters: counter("broadcast_characters_total", "Characters of broadcasts heard.", "radio", "quality"),
		healthy:    reading("healthy", "1 if a part of the station works.", "kind", "name"),
		queued:     reading("queued_deliveries", "Deliveries that wait.", "scheme"),
		keyed:      reading("keyed", "1 while a transmitter is keyed.", "radio"),
		audio:      reading("audio_seconds_total", "Audio that a radio has heard.", "radio"),
		glitches:   reading("audio_glitches_total", "Times that a sound card has lost samples.", "radio"),
		stopped:    reading("transmitting_stopped", "1 while all transmitting is stopped."),
	}
	registry.MustRegister(m, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return m
}

func (m *metrics) count(a station.Activity) {
	if a.Message != nil {
		m.messages.WithLabelValues(string(a.Message.Kind)).Inc()
	}
	if a.Attempt != nil {
		m.attempts.WithLabelValues(a.Attempt.To.Scheme(), string(a.Attempt.State)).Inc()
	}
	for _, event := range a.LinkEvents {
		if event.Kind == arq.Ended {
			m.links.WithLabelValues(a.Radio, string(event.Outcome)).Inc()
		}
	}
	for _, event := range a.Heard {
		if event.Kind == core.Character {
			m.characters.WithLabelValues(a.Radio, string(voiceOf(event))).Inc()
		}
	}
}

func (m *metrics) Describe(descriptions chan<- *prometheus.Desc) {
	for _, description := range []*prometheus.Desc{m.healthy, m.queued, m.keyed, m.audio, m.glitches, m.stopped} {
		descriptions <- description
	}
}

func (m *metrics) Collect(readings chan<- prometheus.Metric) {
	flag := func(description *prometheus.Desc, set bool, labels ...string) {
		readings <- prometheus.MustNewConstMetric(description, prometheus.GaugeValue, map[bool]float64{true: 1}[set], labels...)
	}
	flag(m.stopped, m.station.TransmittingStopped())
	for _, part := range m.station.Health() {
		flag(m.healthy, part.OK, part.Kind, part.Name)
	}
	for _, radio := range m.station.Radios() {
		flag(m.keyed, radio.Keyed, radio.Name)
		readings <- prometheus.MustNewConstMetric(m.audio, prometheus.CounterValue, radio.Seconds, radio.Name)
		readings <- prometheus.MustNewConstMetric(m.glitches, prometheus.CounterValue, float64(radio.Glitches), radio.Name)
	}
	backlogs, err := m.station.Store().Backlogs()
	if err != nil {
		readings <- prometheus.NewInvalidMetric(m.queued, err)
	}
	counts := map[string]int{station.SchemeMailbox: 0}
	for _, backlog := range backlogs {
		counts[backlog.To.Scheme()] += backlog.Count
	}
	for scheme, count := range counts {
		readings <- prometheus.MustNewConstMetric(m.queued, prometheus.GaugeValue, float64(count), scheme)
	}
}
