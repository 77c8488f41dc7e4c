// Package modem sends and receives the 100 Bd frequency-shift keying of ITU-R
// M.625 § 1.2 and § 1.3.
//
// It has no goroutines, clock or I/O. Times are seconds counted from the first
// sample, with the delay of every filter already taken out.
package modem

import "fmt"

// The keying of M.625.
const (
	Baud          = 100
	ElementTime   = 1.0 / Baud
	DefaultCentre = 1700.0
	DefaultShift  = 170.0
	// DefaultLevel is the peak of the audio sent, where 1 is full scale.
	DefaultLevel = 0.5
)

// The audio that the modem works with.
const (
	minRate = 8000
	// minRecordingRate still holds a signal at 1700 Hz.
	minRecordingRate = 4000
	maxRate          = 192000
	MinCentre        = 300.0
	MaxCentre        = 3000.0
	minShift         = 150.0
	maxShift         = 220.0
)

// Tones places a signal in the audio band.
type Tones struct {
	Centre float64 // Hz
	Shift  float64 // Hz between the two tones
	// Reversed makes B the lower tone, as it is on the lower sideband.
	Reversed bool
}

// CheckRate reports a sample rate that the modem cannot work at.
func CheckRate(rate int) error { return checkRate(rate, minRate) }

// CheckRecordingRate is CheckRate for audio that is only listened to, which may be slower.
func CheckRecordingRate(rate int) error { return checkRate(rate, minRecordingRate) }

func checkRate(rate, least int) error {
	if rate < least || rate > maxRate {
		return fmt.Errorf("a sample rate of %d Hz is out of range: use %d to %d", rate, least, maxRate)
	}
	return nil
}

// CheckCentre reports a centre frequency that the modem cannot work at.
func CheckCentre(hz float64) error {
	if hz >= MinCentre && hz <= MaxCentre {
		return nil
	}
	return fmt.Errorf("a centre of %g Hz is out of range: give the audio frequency midway between the tones, %g to %g", hz, MinCentre, MaxCentre)
}

// CheckShift reports a shift that the modem cannot work with.
func CheckShift(hz float64) error {
	if hz >= minShift && hz <= maxShift {
		return nil
	}
	return fmt.Errorf("a shift of %g Hz is out of range: use 170, or 200 for some amateur modems (the sideband has its own setting)", hz)
}

// CheckLevel reports a level that cannot be sent.
func CheckLevel(level float64) error {
	if level > 0 && level <= 1 {
		return nil
	}
	return fmt.Errorf("a level of %g is out of range: give the peak as a fraction of full scale, such as 0.5", level)
}
