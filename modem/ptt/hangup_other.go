//go:build !linux

package ptt

// keepLinesOnClose works only on Linux.
func keepLinesOnClose(string) {}
