package audio

import (
	"testing"
	"time"
)

const modelPipe = 1 << 16

// readFor models a writer that puts a piece into a pipe at each tick, for a minute. It returns how
// often the pipe was read, and how many of the pieces found it full.
func readFor(piece int, tick time.Duration, stalls bool) (reads, blocked int) {
	p, waiting := pacer{room: modelPipe / 4}, 0
	for elapsed := tick; elapsed < time.Minute; elapsed += tick {
		if stalls && elapsed%(10*time.Second) < 3*time.Second {
			continue
		}
		if waiting += piece; waiting > modelPipe {
			blocked++
		}
		if now := (time.Time{}).Add(elapsed); !now.Before(p.lastRead.Add(p.nap)) {
			p.note(waiting, true, now)
			reads, waiting = reads+1, 0
		}
	}
	return reads, blocked
}

func TestALivePipeIsReadInBatchesAndNeverFills(t *testing.T) {
	const tick = 20 * time.Millisecond
	for _, bytesInSecond := range []int{2000, 16000, 96000, 192000, 384000, 2_048_000} {
		for _, stalls := range []bool{false, true} {
			reads, blocked := readFor(bytesInSecond/50, tick, stalls)
			if blocked > 0 || bytesInSecond <= 96000 && reads > 400 {
				t.Errorf("at %d bytes a second it was read %d times, and was full %d times", bytesInSecond, reads, blocked)
			}
		}
	}
}

func TestAFullPipeIsReadAtOnce(t *testing.T) {
	p := pacer{room: modelPipe / 4}
	now := p.lastRead.Add(time.Second / 10)
	p.note(100, true, now)
	p.note(modelPipe, false, now.Add(p.nap))
	if p.nap != 0 {
		t.Errorf("it naps for %v with a full pipe", p.nap)
	}
}
