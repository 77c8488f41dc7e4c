package modem

// A dcBlocker takes out an SDR's constant offset, which would otherwise be a carrier in the middle of its IQ.
type dcBlocker struct {
	mean    [2]float32 // of I and of Q
	samples float32    // that the mean is over so far
	longest float32
}

func (d *dcBlocker) clean(block []float32) {
	var sumI, sumQ float32
	meanI, meanQ := d.mean[0], d.mean[1]
	for n := 1; n < len(block); n += 2 {
		i, q := block[n-1]-meanI, block[n]-meanQ
		block[n-1], block[n] = i, q
		sumI += i
		sumQ += q
	}
	d.samples = min(d.samples+float32(len(block)/2), d.longest)
	d.mean[0] += sumI/d.samples + tiny
	d.mean[1] += sumQ/d.samples + tiny
}
