//go:build !purego

package modem

import "golang.org/x/sys/cpu"

// runVectors does what run does, four points at a time, if it can.
func (p *pass) runVectors(out, in []complex64) (done bool) {
	const inVector = 4
	switch {
	case !cpu.X86.HasAVX || len(in) < 4*inVector:
		return false
	case p.stride == 1:
		firstPassAVX(&out[:len(in)][0], &in[0], &p.twiddles[0], p.groups)
	default:
		passAVX(&out[:len(in)][0], &in[0], &p.twiddles[0], p.groups, p.stride)
	}
	return true
}

//go:noescape
func firstPassAVX(out, in, twiddles *complex64, groups int)

//go:noescape
func passAVX(out, in, twiddles *complex64, groups, stride int)
