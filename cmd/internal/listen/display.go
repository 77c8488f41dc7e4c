package listen

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/fifo"
)

// A Display shows a station on a Terminal. It implements station.Extension and station.LifeHook.
type Display struct {
	terminal *Terminal
	radios   []station.RadioConfig
	data     string // the store's folder
	greet    func()
	station  *station.Station
	// heard stands between the radios and a terminal that may be paused.
	heard   *fifo.Queue[hearing]
	stop    context.CancelFunc
	running sync.WaitGroup
}

type hearing struct {
	radio  string
	events []core.Event
}

// NewDisplay returns one that calls greet once the station has started.
func NewDisplay(terminal *Terminal, radios []station.RadioConfig, data string, greet func()) *Display {
	const mostUnprinted = 1 << 16 // some hours of text
	return &Display{terminal: terminal, radios: radios, data: data, greet: greet, heard: fifo.New[hearing](mostUnprinted), stop: func() {}}
}

// Name returns what the log calls it.
func (*Display) Name() string { return "terminal" }

// Start starts printing.
func (d *Display) Start(_ context.Context, host *station.Station) error {
	d.station = host
	host.Watch(func(activity station.Activity) {
		if activity.Heard != nil {
			d.heard.Push(hearing{activity.Radio, slices.Clone(activity.Heard)})
		}
	})
	d.running.Go(func() {
		isOutputLost := false
		for next := range d.heard.All {
			if err := d.terminal.Print(next.radio, next.events); err != nil && !isOutputLost {
				isOutputLost = true
				d.terminal.Say("", "the output cannot be written, but messages are still stored; Ctrl-C stops listening")
			}
			if d.heard.TakeDropped() > 0 {
				d.terminal.Say("", "the output was not being read, so some text is left out here; the messages are still stored")
			}
		}
	})
	return nil
}

// OnStart says where things are, and starts watching the sources.
func (d *Display) OnStart(ctx context.Context) error {
	const remembered = 7 * 24 * time.Hour
	d.greet()
	if d.radios[0].Audio.Traits().Recording {
		return nil
	}
	ctx, d.stop = context.WithCancel(ctx)
	for _, radio := range d.radios {
		d.running.Go(func() { d.terminal.WatchSource(ctx, radio.Name, d.conditionOf(radio.Name)) })
	}
	heard, err := d.station.Store().Heard(time.Now().Add(-remembered))
	if slices.ContainsFunc(d.radios, mayHearNavtex) {
		d.running.Go(func() { d.terminal.TellSchedule(ctx, heard) })
	}
	return err
}

func (d *Display) conditionOf(radio string) func() onair.Condition {
	return func() onair.Condition {
		status, _ := d.station.Radio(radio) // it is one of the station's own
		return status.Condition
	}
}

func mayHearNavtex(radio station.RadioConfig) bool {
	isNavtex := func(hz float64) bool { return slices.Contains([]float64{424e3, 490e3, 518e3, 4209.5e3}, hz) }
	return len(radio.Receiver.Channels) == 0 || slices.ContainsFunc(radio.Receiver.Channels, isNavtex)
}

// OnStop prints the last of the text, and then what has been heard today.
func (d *Display) OnStop(context.Context) error {
	if !d.finish() {
		return nil
	}
	today, err := d.station.Store().Heard(time.Now())
	if len(today) == 0 {
		return err
	}
	var table strings.Builder
	_ = printout.Heard(&table, today) // a Builder cannot fail
	d.terminal.Say("", fmt.Sprintf("heard today (`sitorgate heard -c %s` shows other days, and `sitorgate messages -c %[1]s` shows the texts):", d.data))
	for line := range strings.Lines(table.String()) {
		d.terminal.Say("", strings.TrimSuffix(line, "\n"))
	}
	return nil
}

// Stop ends the display.
func (d *Display) Stop() { d.finish() }

// finish reports false if the output is not being read. It may be called again.
func (d *Display) finish() bool {
	const patience = 2 * time.Second
	d.stop()
	d.heard.Close()
	stopped := make(chan struct{})
	go func() {
		d.running.Wait()
		close(stopped)
	}()
	select {
	case <-stopped:
		return true
	case <-time.After(patience):
		return false
	}
}
