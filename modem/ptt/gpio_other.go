//go:build !linux

package ptt

import "errors"

func openGPIO(Spec) (line, error) {
	return nil, errors.New("GPIO pins can key only on Linux: use a serial line")
}
