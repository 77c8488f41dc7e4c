//go:build portaudio

package audio

import (
	"errors"
	"fmt"
	"sync"

	"github.com/gordonklaus/portaudio"
)

// library guards PortAudio's own state. It looks for devices only when its last
// user has let go and the next one starts it.
var library sync.Mutex

func startLibrary() (devices []Device, infos []*portaudio.DeviceInfo, err error) {
	quietly(func() { err = portaudio.Initialize() })
	if err != nil {
		return nil, nil, fmt.Errorf("cannot start PortAudio: %w", err)
	}
	if infos, err = portaudio.Devices(); err != nil {
		return nil, nil, errors.Join(err, portaudio.Terminate())
	}
	input, _ := portaudio.DefaultInputDevice()
	output, _ := portaudio.DefaultOutputDevice()
	for _, info := range infos {
		devices = append(devices, Device{info.Name, info.MaxInputChannels, info.MaxOutputChannels, info.DefaultSampleRate, info == input, info == output})
	}
	return devices, infos, nil
}

// Devices lists the sound cards.
func Devices() ([]Device, error) {
	library.Lock()
	defer library.Unlock()
	devices, _, err := startLibrary()
	if err != nil {
		return nil, err
	}
	return devices, portaudio.Terminate()
}
