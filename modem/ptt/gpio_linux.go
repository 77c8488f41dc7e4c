package ptt

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/warthog618/go-gpiocdev"
)

// A gpioLine is a pin of the computer's own, as on a Raspberry Pi.
type gpioLine struct {
	pin      gpioPin
	inverted bool
}

type gpioPin interface {
	SetValue(level int) error
	Close() error
}

// requestPin makes it an output that starts at a level. It is replaced in tests.
var requestPin = func(chip string, pin, level int) (gpioPin, error) {
	return gpiocdev.RequestLine(chip, pin, gpiocdev.AsOutput(level), gpiocdev.WithConsumer("sitorgate"))
}

func openGPIO(spec Spec) (_ line, err error) {
	l := gpioLine{inverted: spec.Inverted}
	l.pin, err = requestPin(spec.Target, spec.Pin, l.level(false))
	if errors.Is(err, fs.ErrPermission) {
		err = fmt.Errorf("%w: on Raspberry Pi OS, add the user to the group gpio", err)
	}
	return l, err
}

func (l gpioLine) level(keyed bool) int {
	if keyed != l.inverted {
		return 1
	}
	return 0
}

func (l gpioLine) set(keyed bool) error { return l.pin.SetValue(l.level(keyed)) }

func (l gpioLine) Close() error { return l.pin.Close() }
