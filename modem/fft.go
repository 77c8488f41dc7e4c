package modem

// The forward discrete Fourier transform, X[k] = Σ x[n]·exp(-2πi·k·n/N), with no scaling. It is Stockham's algorithm in
// radix 4, in single precision. It is the receiver's largest cost, so on amd64 its passes are also written for AVX.

// An fft transforms a power of two of points.
type fft struct {
	passes  []pass
	scratch []complex64
}

// A pass does one round of butterflies. Its input is four quarters, each of which is groups runs of stride points.
type pass struct {
	groups, stride int
	// twiddles has each group's factor for its second output, then each group's for its third, and then for its fourth.
	twiddles []complex64
}

func newFFT(size int) *fft {
	f := &fft{scratch: make([]complex64, size)}
	for stride := 1; 4*stride <= size; stride *= 4 {
		p := pass{groups: size / 4 / stride, stride: stride}
		for output := 1; output < 4; output++ {
			for group := range p.groups {
				p.twiddles = append(p.twiddles, complex64(turn(-float64(output*group)/float64(4*p.groups))))
			}
		}
		f.passes = append(f.passes, p)
	}
	return f
}

// transform overwrites x, and returns either it or the scratch space.
func (f *fft) transform(x []complex64) []complex64 {
	y := f.scratch
	for i := range f.passes {
		if p := &f.passes[i]; !p.runVectors(y, x) {
			p.run(y, x)
		}
		x, y = y, x
	}
	// An odd power of two leaves one round in radix 2, which has no twiddles.
	if len(x) > 1<<(2*len(f.passes)) {
		a := x[:len(x)/2]
		b := x[len(a):][:len(a)]
		for i := range a {
			a[i], b[i] = a[i]+b[i], a[i]-b[i]
		}
	}
	return x
}

func (p *pass) run(out, in []complex64) {
	if p.stride == 1 {
		p.runFirst(out, in)
		return
	}
	stride, quarter := p.stride, len(in)/4
	for group := range p.groups {
		w1, w2, w3 := p.twiddles[group], p.twiddles[p.groups+group], p.twiddles[2*p.groups+group]
		x, y := in[stride*group:], out[4*stride*group:]
		a := x[:stride]
		b, c, d := x[quarter:][:len(a)], x[2*quarter:][:len(a)], x[3*quarter:][:len(a)]
		y0, y1, y2, y3 := y[:len(a)], y[stride:][:len(a)], y[2*stride:][:len(a)], y[3*stride:][:len(a)]
		if group == 0 { // whose twiddles are 1
			for i := range a {
				y0[i], y1[i], y2[i], y3[i] = butterfly(a[i], b[i], c[i], d[i])
			}
			continue
		}
		for i := range a {
			r0, r1, r2, r3 := butterfly(a[i], b[i], c[i], d[i])
			y0[i], y1[i], y2[i], y3[i] = r0, times(w1, r1), times(w2, r2), times(w3, r3)
		}
	}
}

// runFirst is run for a stride of 1, which needs no inner loop.
func (p *pass) runFirst(out, in []complex64) {
	a := in[:p.groups]
	b, c, d := in[len(a):][:len(a)], in[2*len(a):][:len(a)], in[3*len(a):][:len(a)]
	w1, w2, w3 := p.twiddles[:len(a)], p.twiddles[len(a):][:len(a)], p.twiddles[2*len(a):][:len(a)]
	for i := range a {
		r0, r1, r2, r3 := butterfly(a[i], b[i], c[i], d[i])
		y := out[4*i : 4*i+4]
		y[0], y[1], y[2], y[3] = r0, times(w1[i], r1), times(w2[i], r2), times(w3[i], r3)
	}
}

// butterfly is the transform of four points.
func butterfly(a, b, c, d complex64) (_, _, _, _ complex64) {
	sum, difference, others, turned := a+c, a-c, b+d, complex(imag(b)-imag(d), real(d)-real(b))
	return sum + others, difference + turned, sum - others, difference - turned
}

// times is a product in single precision. The compiler's own goes through double.
func times(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}
