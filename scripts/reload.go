package scripts

import (
	"context"
	"errors"
	"log/slog"
	"reflect"
	"strings"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core/station"
)

// lookEvery is how often a script's file is read. Its content is compared, since
// a board with no clock has no times to go by.
const lookEvery = 400 * time.Millisecond

// Start starts the script, and watches its file until Stop.
func (s *Script) Start(ctx context.Context, st *station.Station) error {
	if err := s.Plugin.Start(ctx, st); err != nil {
		return err
	}
	s.log = st.Log().With("extension", s.Name())
	s.startWatching()
	return nil
}

func (s *Script) startWatching() {
	var watching sync.WaitGroup
	ctx, cancel := context.WithCancel(context.Background())
	s.stopWatching = func() {
		cancel()
		watching.Wait()
	}
	if !strings.HasPrefix(s.config.Path, BundledPrefix) {
		watching.Go(func() { s.watch(ctx, s.log) })
	}
}

// Reload takes another Script's config and text, if they differ from what is running.
func (s *Script) Reload(fresh station.Extension) error {
	other, isScript := fresh.(*Script)
	if !isScript {
		return errors.New("it is no longer a script, which takes a restart of the station")
	}
	s.stopWatching()
	defer s.startWatching()
	if reflect.DeepEqual(s.config, other.config) && s.source == other.source {
		return nil
	}
	err := s.Plugin.Reload(other.Plugin)
	if err == nil {
		s.config, s.source = other.config, other.source
	}
	return err
}

// Stop ends the script.
func (s *Script) Stop() {
	s.stopWatching()
	s.Plugin.Stop()
}

// A reading is the file's text, or why it has none.
type reading struct{ source, fault string }

func (s *Script) watch(ctx context.Context, log *slog.Logger) {
	look := time.NewTicker(lookEvery)
	defer look.Stop()
	for tried, previous := (reading{source: s.source}), (reading{}); ; {
		select {
		case <-ctx.Done():
			return
		case <-look.C:
		}
		var now reading
		var err error
		if now.source, err = Source(s.config.Path); err != nil {
			now.fault = err.Error()
		}
		// An editor may empty or remove the file on its way to saving it, so wait for it to hold still.
		if now != tried && now == previous {
			if tried = now; err == nil {
				err = s.Replace(s.program(now.source))
			}
			if err != nil {
				log.Error("the edit was not loaded, and the old version goes on", "error", err)
			} else {
				s.source = now.source
				log.Info("script reloaded")
			}
		}
		previous = now
	}
}
