// Package ptt keys a transmitter, and sees to it that it never stays keyed.
package ptt

import (
	"cmp"
	"fmt"
	"net"
	"strconv"
	"strings"
)

// Kind is a way of keying.
type Kind string

// The ways of keying. The zero Kind means that the radio does not transmit.
const (
	VOX     Kind = "vox"
	RTS     Kind = "rts"
	DTR     Kind = "dtr"
	Rigctld Kind = "rigctld"
	CM108   Kind = "cm108"
	GPIO    Kind = "gpio"
)

// A Spec says how one transmitter is keyed.
type Spec struct {
	Kind     Kind
	Target   string // a device, or a host and port
	Inverted bool   // the line is low to transmit
	Pin      int    // of a CM108, or of a GPIO chip
}

// defaultRig is where rigctld listens unless told otherwise.
const defaultRig = "127.0.0.1:4532"

// ParseSpec reads vox, rigctld[:HOST:PORT], rts:DEVICE, dtr:DEVICE, cm108:DEVICE[:GPIO] or
// gpio:DEVICE:PIN. A "-" before any of the last four gives the other polarity.
func ParseSpec(text string) (Spec, error) {
	const usualPin, lastPin = 3, 8
	kind, target, _ := strings.Cut(text, ":")
	kind, inverted := strings.CutPrefix(strings.ToLower(kind), "-")
	spec := Spec{Kind: Kind(kind), Target: target, Inverted: inverted}
	valid := false
	switch spec.Kind {
	case VOX:
		valid = target == "" && !inverted
	case RTS, DTR:
		valid = target != ""
	case Rigctld:
		spec.Target = cmp.Or(target, defaultRig)
		_, _, err := net.SplitHostPort(spec.Target)
		valid = err == nil && !inverted
	case CM108:
		device, pin, _ := strings.Cut(target, ":")
		spec.Target = device
		spec.Pin, _ = strconv.Atoi(cmp.Or(pin, strconv.Itoa(usualPin)))
		valid = device != "" && spec.Pin >= 1 && spec.Pin <= lastPin
	case GPIO:
		device, pin, _ := strings.Cut(target, ":")
		number, err := strconv.ParseUint(pin, 10, 16)
		spec.Target, spec.Pin = device, int(number)
		valid = device != "" && err == nil
	}
	if !valid {
		return Spec{}, fmt.Errorf("%q is not a way to key a transmitter: use vox, rigctld:HOST:PORT, rts:/dev/ttyUSB0, "+
			"dtr:/dev/ttyUSB0, cm108:/dev/hidraw0 or gpio:/dev/gpiochip0:17; put a - in front of any of the last four if its line is inverted", text)
	}
	return spec, nil
}

// String returns the text that ParseSpec reads.
func (s Spec) String() string {
	text := strings.TrimSuffix(string(s.Kind)+":"+s.Target, ":")
	if s.Inverted {
		text = "-" + text
	}
	if s.Kind == CM108 || s.Kind == GPIO {
		text += ":" + strconv.Itoa(s.Pin)
	}
	return text
}
