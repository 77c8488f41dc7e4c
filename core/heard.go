package core

// A StationDay says what one radio heard of one NAVTEX station in one day, and how well. Repeats count.
type StationDay struct {
	Day        string   `json:"day"` // in UTC, as 2026-03-17
	Radio      string   `json:"radio"`
	Frequency  float64  `json:"frequency,omitempty"` // Hz
	Station    string   `json:"station"`             // its letter, or "*" if that was not read
	Messages   int      `json:"messages"`
	Good       int      `json:"good"` // those that were whole, with under 4 % errors
	IDs        []string `json:"ids"`  // each once, in the order first heard
	Characters int      `json:"characters"`
	ErrorRate  float64  `json:"error_rate"` // from 0 to 1
	SNR        float64  `json:"snr"`        // the mean, in dB in 2500 Hz
	BestSNR    float64  `json:"best_snr"`
}
