package air

import (
	"context"
	"errors"
	"io"
	"net"
	"sync"

	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
	"github.com/sitorgate/sitorgate/modem/channel"
)

// LocalRate is the sample rate of a Local.
const LocalRate = 8000

// A Local is air inside this process.
type Local struct {
	// Audio joins it.
	Audio audio.Spec

	ctx                 context.Context
	stopRadios, stopAir context.CancelFunc
	radios              sync.WaitGroup
}

// StartLocal starts air with the given noise and fading, at a multiple of real time.
func StartLocal(ctx context.Context, path channel.Options, speed float64) (*Local, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	l := &Local{Audio: audio.Spec{Kind: audio.PCM, Target: listener.Addr().String()}}
	l.ctx, l.stopRadios = context.WithCancel(ctx)
	// The air outlasts the radios, so that they can hang up.
	ctx, l.stopAir = context.WithCancel(context.WithoutCancel(ctx))
	path.Rate, path.Level = LocalRate, modem.DefaultLevel
	go Serve(ctx, listener, Options{Path: path, Speed: speed, Status: io.Discard})
	return l, nil
}

// Join runs a radio until Close.
func (l *Local) Join(options arq.Options, handlers onair.Handlers) (*onair.Radio, error) {
	r, err := onair.Open(l.ctx, onair.Config{Audio: l.Audio, Options: audio.Options{Rate: LocalRate}, Transceiver: radio.TransceiverOptions{ARQ: options}})
	if err == nil {
		l.radios.Go(func() { _ = errors.Join(r.Run(l.ctx, handlers), r.Close()) }) // a failure shows in its links
	}
	return r, err
}

// Close stops the radios that have joined, and then the air.
func (l *Local) Close() {
	l.stopRadios()
	l.radios.Wait()
	l.stopAir()
}
