// Package journal is the station's log. Whoever logs never waits. An entry passes the log hooks, and
// then goes to two sinks that do not wait for each other: the store, and the program's own log.
package journal

import (
	"context"
	"log/slog"
	"strconv"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/hooks"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/fifo"
)

const (
	// hookBacklog is how many entries may wait for slow log hooks. Any more are written without being shown to them.
	hookBacklog = 1000
	// hookFarewell is how long the log hooks get to catch up when the station stops.
	hookFarewell = 5 * time.Second
)

type logHook interface {
	OnLog(ctx context.Context, entry core.LogEntry) (_ core.LogEntry, keep bool, err error)
}

// A Journal is safe for use by several goroutines.
type Journal struct {
	outer      *slog.Logger
	stored     *storeSink
	shown      *outerSink
	forHooks   *fifo.Queue[core.LogEntry]
	hooking    sync.WaitGroup
	cancelHook context.CancelFunc
	closing    sync.Once
}

// New starts a journal. Each entry is also given to see, which must not wait.
func New(outer *slog.Logger, records *store.Store, see func(core.LogEntry)) *Journal {
	j := &Journal{outer: outer, forHooks: fifo.New[core.LogEntry](hookBacklog), cancelHook: func() {}}
	j.shown = newOuterSink(outer.Handler())
	j.stored = newStoreSink(records, j.shown, see)
	return j
}

// Log returns a logger that writes to the journal.
func (j *Journal) Log() *slog.Logger { return slog.New(handler{journal: j}) }

func (j *Journal) write(entry core.LogEntry) {
	j.shown.add(entry)
	j.stored.add(entry)
}

// UseHooks starts passing entries through the log hooks, from the very first entry.
func (j *Journal) UseHooks(extensions hooks.List) {
	var ctx context.Context
	ctx, j.cancelHook = context.WithCancel(context.Background())
	hooked := false
	for range hooks.Each[logHook](extensions) {
		hooked = true
	}
	j.hooking.Go(func() {
		for entries := j.forHooks.Wait(context.Background()); len(entries) > 0; entries = j.forHooks.Wait(context.Background()) {
			for _, entry := range entries {
				if entry, keep := j.runHooks(ctx, extensions, entry); keep {
					j.write(entry)
				}
			}
			if missed := j.forHooks.TakeDropped(); missed > 0 && hooked {
				j.write(warning("the log hooks fell behind, and some entries were written to the log without passing through the hooks", missed))
			}
		}
	})
}

func (j *Journal) runHooks(ctx context.Context, extensions hooks.List, entry core.LogEntry) (_ core.LogEntry, keep bool) {
	for name, hook := range hooks.Each[logHook](extensions) {
		changed, keep, err := hook.OnLog(ctx, entry)
		switch {
		case err != nil:
			hooks.Failed(ctx, Unhooked(j.Log()), name, "log", err)
		case !keep:
			return entry, false
		default:
			entry.Text, entry.Fields = changed.Text, changed.Fields
		}
	}
	return entry, true
}

// LeaveHooks lets them finish. Later entries go straight to the sinks.
func (j *Journal) LeaveHooks() {
	j.forHooks.Close()
	defer time.AfterFunc(hookFarewell, j.cancelHook).Stop()
	j.hooking.Wait()
	j.cancelHook()
	for _, entry := range j.forHooks.Drain() {
		j.write(entry)
	}
}

// Close returns once the store has every entry. It waits only briefly for the outer log.
func (j *Journal) Close() {
	j.closing.Do(func() {
		j.LeaveHooks()
		j.shown.close()
		j.stored.close()
	})
}

// warning is the journal's own word that it has dropped some entries.
func warning(text string, count int) core.LogEntry {
	return core.LogEntry{Time: time.Now().UTC(), Level: slog.LevelWarn, Text: text, Fields: []core.Field{{Name: "count", Value: strconv.Itoa(count)}}}
}
