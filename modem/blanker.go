package modem

// A noise blanker for static crashes, which are loud and wide. A signal that keys up is loud but narrow, and is left
// alone. A block k times as strong as the background is multiplied by 1/k, which is the weight that a maximum-likelihood
// receiver gives to samples with k times the noise.

const (
	blankerBlocks = 500 // in a second, so that a block is a fifth of an element
	// leastBlock is how many values it takes to measure a power. At a low rate it makes the blocks longer.
	leastBlock = 16
	// A block is loud from loudFrom times the background, which noise alone seldom reaches, and stays so down to loudUntil.
	loudFrom, loudUntil = 3, 1.6
	// longestCrash is in blocks. What lasts longer is the new background.
	longestCrash = 150
	// The background is a mean over slowBlocks, or over fastBlocks while a signal is coming up.
	slowBlocks, fastBlocks = 200, 20
	// silenceRatio is a step in power so great that what came before it was digital silence.
	silenceRatio = 1e8
	// wideResidue is the share of a block's power that is left, if it is wide, once the one best tone is out.
	wideResidue = 0.6
)

type blanker struct {
	lag        int     // values between the samples that a tone's next is predicted from: a quarter of a millisecond
	background float32 // energy in a block
	loudFor    int
}

// newBlanker also returns how many values it takes at once.
func newBlanker(rate float64, valuesInSample int) (_ blanker, blockSize int) {
	blockSize = valuesInSample * int(rate) / blankerBlocks / 4 * 4 // dot takes four at a time
	return blanker{lag: valuesInSample * max(int(rate)/4000, 1)}, max(blockSize, leastBlock)
}

func (b *blanker) clean(block []float32) {
	energy := dot(block, block)
	limit := float32(loudFrom)
	if b.loudFor > 0 {
		limit = loudUntil
	}
	switch {
	case energy <= limit*b.background:
		b.background += (energy - b.background) / slowBlocks
	case b.loudFor == longestCrash || b.background < energy/silenceRatio:
		b.background = energy
	case !b.isWide(block):
		b.background += (energy - b.background) / fastBlocks
	default:
		b.loudFor++
		for i := range block {
			block[i] *= b.background / energy
		}
		return
	}
	b.loudFor = 0
}

// isWide fits x[i-lag] + x[i+lag] = c·x[i], which any one tone, real or complex, obeys exactly.
func (b *blanker) isWide(block []float32) bool {
	var sums, middles, both float32
	for i := b.lag; i+b.lag < len(block); i++ {
		sum := block[i-b.lag] + block[i+b.lag]
		sums += sum * sum
		middles += block[i] * block[i]
		both += sum * block[i]
	}
	return sums-both/middles*both > wideResidue*middles
}
