// Package station runs a gateway: it stores what its radios hear, shows it to the
// hooks, and hands deliveries to the bridges.
//
// This package is the public front and the wiring. The work is done in core/internal,
// which docs/architecture.md describes.
package station

import (
	"cmp"
	"errors"
	"io"
	"log/slog"
	"sync"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/internal/clock"
	"github.com/sitorgate/sitorgate/core/internal/coast"
	"github.com/sitorgate/sitorgate/core/internal/hooks"
	"github.com/sitorgate/sitorgate/core/internal/intake"
	"github.com/sitorgate/sitorgate/core/internal/journal"
	"github.com/sitorgate/sitorgate/core/internal/ledger"
	"github.com/sitorgate/sitorgate/core/internal/links"
	"github.com/sitorgate/sitorgate/core/internal/queue"
	"github.com/sitorgate/sitorgate/core/internal/radios"
	"github.com/sitorgate/sitorgate/core/internal/upkeep"
	"github.com/sitorgate/sitorgate/core/internal/warnings"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/store"
)

// A Station is safe for use by several goroutines.
type Station struct {
	config     Config // as it was opened
	extensions hooks.List
	watchers   watchers
	log        *slog.Logger
	lock       io.Closer

	store    *store.Store
	journal  *journal.Journal
	clock    *clock.Watch
	queue    *queue.Queue
	intake   *intake.Intake
	ledger   *ledger.Ledger
	coast    *coast.Coast
	radios   *radios.Set
	upkeep   *upkeep.Keeper
	warnings *warnings.Keeper

	reloading sync.Mutex // held to change running, too
	running   bool
}

// Open claims the data folder and opens the store.
func Open(config Config) (*Station, error) {
	s := &Station{config: config}
	var err error
	if s.lock, err = store.Lock(config.Data); err != nil {
		return nil, err
	}
	if s.store, err = store.Open(config.Data); err != nil {
		return nil, errors.Join(err, s.lock.Close())
	}
	if err = s.store.Verify(); err != nil {
		return nil, errors.Join(err, s.store.Close(), s.lock.Close())
	}
	s.wire()
	s.addBridges()
	s.configure(config)
	return s, nil
}

func (s *Station) wire() {
	for _, extension := range s.config.Extensions {
		s.extensions = append(s.extensions, extension)
	}
	var radioConfigs []radios.Config
	styles := map[string]navtex.Style{}
	for _, r := range s.config.Radios {
		radioConfigs = append(radioConfigs, radios.Config(r))
		styles[cmp.Or(r.Source, r.Name)] = navtex.Style{Alphabet: r.Receiver.FEC.Alphabet, ErrorCharacter: r.Receiver.FEC.ErrorCharacter}
	}
	s.journal = journal.New(cmp.Or(s.config.Log, slog.New(slog.DiscardHandler)), s.store, s.watchers.logged)
	s.log = s.journal.Log()
	s.clock = clock.NewWatch(s.store, clockMemory{s.store}, s.log)
	s.queue = queue.New(s.store, s.clock, s.log, s.watchers.attempted)
	s.warnings = warnings.New(s.store)
	s.intake = intake.New(intake.Parts{
		Store: s.store, Queue: s.queue, Warnings: s.warnings, Log: s.log, Extensions: s.extensions, Styles: styles, Handled: s.watchers.handled,
	})
	s.ledger = ledger.New(s.store)
	s.coast = coast.New(s.store, s.queue, s.intake, s.ledger)
	s.radios = radios.New(radios.Parts{
		Configs: radioConfigs, IDs: s.config.IDs, Answerback: s.config.Answerback,
		Store: s.store, Log: s.log, Observer: &s.watchers, Hear: s.intake.Hear,
		Links: &links.Keeper{Intake: s.intake, Log: s.log, Hooks: s.linkHooks(), Observe: s.watchers.observe},
	})
	s.upkeep = upkeep.New(s.store, s.clock, s.log, s.radios.Decline)
}

// addBridges lets one of the config's take a scheme that is otherwise the station's own.
func (s *Station) addBridges() {
	for scheme, bridge := range s.config.Bridges {
		_ = s.queue.AddBridge(scheme, bridge)
	}
	for _, scheme := range radios.Schemes {
		_ = s.queue.AddRadioBridge(scheme, s.radios.Bridge(scheme))
	}
	_ = s.queue.AddMailboxes(SchemeMailbox, coast.MailboxNames{})
}

// configure hands out the settings that a reload can change.
func (s *Station) configure(config Config) {
	s.queue.Configure(queue.Config(config.Queue))
	s.intake.Configure(intake.Settings{Navtex: config.Navtex, Routes: config.routes()})
	s.warnings.Configure(warnings.Config(config.Warnings))
	s.coast.SetShips(config.Ships)
	s.upkeep.Configure(upkeep.Retention(config.Retention))
}

// Close releases the data folder. Call it after Run has returned.
func (s *Station) Close() error {
	s.journal.Close()
	return errors.Join(s.store.Close(), s.lock.Close())
}

// Log returns the station's log.
func (s *Station) Log() *slog.Logger { return s.log }

// IDs returns the calls that are the station's.
func (s *Station) IDs() []ident.ID { return s.config.IDs }

// Answerback returns the station's answer-back.
func (s *Station) Answerback() string { return s.config.Answerback }

// Store returns the station's store.
func (s *Station) Store() *store.Store { return s.store }

// DataFolder returns the folder of the store, for what must outlast its file. A Checker gets an empty one.
func (s *Station) DataFolder() string { return s.config.Data }

// Record converts an entry for log/slog.
func Record(entry core.LogEntry) slog.Record { return journal.Record(entry) }

// Unhooked returns a station's log for entries that its log hooks must not see,
// because those hooks caused them.
func Unhooked(log *slog.Logger) *slog.Logger { return journal.Unhooked(log) }
