package modem

const (
	blankerBlocks = 500 // in a second
	// A block is loud at so many times the background, and stays so down to the second figure.
	loudFrom, loudUntil = 3, 1.6
	longestCrash        = 150 // blocks. What lasts longer is the new background
)

// A blanker turns a static crash down until it counts for no more than it is worth. A
// crash is loud and wide. A signal that keys up is loud but narrow, and is left alone.
type blanker struct {
	lag        int // values between the samples that a tone's next is foretold from
	background float32
	loudFor    int
}

func (b *blanker) clean(block []float32) {
	level := dot(block, block)
	limit := float32(loudFrom)
	if b.loudFor > 0 {
		limit = loudUntil
	}
	switch {
	case level <= limit*b.background:
		b.background, b.loudFor = b.background+(level-b.background)/200, 0
	case b.loudFor == longestCrash || b.background < level/1e8:
		b.background, b.loudFor = level, 0
	case !b.isWide(block):
		b.background, b.loudFor = b.background+(level-b.background)/20, 0
	default:
		b.loudFor++
		for i := range block {
			block[i] *= b.background / level
		}
	}
}

// isWide measures what is left once the one best tone is taken out. Any tone, real or
// complex, makes each value a fixed multiple of the sum of its two neighbours.
func (b *blanker) isWide(block []float32) bool {
	var sums, middles, both float32
	for i := b.lag; i+b.lag < len(block); i++ {
		sum := block[i-b.lag] + block[i+b.lag]
		sums, middles, both = sums+sum*sum, middles+block[i]*block[i], both+sum*block[i]
	}
	return sums-both/middles*both > 0.6*middles
}
