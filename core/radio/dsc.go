package radio

// Digital selective calling (ITU-R M.493) has the same rate and shift as we have. Each of its characters is seven bits,
// and then three that count the zeros among them, the highest first.

import "math/bits"

const (
	dscBits = 10
	// dscRun is the valid characters in a row that prove it. Random bits give them once in 8^14 tries.
	dscRun = 14
)

// A dscDetector tries each alignment, in both polarities.
type dscDetector struct {
	recent uint // the newest bit lowest
	count  int
	runs   [2][dscBits]int
	found  bool
}

func (d *dscDetector) push(high bool) {
	d.recent <<= 1
	if high {
		d.recent |= 1
	}
	d.count++
	for polarity, recent := range [2]uint{d.recent, ^d.recent} {
		run := &d.runs[polarity][d.count%dscBits]
		*run++
		// A character that comes again at once may be a steady pattern. In a call, DX and RX characters alternate.
		repeated := (recent^recent>>dscBits)%(1<<dscBits) == 0
		if zeros := 7 - bits.OnesCount(recent>>3&0x7f); zeros != int(recent&7) {
			*run = 0
		} else if repeated {
			*run--
		}
		d.found = d.found || *run >= dscRun
	}
}
