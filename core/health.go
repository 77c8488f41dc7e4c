package core

// Health is the state of one part of a station.
type Health struct {
	Kind   string `json:"kind"` // "radio", "script", "plugin", "bridge", "line" or "store"
	Name   string `json:"name"`
	OK     bool   `json:"ok"`
	Detail string `json:"detail,omitempty"`
}
