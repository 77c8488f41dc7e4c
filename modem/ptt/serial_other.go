//go:build !linux

package ptt

import "go.bug.st/serial"

type serialLine struct {
	serial.Port
	spec Spec
}

func openSerial(spec Spec) (line, error) {
	// The library would raise both lines. The one not ours may key something else, so it stays low.
	idle := &serial.ModemOutputBits{RTS: spec.Inverted && spec.Kind == RTS, DTR: spec.Inverted && spec.Kind == DTR}
	port, err := serial.Open(spec.Target, &serial.Mode{InitialStatusBits: idle})
	return serialLine{port, spec}, err
}

func (l serialLine) set(keyed bool) error {
	if l.spec.Kind == RTS {
		return l.SetRTS(keyed != l.spec.Inverted)
	}
	return l.SetDTR(keyed != l.spec.Inverted)
}
