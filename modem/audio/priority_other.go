//go:build portaudio && !linux

package audio

// askForRealTime has nothing to do where PortAudio raises its thread by itself.
func askForRealTime() {}
