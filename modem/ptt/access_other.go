//go:build !unix

package ptt

import (
	"io/fs"
	"slices"
	"strings"

	"go.bug.st/serial"
)

func mayUse(device string) error {
	ports, err := serial.GetPortsList()
	if err == nil && !slices.Contains(ports, strings.ToUpper(device)) {
		err = fs.ErrNotExist
	}
	return err
}
