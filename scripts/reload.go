package scripts

import (
	"context"
	"errors"
	"maps"
	"reflect"
	"strings"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/scripts/internal/supply"
)

// lookEvery is how often a script's files are read. Their content is compared, since
// a board with no clock has no times to go by.
const lookEvery = 400 * time.Millisecond

// Start starts the script, and watches its files until Stop.
func (s *Script) Start(ctx context.Context, st *station.Station) error {
	if err := s.supply.Start(ctx); err != nil {
		return err
	}
	if err := s.Plugin.Start(ctx, st); err != nil {
		s.supply.Close()
		return err
	}
	s.log = st.Log().With("extension", s.Name())
	s.startWatching()
	return nil
}

// Check loads the script and stops it again. No hook runs.
func (s *Script) Check(ctx context.Context, st *station.Station) (string, error) {
	err := s.Start(ctx, st)
	if err == nil {
		s.Stop()
	}
	return "it loads", err
}

func (s *Script) startWatching() {
	var watching sync.WaitGroup
	ctx, cancel := context.WithCancel(context.Background())
	s.stopWatching = func() {
		cancel()
		watching.Wait()
	}
	if !strings.HasPrefix(s.config.Path, BundledPrefix) {
		watching.Go(func() { s.watch(ctx) })
	}
}

// Reload takes another Script's config and text, if they or a module differ from what is running.
func (s *Script) Reload(fresh station.Extension) error {
	other, isScript := fresh.(*Script)
	if !isScript {
		return errors.New("the config no longer lists it as a script: restart the station to apply that change")
	}
	s.stopWatching()
	defer s.startWatching()
	if reflect.DeepEqual(s.config, other.config) && s.source == other.source && len(s.modules.Changes()) == 0 {
		return nil
	}
	_, err := s.load(other.config, other.source)
	return err
}

// load starts a version in place of the one that is running. It returns the modules that it asked for, even if it fails.
func (s *Script) load(config Config, source string) (*supply.Version, error) {
	modules := s.supply.NewVersion(moduleFolder(config.Path))
	if err := s.Plugin.Reload(s.plugin(config, source, modules)); err != nil {
		s.supply.Forget(modules)
		return modules, err
	}
	s.supply.Forget(s.modules)
	s.config, s.source, s.modules = config, source, modules
	return modules, nil
}

// Stop ends the script.
func (s *Script) Stop() {
	s.stopWatching()
	s.Plugin.Stop()
	s.supply.Close()
}

// watch loads the script again whenever its files differ from those of the last attempt.
func (s *Script) watch(ctx context.Context) {
	triedMain, triedModules := supply.Reading{Source: s.source}, s.modules
	var previous supply.Modules
	for pause.For(ctx, lookEvery) {
		s.supply.KeepListening()
		source, err := Source(s.config.Path)
		main, changes := supply.Reading{Source: source}, triedModules.Changes()
		if err != nil {
			main.Fault = err.Error()
		}
		if main != triedMain {
			changes[s.config.Path] = main
		}
		// An editor may empty or remove a file on its way to saving it, so wait for all to hold still.
		settled := len(changes) > 0 && maps.Equal(changes, previous)
		previous = changes
		if !settled {
			continue
		}
		triedMain, previous = main, nil
		if err == nil {
			triedModules, err = s.load(s.config, source)
		} else {
			triedModules = new(supply.Version) // no module matters until the script is back
		}
		if err != nil {
			s.log.Error("the edited script was not loaded, and the old version goes on", "error", err)
		} else {
			s.log.Info("script reloaded")
		}
	}
}
