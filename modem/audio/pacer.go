package audio

import (
	"io"
	"os"
	"time"
)

// A pacer reads a live pipe a few times a second, however small the pieces that its writer gives, since waking for each
// piece costs far more than decoding it. It naps only for as long as the pipe takes to fill a quarter, so the writer never waits.
type pacer struct {
	source   io.Reader
	room     float64 // the bytes that may gather in a nap
	rate     float64 // bytes a second
	lastRead time.Time
	nap      time.Duration // before the next read
}

// paced returns the file itself, unless it is a pipe of a known size.
func paced(file *os.File) io.Reader {
	size := pipeSize(file)
	if size == 0 {
		return file
	}
	return &pacer{source: file, room: float64(size) / 4, lastRead: time.Now()}
}

func (p *pacer) Read(out []byte) (int, error) {
	time.Sleep(p.nap)
	n, err := p.source.Read(out)
	p.note(n, n < len(out), time.Now())
	return n, err
}

// note takes the size of a read, and whether that emptied the pipe.
func (p *pacer) note(size int, emptied bool, now time.Time) {
	const (
		shortestNap, longestNap = 0.02, 0.2 // seconds
		// The rate is a mean over this many seconds, unless the latest read was faster.
		memory = 1.0
	)
	elapsed := max(now.Sub(p.lastRead).Seconds(), time.Microsecond.Seconds())
	p.lastRead, p.nap = now, 0
	if elapsed > 2*longestNap { // a stall says nothing of the rate to come
		return
	}
	latest := float64(size) / elapsed
	p.rate += (latest - p.rate) * elapsed / (elapsed + memory)
	if nap := min(p.room/max(p.rate, latest), longestNap); emptied && nap >= shortestNap && float64(size) < 2*p.room {
		p.nap = time.Duration(nap * float64(time.Second))
	}
}
