//go:build unix

package ptt

import "golang.org/x/sys/unix"

func mayUse(device string) error { return unix.Access(device, unix.R_OK|unix.W_OK) }
