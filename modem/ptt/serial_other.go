//go:build !linux

package ptt

// prepareSerial has work to do only on Linux.
func prepareSerial(Spec) (finish func()) { return func() {} }
