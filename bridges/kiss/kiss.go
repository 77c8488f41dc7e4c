// Package kiss lets packet-radio programs use the station's radios, by KISS over TCP.
package kiss

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/code"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/browser"
	"github.com/sitorgate/sitorgate/internal/fanout"
)

// MaxPorts is what a KISS frame can name.
const MaxPorts = 16

// maxQueued is the frames that may wait on a port. While it is full, its sender is not read.
const maxQueued = 16

// Config describes the server.
type Config struct {
	Listen string
	Ports  []Port
}

// A Port is one KISS port number.
type Port struct {
	Number   byte
	Radio    string
	Alphabet code.Alphabet // the radio's
	// Data carries any bytes, in place of text in AX.25 UI frames.
	Data bool
	Peer ident.ID // whom a data port calls. With none it broadcasts
}

// An outgoing frame is one that a client has given us.
type outgoing struct {
	data []byte
	done func(error) // tells the client, and makes room
}

// A transmitter is either kind of port.
type transmitter interface {
	// take queues a frame, and reports why if it cannot be sent at all.
	take(outgoing) error
	run(ctx context.Context)
}

type port struct {
	Port
	transmitter
	places chan struct{}
}

// A Bridge implements station.Extension, station.LinkHook and station.MessageHook.
type Bridge struct {
	config  Config
	station *station.Station
	log     *slog.Logger
	server  *fanout.Server
	ports   [MaxPorts]*port
	texts   []*textPort
	data    map[string]*dataPort // by radio
	stop    context.CancelFunc
	running sync.WaitGroup
}

// New returns a bridge that is not yet started.
func New(config Config) *Bridge { return &Bridge{config: config, data: map[string]*dataPort{}} }

// Name returns what the log calls it.
func (*Bridge) Name() string { return "kiss" }

// Start starts listening.
func (b *Bridge) Start(ctx context.Context, host *station.Station) (err error) {
	b.station, b.log = host, host.Log().With("bridge", b.Name())
	for _, config := range b.config.Ports {
		p := &port{Port: config, places: make(chan struct{}, maxQueued)}
		if config.Data {
			b.data[config.Radio] = newDataPort(b, config)
			p.transmitter = b.data[config.Radio]
		} else {
			b.texts = append(b.texts, newTextPort(b, config))
			p.transmitter = b.texts[len(b.texts)-1]
		}
		b.ports[config.Number] = p
	}
	ctx, b.stop = context.WithCancel(ctx)
	b.server, err = fanout.Listen(ctx, b.config.Listen, b.log, func(_ *fanout.Server, client *fanout.Client) { b.serve(ctx, client) })
	if err != nil {
		b.stop()
		return err
	}
	for _, p := range b.ports {
		if p != nil {
			b.running.Go(func() { p.run(ctx) })
		}
	}
	host.Watch(func(activity station.Activity) {
		for _, p := range b.texts {
			p.see(activity)
		}
	})
	b.log.Info("taking KISS clients", "address", b.server.Address())
	return nil
}

// Stop drops the clients.
func (b *Bridge) Stop() {
	b.stop()
	b.server.Close()
	b.running.Wait()
}

// Health gives the number of clients.
func (b *Bridge) Health() []core.Health {
	return []core.Health{{Kind: "bridge", Name: b.Name(), OK: true, Detail: fmt.Sprintf("%d connected on %s", b.server.Clients(), b.server.Address())}}
}

func (b *Bridge) serve(ctx context.Context, client *fanout.Client) {
	for _, p := range b.data {
		p.handOutKept(client)
	}
	var frames decoder
	told := map[string]bool{}
	buffer := make([]byte, 4096)
	for first := true; ; first = false {
		n, err := client.Read(buffer)
		if first && browser.Sent(string(buffer[:n])) {
			b.log.Warn("a web request was refused: this port speaks KISS")
			return
		}
		for _, f := range frames.feed(buffer[:n]) {
			// A client that is set up wrongly would fill the log.
			if refusal := b.take(ctx, client, f); refusal != nil && !told[refusal.Error()] {
				told[refusal.Error()] = true
				b.log.Warn("a KISS frame was refused; more frames with the same fault will be refused without a log entry", "client", client.RemoteAddr().String(), "why", refusal)
			}
		}
		if err != nil || ctx.Err() != nil {
			return
		}
	}
}

// take ignores the commands that set a TNC's timing, which M.625 fixes.
func (b *Bridge) take(ctx context.Context, client *fanout.Client, f frame) error {
	var tag []byte
	switch {
	case f.command == commandAckMode && len(f.data) >= tagLength:
		tag, f.data = f.data[:tagLength], f.data[tagLength:]
	case f.command != commandData:
		return nil
	}
	p := b.ports[f.port]
	if p == nil {
		return fmt.Errorf("there is no port %d in the KISS config", f.port)
	}
	if f.tooLong || len(f.data) > maxFrame {
		return fmt.Errorf("the frame is too long: a frame may have %d bytes", maxFrame)
	}
	if radio, _ := b.station.Radio(p.Radio); !radio.Transmits {
		return fmt.Errorf("radio %s only listens", p.Radio)
	}
	select {
	case p.places <- struct{}{}:
	case <-ctx.Done():
		return errors.New("the station is stopping")
	}
	err := p.take(outgoing{f.data, func(err error) {
		if <-p.places; err != nil {
			b.log.Error("a KISS frame was not delivered", "port", f.port, "bytes", len(f.data), "error", err)
		} else if tag != nil {
			client.Send(frame{port: f.port, command: commandAckMode, data: tag}.encode())
		}
	}})
	if err != nil {
		<-p.places
	}
	return err
}

// OnLink takes a caller that opens with the greeting of a data link.
func (b *Bridge) OnLink(ctx context.Context, d *station.Dialogue) (handled bool, _ error) {
	p := b.data[d.Radio]
	if p == nil || !d.OpensWith(ctx, greeting) {
		return false, nil
	}
	p.answer(d)
	return true, nil
}

// OnMessage takes the frames out of a broadcast, which is then of no use as text.
func (b *Bridge) OnMessage(_ context.Context, message core.Message) (core.Message, error) {
	if p := b.data[message.Source]; p != nil && message.Kind != core.KindARQ && p.hearBroadcast(message.Text) {
		message.Tags = append(message.Tags, "kiss")
		message.Mark(core.Dropped)
	}
	return message, nil
}
