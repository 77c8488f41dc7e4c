// Package hertz writes radio frequencies for a reader.
package hertz

import "strconv"

// Kilo writes a frequency that is given in Hz as a number of kHz, with no unit.
func Kilo(hz float64) string { return strconv.FormatFloat(hz/1000, 'f', -1, 64) }

// KHz is Kilo with its unit.
func KHz(hz float64) string { return Kilo(hz) + " kHz" }
