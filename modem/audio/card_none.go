//go:build !portaudio

package audio

import (
	"errors"
	"fmt"
)

// HasCards reports whether this build can use a sound card.
const HasCards = false

var errNoCards = fmt.Errorf("%w: this build has no sound card support: build with `make`, "+
	"or install portaudio19-dev and pkg-config and use `go build -tags portaudio`", errors.ErrUnsupported)

// Devices lists the sound cards.
func Devices() ([]Device, error) { return nil, errNoCards }

func openCard(string, Options) (Port, error) { return nil, errNoCards }
