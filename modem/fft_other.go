//go:build !amd64 || purego

package modem

func (*pass) runVectors(_, _ []complex64) (done bool) { return false }
