// Package station runs a gateway: it stores what its radios hear, shows it to the
// hooks, and hands deliveries to the bridges.
package station

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/fifo"
)

// Config describes a station.
type Config struct {
	IDs        []ident.ID
	Answerback string // sent when a link asks who we are
	Data       string // the folder for the store
	Radios     []RadioConfig
	Navtex     navtex.Filter
	Bridges    map[string]core.Bridge // by the scheme of their addresses
	Extensions []Extension            // in the order that their hooks run
	Ships      []core.Ship
	Exchanges  map[string]Exchange // by the scheme of the lines that they reach
	Routes     []Route
	Queue      QueueConfig
	Retention  Retention
	Log        *slog.Logger // gets each entry of the station's log, after the hooks
}

// A Station is safe for use by several goroutines.
type Station struct {
	config  Config
	log     *slog.Logger
	store   *store.Store
	lock    io.Closer
	queue   *queue
	journal *journal
	radios  []*openRadio

	latest       atomic.Pointer[Config]
	reloading    sync.Mutex // held to change running, too
	running      bool
	full, untidy atomic.Bool // the store is

	elsewhere             atomic.Pointer[[]string] // call signs
	watchers              atomic.Pointer[[]func(Activity)]
	stopped               atomic.Bool // transmitting is
	watching, controlling sync.Mutex  // held to change those two

	heard     *fifo.Queue[core.Message] // not yet stored
	stored    *fifo.Queue[struct{}]     // wakes the hooks
	accepting sync.Mutex                // held from counting a ship's mail to storing more
	saving    sync.Mutex                // held from reading a message to writing it back
}

// Open claims the data folder and opens the store.
func Open(config Config) (*Station, error) {
	if config.Log == nil {
		config.Log = slog.New(slog.DiscardHandler)
	}
	s := &Station{config: config, heard: fifo.New[core.Message](), stored: fifo.New[struct{}]()}
	s.latest.Store(&config)
	var err error
	if s.lock, err = store.Lock(config.Data); err != nil {
		return nil, err
	}
	if s.store, err = store.Open(config.Data); err != nil {
		return nil, errors.Join(err, s.lock.Close())
	}
	if err = s.store.Verify(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.journal = newJournal(config.Log, s.store, s.tell)
	s.log = slog.New(journalHandler{journal: s.journal})
	s.queue = newQueue(config.Queue, s.store, s.log, s.tell)
	for scheme, bridge := range config.Bridges {
		s.queue.addBridge(scheme, bridge)
	}
	s.addRadioBridges()
	s.queue.addBridge(SchemeMailbox, mailboxes{})
	return s, nil
}

// Close releases the data folder. Call it after Run has returned.
func (s *Station) Close() error { return errors.Join(s.store.Close(), s.lock.Close()) }

// Log returns the station's log.
func (s *Station) Log() *slog.Logger { return s.log }

// IDs returns the calls that are the station's.
func (s *Station) IDs() []ident.ID { return s.config.IDs }

// Answerback returns the station's answer-back.
func (s *Station) Answerback() string { return s.config.Answerback }

// Store returns the station's store.
func (s *Station) Store() *store.Store { return s.store }

// Run works until ctx ends. If every radio is a recording, it also returns once
// they are read and each delivery has been tried. It may be called once.
func (s *Station) Run(ctx context.Context) (err error) {
	stopExtensions := func() {}
	s.reloading.Lock() // a reload waits for the start
	started := sync.OnceFunc(s.reloading.Unlock)
	defer func() {
		started()
		s.setRunning(false)
		s.journal.leaveHooks()
		stopExtensions()
		s.journal.close()
	}()
	if err := errors.Join(s.queue.clock.start(), s.openRadios(ctx), s.restoreInhibit()); err != nil {
		return errors.Join(err, s.closeRadios())
	}
	defer func() { err = errors.Join(err, s.closeRadios()) }()
	if stopExtensions, err = s.startExtensions(ctx); err != nil {
		return err
	}
	if err := errors.Join(s.checkRoutes(s.config.Routes), s.store.MakeAllDue()); err != nil {
		return err
	}
	s.journal.useHooks(s.runLogHooks)
	s.runLifeHooks(ctx, "start", LifeHook.OnStart)

	s.running = true
	started()

	var intake, courier, upkeep sync.WaitGroup
	keeping, stopKeeping := context.WithCancel(ctx)
	s.watchRoom(s.store.Room())
	upkeep.Go(func() { s.keepUp(keeping) })
	defer upkeep.Wait()
	defer stopKeeping()
	var intakeErr error
	intake.Go(func() { intakeErr = s.storeHeard(ctx) })
	intake.Go(func() { s.handleStored(ctx) })
	courier.Go(func() { s.queue.run(ctx) })

	// Each stage finishes what the one before it has handed on.
	err = s.runRadios(ctx)
	s.heard.Close()
	intake.Wait()
	s.setRunning(false)
	s.runLifeHooks(context.WithoutCancel(ctx), "stop", LifeHook.OnStop)
	s.queue.finish()
	courier.Wait()
	return errors.Join(err, intakeErr)
}

// persist repeats a write to the store until it works, as it will once a full
// disk has room. It gives up only when ctx ends.
func persist(ctx context.Context, log *slog.Logger, write func() error) error {
	const longestPause = 30 * time.Second
	for pause := time.Second; ; pause = min(2*pause, longestPause) {
		err := write()
		if err == nil || ctx.Err() != nil {
			return err
		}
		log.Error("cannot write to the store; check the disk", "error", err, "retry_in", pause)
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}
