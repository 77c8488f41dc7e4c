package modem

// The forward discrete Fourier transform, X[k] = Σ x[n]·exp(-2πi·k·n/N), with no scaling.

// An fft transforms a power of two of points. It is the receiver's largest cost, and
// about three times as fast as gonum's, which takes any length.
type fft struct {
	twiddles []complex128
	scratch  []complex128
}

func newFFT(size int) *fft {
	f := &fft{twiddles: make([]complex128, size), scratch: make([]complex128, size)}
	for i := range f.twiddles {
		f.twiddles[i] = turn(-float64(i) / float64(size))
	}
	return f
}

// transform overwrites x, and returns either it or the scratch space. It is Stockham's, in radix 4.
func (f *fft) transform(x []complex128) []complex128 {
	y, n, stride := f.scratch, len(x), 1
	if n >= 4 {
		f.firstPass(x, y)
		x, y, n, stride = y, x, n/4, 4
	}
	for ; n > 4; x, y, n, stride = y, x, n/4, 4*stride {
		quarter := n / 4
		for p := range quarter {
			w1, w2, w3 := f.twiddles[p*stride], f.twiddles[2*p*stride], f.twiddles[3*p*stride]
			a := x[stride*p:][:stride]
			b, c, d := x[stride*(p+quarter):][:len(a)], x[stride*(p+2*quarter):][:len(a)], x[stride*(p+3*quarter):][:len(a)]
			out := y[4*stride*p:]
			y0, y1, y2, y3 := out[:len(a)], out[stride:][:len(a)], out[2*stride:][:len(a)], out[3*stride:][:len(a)]
			for q := range a {
				r0, r1, r2, r3 := butterfly(a[q], b[q], c[q], d[q])
				y0[q], y1[q], y2[q], y3[q] = r0, w1*r1, w2*r2, w3*r3
			}
		}
	}
	lastPass(x, n)
	return x
}

// lastPass has no twiddles, and works in place.
func lastPass(x []complex128, radix int) {
	a := x[:len(x)/radix]
	switch radix {
	case 2:
		b := x[len(a):][:len(a)]
		for q := range a {
			a[q], b[q] = a[q]+b[q], a[q]-b[q]
		}
	case 4:
		b, c, d := x[len(a):][:len(a)], x[2*len(a):][:len(a)], x[3*len(a):][:len(a)]
		for q := range a {
			a[q], b[q], c[q], d[q] = butterfly(a[q], b[q], c[q], d[q])
		}
	}
}

func (f *fft) firstPass(x, y []complex128) {
	a, twiddles := x[:len(x)/4], f.twiddles
	b, c, d := x[len(a):][:len(a)], x[2*len(a):][:len(a)], x[3*len(a):][:len(a)]
	for p := range a {
		r0, r1, r2, r3 := butterfly(a[p], b[p], c[p], d[p])
		out := (*[4]complex128)(y[4*p:])
		out[0], out[1], out[2], out[3] = r0, twiddles[p]*r1, twiddles[2*p]*r2, twiddles[3*p]*r3
	}
}

func butterfly(a, b, c, d complex128) (_, _, _, _ complex128) {
	sum, difference, others, turned := a+c, a-c, b+d, complex(imag(b)-imag(d), real(d)-real(b))
	return sum + others, difference + turned, sum - others, difference - turned
}
