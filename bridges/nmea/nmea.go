// Package nmea gives NAVTEX to chart plotters, as the NRX sentences of NMEA 0183.
package nmea

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"math"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/fanout"
	"github.com/sitorgate/sitorgate/internal/fifo"
)

// A Channel is a NAVTEX frequency, as the sentence numbers it.
type Channel int

// The channels.
const (
	National      Channel = 1 // 490 kHz
	International Channel = 2 // 518 kHz
	Tropical      Channel = 3 // 4209.5 kHz
)

// ChannelNear returns the channel that a dial or a signal is within a sideband of.
func ChannelNear(hz float64) (Channel, bool) {
	const sideband = 4000
	i := slices.IndexFunc([]float64{490e3, 518e3, 4209.5e3}, func(channel float64) bool { return math.Abs(channel-hz) < sideband })
	return Channel(i + 1), i >= 0
}

// Config describes the bridge. It needs Listen, UDP or both.
type Config struct {
	Listen string   // for TCP clients
	UDP    []string // where to send each sentence
	// Channels says what each radio is tuned to. One that is not here is International.
	Channels map[string]Channel
}

// A Bridge implements station.Extension.
type Bridge struct {
	config   Config
	station  *station.Station
	log      *slog.Logger
	server   *fanout.Server // nil with no Listen
	messages *fifo.Queue[core.Message]
	groups   atomic.Int64
	trouble  atomic.Pointer[error]
	running  sync.WaitGroup
}

// New returns a bridge that is not yet started.
func New(config Config) *Bridge {
	const mostUnsent = 1000 // they wait only while a UDP address is being looked up
	return &Bridge{config: config, messages: fifo.New[core.Message](mostUnsent)}
}

// Name returns what the log calls it.
func (*Bridge) Name() string { return "nmea" }

// Start starts listening.
func (b *Bridge) Start(ctx context.Context, host *station.Station) (err error) {
	b.station, b.log = host, host.Log().With("bridge", b.Name())
	if b.config.Listen != "" {
		if b.server, err = fanout.Listen(ctx, b.config.Listen, b.log, b.serve); err != nil {
			return err
		}
		b.log.Info("taking NMEA clients", "address", b.server.Address())
	}
	host.Watch(func(activity station.Activity) {
		if m := activity.Message; m != nil && m.Navtex != nil && !m.Marked(core.Dropped) {
			b.messages.Push(*m)
		}
	})
	b.running.Go(func() {
		for message := range b.messages.All {
			b.send(b.sentences(message))
			if dropped := b.messages.TakeDropped(); dropped > 0 {
				b.log.Warn("NAVTEX messages came faster than they could be sent, and some were dropped", "count", dropped)
			}
		}
	})
	return nil
}

// Stop sends what is left.
func (b *Bridge) Stop() {
	b.messages.Close()
	if b.running.Wait(); b.server != nil {
		b.server.Close()
	}
}

// Health gives the last UDP failure, if there is one.
func (b *Bridge) Health() []core.Health {
	health := core.Health{Kind: "bridge", Name: b.Name(), OK: true, Detail: "sending by UDP"}
	if trouble := b.trouble.Load(); trouble != nil {
		health.OK, health.Detail = false, (*trouble).Error()
	} else if b.server != nil {
		health.Detail = fmt.Sprintf("%d connected on %s", b.server.Clients(), b.server.Address())
	}
	return []core.Health{health}
}

func (b *Bridge) sentences(message core.Message) []string {
	channel, known := ChannelNear(cmp.Or(message.Frequency, message.Centre)) // from IQ, the centre is a radio frequency too
	if !known {
		channel, known = b.config.Channels[message.Source]
	}
	if !known {
		channel = International
	}
	return sentences(message, int(b.groups.Add(1)-1), channel)
}

// serve starts a client with what a NAVTEX receiver would still hold, since a plotter is often off.
func (b *Bridge) serve(_ *fanout.Server, client *fanout.Client) {
	const most = 200
	held, err := b.station.Store().Messages(store.Query{Kind: core.KindNavtex, Since: time.Now().Add(-navtex.Memory), Newest: true, Limit: most})
	if err != nil {
		b.log.Error("cannot read the stored messages", "error", err)
	}
	for _, message := range slices.Backward(held) {
		if message.Navtex != nil && !message.Marked(core.Dropped) {
			client.Send([]byte(strings.Join(b.sentences(message), "")))
		}
	}
	_, _ = io.Copy(io.Discard, client) // a plotter may talk too
}

func (b *Bridge) send(group []string) {
	if b.server != nil {
		b.server.Send([]byte(strings.Join(group, "")))
	}
	b.trouble.Store(nil)
	for _, address := range b.config.UDP {
		if err := sendDatagrams(address, group); err != nil {
			b.trouble.Store(&err)
			b.log.Warn("NMEA sentences were not sent", "to", address, "error", err)
		}
	}
}

// sendDatagrams looks the address up each time, since a boat's network comes and goes. Its
// socket is not connected, so a plotter that is off is no error.
func sendDatagrams(address string, group []string) error {
	to, err := net.ResolveUDPAddr("udp", address)
	if err != nil {
		return err
	}
	socket, err := net.ListenUDP("udp", nil)
	if err != nil {
		return err
	}
	defer socket.Close()
	for i := 0; i < len(group) && err == nil; i++ {
		_, err = socket.WriteToUDP([]byte(group[i]), to)
	}
	return err
}
