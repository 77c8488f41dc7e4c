package core

import (
	"log/slog"
	"time"
)

// A LogEntry is one line of the station's log.
type LogEntry struct {
	Time   time.Time  `json:"time"`
	Level  slog.Level `json:"level"`
	Text   string     `json:"text"`
	Fields []Field    `json:"fields,omitempty"`
	// Link is set for hooks on the entry that records a link. Only Fields are kept.
	Link *LinkRecord `json:"-"`
}

// A Field is one named value of a LogEntry.
type Field struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// A LinkRecord is what the log keeps of an ARQ link, or of a call that failed.
type LinkRecord struct {
	Radio        string
	Peer, Called string // Peer is empty for a caller with four signals
	Outgoing     bool
	Connected    bool
	Started      time.Time
	Duration     time.Duration // on the air
	// Sent counts the characters that were acknowledged.
	Sent, Received, Repeats int
	SNR                     float64
	Outcome                 string
}
