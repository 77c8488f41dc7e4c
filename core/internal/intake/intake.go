// Package intake takes a message from its source to the queue. It stores the message first, then shows
// it to the hooks and routes, and then queues what they chose and marks it as handled in one transaction.
// A crash between those steps only runs the hooks again, and what they cause has a key that keeps it from doubling.
package intake

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/internal/hooks"
	"github.com/sitorgate/sitorgate/core/internal/queue"
	"github.com/sitorgate/sitorgate/core/internal/receptions"
	"github.com/sitorgate/sitorgate/core/internal/warnings"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/fifo"
)

// maxHeard is how many broadcasts may wait in memory while the disk is full: some weeks of busy NAVTEX.
const maxHeard = 5000

// Parts are what an Intake works with.
type Parts struct {
	Store      *store.Store
	Queue      *queue.Queue
	Warnings   *warnings.Keeper
	Log        *slog.Logger
	Extensions hooks.List
	Styles     map[string]navtex.Style // by radio
	// Handled is given each message that the hooks and routes have finished with.
	Handled func(*core.Message)
}

// Settings can change while the station runs.
type Settings struct {
	Navtex navtex.Filter
	Routes []Route
}

// An Intake is safe for use by several goroutines.
type Intake struct {
	Parts
	db       *database.DB
	settings atomic.Pointer[Settings]
	heard    *fifo.Queue[core.Message] // not yet stored
	dropped  atomic.Int64              // for want of room there
	stored   chan struct{}             // wakes the hooks
	saving   sync.Mutex                // held from reading a message to writing it back
}

// New returns an intake that is not yet running.
func New(parts Parts) *Intake {
	in := &Intake{Parts: parts, db: database.Of(parts.Store), heard: fifo.New[core.Message](maxHeard), stored: make(chan struct{}, 1)}
	in.Configure(Settings{})
	return in
}

// Configure applies to the messages that are handled from now on.
func (in *Intake) Configure(settings Settings) { in.settings.Store(&settings) }

// Hear takes a broadcast from a radio, and never waits.
func (in *Intake) Hear(message core.Message) {
	if !in.heard.Push(message) {
		in.Log.Error("a message was dropped, since too many are waiting for the store: check the disk", "count", in.dropped.Add(1), "text", message.Text)
	}
}

// Finish says that the radios have stopped. Run then returns, once all is stored and handled.
func (in *Intake) Finish() { in.heard.Close() }

// Run stores what is heard apart from the hooks, so that a slow script never leaves a message only in memory.
func (in *Intake) Run(ctx context.Context) (lost error) {
	var handling sync.WaitGroup
	allStored := make(chan struct{})
	handling.Go(func() { in.handleStored(ctx, allStored) })
	for message := range in.heard.All {
		if message.Navtex != nil && !in.settings.Load().Navtex.Passes(*message.Navtex) {
			in.Log.Info("NAVTEX message filtered out", "id", message.Navtex.ID)
		} else if err := in.Keep(ctx, message, nil); err != nil {
			lost = errors.Join(errors.New("a message could not be stored"), err)
		}
		if err := receptions.Record(in.db, message); err != nil {
			in.Log.Warn("a message could not be added to the reception statistics that `sitorgate heard` shows", "error", err)
		}
	}
	close(allStored)
	handling.Wait()
	return lost
}
