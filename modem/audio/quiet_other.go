//go:build portaudio && !linux

package audio

// quietly has no ALSA to silence here.
func quietly(work func()) { work() }
