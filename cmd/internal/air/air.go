// Package air joins pcm stations through the simulated HF channel.
package air

import (
	"context"
	"fmt"
	"io"
	"net"
	"slices"
	"time"

	"github.com/sitorgate/sitorgate/modem/audio"
	"github.com/sitorgate/sitorgate/modem/channel"
)

// DefaultAddress is where the air listens unless told otherwise.
const DefaultAddress = "127.0.0.1:6250"

const (
	// stepTime is the audio traded at once, and so the least delay of the path.
	stepTime = 10 * time.Millisecond
	// A station that stops answering is dropped, so that it does not stop the air for the rest.
	answerTimeout = 10 * time.Second
	maxStations   = 32
)

// Options describe the air.
type Options struct {
	Path channel.Options // to each station
	// Speed is the multiple of real time while there are two stations; 0 is as fast as they go.
	Speed float64
	// The signal vanishes for Blackout, BlackoutAt after two stations are first there.
	BlackoutAt, Blackout time.Duration
	Status               io.Writer
}

type station struct {
	net.Conn
	path   *channel.Channel
	sent   []float32
	failed error
}

type air struct {
	Options
	stations []*station
	joined   uint64
	elapsed  time.Duration
}

// Serve lets each station hear all the others, until ctx ends.
func Serve(ctx context.Context, listener net.Listener, options Options) {
	defer listener.Close()
	a, arrivals := &air{Options: options}, accept(ctx, listener)
	defer a.dismissAll()
	for due := time.Now(); ctx.Err() == nil; {
		if len(a.stations) == 0 || len(arrivals) > 0 {
			select {
			case conn := <-arrivals:
				a.admit(conn)
			case <-ctx.Done():
			}
			due = time.Now()
		}
		a.step()
		if len(a.stations) < 2 {
			due = due.Add(stepTime)
		} else if a.elapsed += stepTime; a.Speed > 0 {
			due = due.Add(time.Duration(float64(stepTime) / a.Speed))
		}
		if wait := time.Until(due); wait > 0 {
			time.Sleep(wait)
		} else if wait < -10*stepTime {
			due = time.Now()
		}
	}
}

func accept(ctx context.Context, listener net.Listener) <-chan net.Conn {
	arrivals := make(chan net.Conn, 1)
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			select {
			case arrivals <- conn:
			case <-ctx.Done():
				_ = conn.Close()
			}
		}
	}()
	return arrivals
}

func (a *air) admit(conn net.Conn) {
	if len(a.stations) == maxStations {
		fmt.Fprintf(a.Status, "%s was turned away: the limit is %d stations\n", conn.RemoteAddr(), maxStations)
		_ = conn.Close()
		return
	}
	path := a.Path
	path.Seed += a.joined
	a.joined++
	a.stations = append(a.stations, &station{Conn: conn, path: channel.New(path), sent: make([]float32, int(stepTime.Seconds()*float64(path.Rate)))})
	fmt.Fprintf(a.Status, "%s joined; %d on the air\n", conn.RemoteAddr(), len(a.stations))
}

func (a *air) step() {
	for _, s := range a.stations {
		heard := make([]float32, len(s.sent))
		for _, other := range a.stations {
			for i := 0; other != s && i < len(heard); i++ {
				heard[i] += other.sent[i]
			}
		}
		s.path.Blackout = a.elapsed >= a.BlackoutAt && a.elapsed < a.BlackoutAt+a.Blackout
		s.path.Process(heard)
		_ = s.SetDeadline(time.Now().Add(answerTimeout))
		_, s.failed = s.Write(audio.AppendPCM(nil, heard))
	}
	a.stations = slices.DeleteFunc(a.stations, func(s *station) bool {
		if s.failed == nil {
			s.failed = audio.ReadPCM(s, s.sent)
		}
		if s.failed != nil {
			fmt.Fprintf(a.Status, "%s left\n", s.RemoteAddr())
			_ = s.Close()
		}
		return s.failed != nil
	})
}

func (a *air) dismissAll() {
	for _, s := range a.stations {
		_ = s.Close()
	}
}
