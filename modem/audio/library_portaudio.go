//go:build portaudio

package audio

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gordonklaus/portaudio"
)

// library guards PortAudio's own state. It looks for devices only when its last
// user has let go and the next one starts it.
var library sync.Mutex

// lockLibrary gives up on a call into PortAudio that never returns. Version 19.6 can loop for good on a card that has failed.
func lockLibrary() error {
	const look, wedgedAfter, longestCall = 20 * time.Millisecond, 8 * time.Second, 20 * time.Second
	for began := time.Now(); !library.TryLock(); time.Sleep(look) {
		if waited := time.Since(began); waited > longestCall || waited > wedgedAfter && overdue.Load() > 0 {
			return ErrWedged
		}
	}
	return nil
}

// overdue counts the calls that patiently has stopped waiting for, and that have not returned.
var overdue atomic.Int64

// patiently does some work under the library's lock, but does not wait long: a driver can hang on a card that has gone.
func patiently(work func() error) error {
	done, finished := make(chan error, 1), make(chan struct{})
	go func() {
		defer close(finished)
		library.Lock()
		defer library.Unlock()
		done <- work()
	}()
	select {
	case err := <-done:
		return err
	case <-time.After(cardPatience):
		overdue.Add(1)
		go func() {
			<-finished
			overdue.Add(-1)
		}()
		return errors.New("the sound card's driver does not answer")
	}
}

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
