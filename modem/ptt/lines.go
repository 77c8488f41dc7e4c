package ptt

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// A line is an open way to key.
type line interface {
	set(keyed bool) error
	Close() error
}

// A watchedLine can tell whether the transmitter is still keyed.
type watchedLine interface {
	confirm() error
}

// open returns a line that is known to be unkeyed.
func (s Spec) open() (l line, err error) {
	switch s.Kind {
	case RTS, DTR:
		l, err = openSerial(s)
	case Rigctld:
		l, err = dialRig(context.Background(), s.Target)
	case CM108:
		l, err = openCM108(s)
	case GPIO:
		l, err = openGPIO(s)
	case VOX:
		l = voxLine{}
	default:
		err = errors.New("no way to key the transmitter is set")
	}
	if err == nil {
		if err = l.set(false); err != nil {
			_ = l.Close()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("PTT %s: %w", s, err)
	}
	return l, nil
}

type voxLine struct{}

func (voxLine) set(bool) error { return nil }
func (voxLine) Close() error   { return nil }

// A cm108Line is a GPIO pin of a USB sound chip, reached through Linux's hidraw.
type cm108Line struct {
	*os.File
	mask     byte
	inverted bool
}

func openCM108(spec Spec) (line, error) {
	file, err := os.OpenFile(spec.Target, os.O_WRONLY, 0)
	if errors.Is(err, fs.ErrPermission) {
		err = fmt.Errorf("%w: add a udev rule that lets this user write to the device", err)
	}
	return cm108Line{file, 1 << (spec.Pin - 1), spec.Inverted}, err
}

// set writes the HID report: its number, a reserved byte, the levels, the pins that are outputs, and a spare.
func (l cm108Line) set(keyed bool) error {
	report := []byte{0, 0, 0, l.mask, 0}
	if keyed != l.inverted {
		report[2] = l.mask
	}
	_, err := l.Write(report)
	return err
}
