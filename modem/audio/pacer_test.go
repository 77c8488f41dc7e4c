package audio

import (
	"runtime"
	"testing"
	"time"
)

// readFor models a writer that gives pieces of 20 ms into a pipe at some times real time. It returns
// the reads that took a minute of audio, and how long they took.
func readFor(p *pacer, speed time.Duration) (reads int, took time.Duration) {
	const piece, pipe, buffer = 20 * time.Millisecond, 680 * time.Millisecond, 340 * time.Millisecond
	start := p.lastRead
	for read, waiting := time.Duration(0), time.Duration(0); read < time.Minute; reads++ {
		if waiting == 0 {
			took, waiting = took+piece/speed, piece
		}
		audio := min(waiting, buffer)
		nap := p.after(audio, start.Add(took))
		read, took, waiting = read+audio, took+nap, min(waiting-audio+nap*speed, pipe)
	}
	return reads, took
}

func TestALiveStreamIsReadInBatchesAndAFastOneAtOnce(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux's pipes are large enough")
	}
	if reads, took := readFor(newPacer(48000), 1); reads > 500 || took > time.Minute+longestNap*2 {
		t.Errorf("a live minute took %d reads and %v", reads, took)
	}
	if _, took := readFor(newPacer(48000), 100); took > time.Minute/100 {
		t.Errorf("a fast minute took %v", took)
	}
	if reads, _ := readFor(newPacer(2*1_024_000), 1); reads != 3000 {
		t.Errorf("fast IQ was read %d times, and would overflow its pipe", reads)
	}
}
