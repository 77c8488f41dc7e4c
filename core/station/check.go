package station

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/hooks"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/store"
)

// A Checker is an extension or a bridge that can try itself without taking or sending any traffic.
type Checker interface {
	// Check is given a station that never runs. It says in a few words what it found to work,
	// adds its bridges as Start would, and leaves nothing running.
	Check(ctx context.Context, station *Station) (found string, err error)
}

type runningKey struct{}

// IsRunning tells a Checker, from its context, whether a station is running on the config. What that
// station may have open must then be left alone.
func IsRunning(ctx context.Context) bool { return ctx.Value(runningKey{}) == true }

// Check tries each part of a config, and tells report how that went. It transmits nothing, and leaves
// the store as it is, in whatever format. It reports whether a station is running on the config's data folder,
// whose audio it then leaves alone too.
func Check(ctx context.Context, config Config, report func(core.Health)) (running bool, err error) {
	tell := func(kind, name, found string, err error) {
		if err != nil {
			found = err.Error()
		}
		report(core.Health{Kind: kind, Name: name, OK: err == nil, Detail: found})
	}
	found, running, err := checkStore(config.Data)
	tell("store", config.Data, found, err)
	for _, r := range config.Radios {
		found, err = onair.Check(ctx, r.Config, running)
		if r.Transmits() && len(config.IDs) == 0 {
			found += "; it answers no call, since [station] has no id"
		} else if r.Transmits() {
			found += "; it answers calls"
		}
		tell("radio", r.Name, found, err)
	}

	if config.Data, err = os.MkdirTemp("", "sitorgate-check"); err != nil {
		return running, err
	}
	defer os.RemoveAll(config.Data)
	s, err := Open(config)
	if err != nil {
		return running, err
	}
	s.radios.Inhibit(true)
	ctx = context.WithValue(ctx, runningKey{}, running)
	allLoad := true
	for name, checker := range hooks.Each[Checker](s.extensions) {
		found, err := checker.Check(ctx, s)
		tell("extension", name, found, err)
		allLoad = allLoad && err == nil
	}
	for _, scheme := range slices.Sorted(maps.Keys(config.Bridges)) {
		if checker, can := config.Bridges[scheme].(Checker); can {
			found, err := checker.Check(ctx, s)
			tell("bridge", scheme, found, err)
		}
	}
	if err := s.intake.CheckRoutes(config.routes()); err == nil || allLoad {
		found := "the station knows how to deliver to every address in the config"
		if len(config.Routes) == 0 {
			found = "the config has no [[route]]"
		}
		tell("routes", "", found, err)
	}
	return running, s.Close()
}

func checkStore(folder string) (found string, running bool, err error) {
	if _, err := os.Stat(filepath.Join(folder, store.FileName)); errors.Is(err, fs.ErrNotExist) {
		return "none yet; the station creates it at its first start", false, nil
	}
	lock, err := store.Lock(folder)
	if running = errors.Is(err, store.ErrInUse); err == nil {
		defer lock.Close()
	} else if !running {
		return "", false, err
	}
	records, err := store.OpenUnmigrated(folder)
	if err != nil {
		return "", running, err
	}
	return "undamaged, and the disk has room", running, errors.Join(records.Verify(), records.Room(), records.Close())
}
