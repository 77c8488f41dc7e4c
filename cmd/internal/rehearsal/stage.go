// Package rehearsal runs a script in a real station, on simulated air and with a
// store that is thrown away, so that nothing leaves the machine by radio or mail.
package rehearsal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/cmd/internal/air"
	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/trial"
	"github.com/sitorgate/sitorgate/modem/channel"
	"github.com/sitorgate/sitorgate/scripts"
)

// The station's two IDs, and the caller unless another is named.
const (
	stationMMSI, stationSelcall ident.ID = "VVOTVTM", "XQKM" // 002320204 and 1234
	DefaultCaller               ident.ID = "PEARDBY"         // 364775427
)

const stationConfig = `[station]
id = ["002320204", "1234"]
answerback = "1234 TEST G"
data = %q
[[radio]]
name = "test"
audio = %q
rate = %d
[[script]]
path = %q
`

// A Stage is a running station with one script.
type Stage struct {
	station *station.Station
	script  *scripts.Script
	trial   *trial.Trial
	air     *air.Local
	callers map[ident.ID]*onair.Radio
	folder  string
	stop    context.CancelFunc
	stopped chan struct{}
	err     error
}

// Start starts a station. With holds lines of TOML for the script's table. It returns once the station is listening.
// If the context has a trial, the script runs under that.
func Start(ctx context.Context, script string, with []string, speed float64, log io.Writer) (_ *Stage, err error) {
	const snr = 6
	s := &Stage{trial: cmp.Or(trial.Of(ctx), new(trial.Trial)), callers: map[ident.ID]*onair.Radio{}, stopped: make(chan struct{})}
	if s.folder, err = os.MkdirTemp("", "sitorgate-script"); err != nil {
		return nil, err
	}
	if s.air, err = air.StartLocal(ctx, channel.Options{SNR: snr, Seed: 1}, speed); err != nil {
		return nil, errors.Join(err, os.RemoveAll(s.folder))
	}
	listening := make(startSignal)
	if err := s.open(script, with, log, listening); err != nil {
		s.air.Close()
		return nil, errors.Join(err, os.RemoveAll(s.folder))
	}
	ctx, s.stop = context.WithCancel(trial.With(ctx, s.trial))
	go func() {
		defer close(s.stopped)
		s.err = s.station.Run(ctx)
	}()
	select {
	case <-listening:
		// The air keeps real time until a second station is on it.
		if _, err := s.radio(DefaultCaller); err != nil {
			return nil, errors.Join(err, s.Close())
		}
		return s, nil
	case <-s.stopped:
		return nil, s.Close()
	}
}

func (s *Stage) open(script string, with []string, log io.Writer, listening startSignal) error {
	if _, err := scripts.Source(script); err != nil {
		return err
	}
	folder, name := filepath.Split(script)
	source := fmt.Sprintf(stationConfig, s.folder, s.air.Audio, air.LocalRate, name) + strings.Join(with, "\n")
	settings, err := config.Parse(filepath.Join(folder, "with"), source)
	if err != nil {
		return errors.New(configPlace.ReplaceAllString(err.Error(), "in a `with` line: "))
	}
	// A transcript is not the operator's config, and a radio may name a command to run.
	if len(settings.Radios) > 1 {
		return errors.New("a `with` line cannot add a radio: the script is tried on a simulated one")
	}
	s.script, _ = settings.Extensions[0].(*scripts.Script)
	settings.Extensions = append(settings.Extensions, listening)
	settings.Log = printout.NewLog(log, slog.LevelInfo)
	s.station, err = station.Open(settings)
	return err
}

var configPlace = regexp.MustCompile(`(?m)^.*with:\d+: `)

// A startSignal is an extension that is closed once those before it have started.
type startSignal chan struct{}

func (startSignal) Name() string                                  { return "rehearsal" }
func (startSignal) Start(context.Context, *station.Station) error { return nil }
func (startSignal) Stop()                                         {}
func (startSignal) OnStop(context.Context) error                  { return nil }

func (s startSignal) OnStart(context.Context) error {
	close(s)
	return nil
}

// settle waits until the script has done all that it has been given, since the station's stop would hide an error.
func (s *Stage) settle(ctx context.Context) (settled bool) {
	const idleLooks = 5 // in a row, since work passes through queues that cannot be seen
	looks := 0
	return eventually(ctx, patience, func() bool {
		looks++
		if s.busy() {
			looks = 0
		}
		return looks == idleLooks
	})
}

func (s *Stage) busy() bool {
	unhandled, _ := s.station.Store().Messages(store.Query{Unhandled: true, Limit: 1})
	queued, _ := s.station.Store().DeliveriesIn(core.Queued)
	return s.trial.Busy() || len(unhandled) > 0 || slices.ContainsFunc(queued, s.awaitsBridge)
}

// awaitsBridge reports whether a delivery is for the script's own bridge, which has not had it yet.
func (s *Stage) awaitsBridge(d core.Delivery) bool {
	scheme, _, _ := strings.Cut(string(d.To), ":")
	return d.State == core.Queued && d.Attempts == 0 && s.trial.Carries(scheme)
}

// Stop stops the station once the script is idle, and returns what it has queued or sent.
func (s *Stage) Stop(ctx context.Context) ([]core.Delivery, error) {
	s.settle(ctx)
	s.stop()
	<-s.stopped
	return s.deliveries()
}

// Close stops the station, and removes all that it stored.
func (s *Stage) Close() error {
	s.stop()
	<-s.stopped
	s.air.Close()
	return errors.Join(s.err, s.station.Close(), os.RemoveAll(s.folder))
}

func (s *Stage) deliveries() (all []core.Delivery, err error) {
	for _, state := range []core.DeliveryState{core.Queued, core.Failed, core.Delivered} {
		some, readErr := s.station.Store().DeliveriesIn(state)
		all, err = append(all, some...), errors.Join(err, readErr)
	}
	slices.SortFunc(all, func(a, b core.Delivery) int { return int(a.ID - b.ID) })
	return slices.CompactFunc(all, func(a, b core.Delivery) bool { return a.ID == b.ID }), err
}

func (s *Stage) radio(id ident.ID) (_ *onair.Radio, err error) {
	if s.callers[id] == nil {
		s.callers[id], err = s.air.Join(arq.Options{IDs: []ident.ID{id}, Answerback: id.String()}, onair.Handlers{})
	}
	return s.callers[id], err
}

// Call calls the station. A caller with four signals cannot identify itself, so it calls the selcall.
func (s *Stage) Call(ctx context.Context, from ident.ID) (*onair.Link, error) {
	radio, err := s.radio(from)
	if err != nil {
		return nil, err
	}
	// A call that began in the gap between two broadcasts would go unheard under the second.
	const longestWait = time.Minute
	eventually(ctx, longestWait, func() bool { return !s.hasBroadcastsDue() })
	return radio.Call(ctx, map[bool]ident.ID{true: stationMMSI, false: stationSelcall}[from.Long()]), nil
}

func (s *Stage) hasBroadcastsDue() bool {
	queued, _ := s.station.Store().DeliveriesIn(core.Queued)
	return slices.ContainsFunc(queued, func(d core.Delivery) bool {
		onAir := d.To.Scheme() == station.SchemeFEC || d.To.Scheme() == station.SchemeNavtex
		return onAir && !d.NextTry.After(time.Now())
	})
}
