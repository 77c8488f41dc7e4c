//go:build unix

package ptt

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

func mayUse(device string) error {
	if info, err := os.Stat(device); err == nil && info.Mode()&fs.ModeCharDevice == 0 {
		return errors.New("it is not a device")
	}
	return unix.Access(device, unix.R_OK|unix.W_OK)
}
