package audio

import (
	"context"
	"errors"
)

// ErrWedged means that no sound card can be used again until the program is restarted.
var ErrWedged = errors.New("PortAudio has hung on a sound card that failed, and only a restart of this program can free it")

// A cardSource is a sound card. Any name is well formed, and none means the default card.
type cardSource struct{}

func (cardSource) check(string) error { return nil }

func (cardSource) traits(string) Traits {
	return Traits{Sends: true, NeedsPTT: true, Reconnects: true, RealTime: true}
}

func (cardSource) open(_ context.Context, name string, options Options) (Port, error) {
	return openCard(name, options)
}
