package audio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"syscall"
	"time"
)

type lockstepSource struct{}

func (lockstepSource) check(address string) error {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return errForm
	}
	return nil
}

func (lockstepSource) traits(string) Traits { return Traits{Sends: true, Reconnects: true} }

func (lockstepSource) open(_ context.Context, address string, options Options) (Port, error) {
	return dialPCM(address, cmp.Or(options.Rate, DefaultRate))
}

// A lockstep port trades signed 16-bit mono over TCP: the far end sends first, and
// gets one sample back for each. It runs at whatever speed the far end does.
type lockstep struct {
	net.Conn
	rate int
}

func dialPCM(address string, rate int) (Port, error) {
	// Two programs started together should not have to mind their order.
	const patience, pause = 3 * time.Second, 50 * time.Millisecond
	ctx, cancel := context.WithTimeout(context.Background(), 2*patience)
	defer cancel()
	for deadline := time.Now().Add(patience); ; time.Sleep(pause) {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
		if err == nil {
			return lockstep{conn, rate}, nil
		}
		if !errors.Is(err, syscall.ECONNREFUSED) || time.Now().After(deadline) {
			return nil, fmt.Errorf("%w: is `sitorgate air` listening there?", err)
		}
	}
}

func (l lockstep) Rate() int { return l.rate }

func (l lockstep) Run(ctx context.Context, process func(in, out []float32)) error {
	defer context.AfterFunc(ctx, func() {
		_ = l.SetReadDeadline(time.Now())
		_ = l.SetWriteDeadline(time.Now().Add(time.Second)) // the last samples may hold an acknowledgement
	})()
	decoder := newPCMDecoder(l.Conn, signed16, 1)
	var out []float32
	var pcm []byte
	for {
		in, err := decoder.frames()
		if err == nil {
			out = slices.Grow(out[:0], len(in))[:len(in)]
			// The radio acts on its orders between calls, however much arrives at once.
			for step, at := l.rate/50, 0; at < len(in); at += step {
				process(in[at:min(at+step, len(in))], out[at:min(at+step, len(in))])
			}
			pcm = AppendPCM(pcm[:0], out)
			_, err = l.Write(pcm)
		}
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
			return errors.New("the far end closed the audio connection")
		case err != nil:
			return err
		}
	}
}
