// Package web is the operator's console, and the JSON API that it rests on.
package web

import (
	"context"
	"crypto/tls"
	"embed"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"golang.org/x/net/netutil"

	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/core/station"
)

// DefaultAddress is where the console listens unless told otherwise.
const DefaultAddress = "127.0.0.1:8625"

//go:embed page
var page embed.FS

// Config describes the console.
type Config struct {
	Listen string
	// Token is required beyond loopback. If set, every request but for the page itself and /healthz needs it.
	Token string
	// Hosts are the names that it is reached by, besides addresses and this machine's own name.
	Hosts       []string
	Certificate *tls.Certificate
}

// A Console implements station.Extension, station.LifeHook, station.MessageHook and station.Exchange.
type Console struct {
	config      Config
	station     *station.Station
	log         *slog.Logger
	server      *http.Server
	socket      net.Listener
	feed        *feed
	spectra     map[string]*spectrum // by radio
	wideSpectra map[string]*wideSpectrum
	lines       map[string]*radio.Lines
	metrics     *metrics
	desk        desk
	alarmSerial alarmSerial

	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
}

// New returns a console that is not yet started.
func New(config Config) *Console {
	return &Console{
		config: config, feed: newFeed(), desk: desk{calls: map[string]*operatorCall{}},
		spectra: map[string]*spectrum{}, wideSpectra: map[string]*wideSpectrum{}, lines: map[string]*radio.Lines{},
	}
}

// Name returns what the log calls it.
func (*Console) Name() string { return "web" }

// Start takes the port. Requests wait until the rest of the station has started.
func (c *Console) Start(ctx context.Context, host *station.Station) (err error) {
	const mostConnections, forRequest = 256, 30 * time.Second
	if err := c.config.Check(); err != nil {
		return err
	}
	if err := c.alarmSerial.load(host.Store()); err != nil {
		return err
	}
	if c.socket, err = new(net.ListenConfig).Listen(ctx, "tcp", c.config.Listen); err != nil {
		return fmt.Errorf("%w; check that no other station or program is using the console's port, or choose another address to listen on", err)
	}
	c.station, c.log, c.socket = host, host.Log(), netutil.LimitListener(c.socket, mostConnections)
	c.ctx, c.stop = context.WithCancel(ctx)
	for _, r := range host.Radios() {
		c.spectra[r.Name], c.wideSpectra[r.Name], c.lines[r.Name] = new(spectrum), new(wideSpectrum), new(radio.Lines)
	}
	c.metrics = newMetrics(host)
	c.server = &http.Server{
		Handler: c.guard(c.routes()), ReadHeaderTimeout: forRequest, IdleTimeout: 4 * forRequest, MaxHeaderBytes: 64 << 10,
		BaseContext: func(net.Listener) context.Context { return c.ctx }, ErrorLog: slog.NewLogLogger(c.log.Handler(), slog.LevelDebug),
	}
	host.Watch(c.see)
	return nil
}

// OnStart starts serving.
func (c *Console) OnStart(context.Context) error {
	scheme, socket := "http", c.socket
	if c.config.Certificate != nil {
		scheme, socket = "https", tls.NewListener(socket, &tls.Config{Certificates: []tls.Certificate{*c.config.Certificate}, MinVersion: tls.VersionTLS12})
	}
	c.running.Go(func() { _ = c.server.Serve(socket) })
	c.running.Go(c.publishRegularly)
	c.log.Info("the console is open", "address", scheme+"://"+socket.Addr().String())
	return nil
}

// OnStop closes the port, while what it shows still runs.
func (c *Console) OnStop(ctx context.Context) error {
	c.stop()
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	_ = c.server.Shutdown(ctx) // Stop cuts off a client that is slower
	return nil
}

// Stop ends the console.
func (c *Console) Stop() {
	c.stop()
	_, _ = c.server.Close(), c.socket.Close()
	c.running.Wait()
}
