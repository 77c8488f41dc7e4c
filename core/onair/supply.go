package onair

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"time"

	"github.com/sitorgate/sitorgate/internal/fifo"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/modem/audio"
)

const (
	// settledTime is how long the audio must have worked for its next failure to count as a first.
	settledTime = time.Minute
	// promptOpening is how long the audio may take to open before the log says that it is awaited.
	promptOpening = time.Second
	// stallTime is well above the two seconds or so that an SDR's program may buffer before it writes.
	stallTime = 10 * time.Second
	flowCheck = 500 * time.Millisecond
)

var (
	errAwaited = errors.New("the audio has given no samples yet")
	errStalled = fmt.Errorf("the audio has given no samples for over %v: check the program or device that supplies it", stallTime)
)

// Run works until the audio or ctx ends. When ctx does, it first hangs up any link.
func (r *Radio) Run(ctx context.Context, handlers Handlers) error {
	if r.port == nil {
		if err := r.awaitPort(ctx); r.port == nil {
			return err
		}
		r.audioFault.Store(&errAwaited)
		r.comeUp()
	}
	if r.config.Patient {
		r.log.Info("listening", "audio", logName(r.config.Audio), "transmits", r.transmits)
	}
	for {
		began := time.Now()
		err := r.runSession(ctx, handlers)
		if ctx.Err() != nil || !r.config.Reopen || !r.traits.Reconnects {
			return err
		}
		if time.Since(began) > settledTime {
			clear(r.failures)
		}
		r.earlierGaps += reportOf(r.port).Gaps + 1 // the break is one too
		_ = r.port.Close()
		r.port = nil
		if !r.backOff(ctx, "the audio failed, and will be reopened", cmp.Or(err, errStopped)) {
			return nil
		}
		if err := r.awaitPort(ctx); r.port == nil {
			return err
		}
		r.fault.Store(nil)
		r.comeUp()
	}
}

// awaitPort leaves the port nil if ctx ends, or if no later try could work.
func (r *Radio) awaitPort(ctx context.Context) error {
	for {
		port, err := r.openPort(ctx)
		switch {
		case err == nil:
			r.adopt(port)
			return nil
		case ctx.Err() != nil:
			return nil //nolint:nilerr // being stopped is no failure
		case !r.mayCome(err):
			return err
		}
		if !r.backOff(ctx, "the audio source cannot be opened, and will be tried until it opens", err) {
			return nil
		}
	}
}

// backOff notes a failure, and waits for as long as the source asks. It reports false if ctx ends.
func (r *Radio) backOff(ctx context.Context, what string, cause error) bool {
	const worthTelling = 5 * time.Second
	wait := r.failures.add(cause)
	if wait < worthTelling {
		r.noteAudioFault(what, cause)
		return pause.For(ctx, wait)
	}
	r.nextTry.Store(new(time.Now().Add(wait)))
	defer r.nextTry.Store(nil)
	r.noteAudioFault(what, cause, slog.Duration("next_try_in", wait))
	return pause.For(ctx, wait)
}

// adopt takes a port that has opened, and what that has found its audio to be.
func (r *Radio) adopt(port audio.Port) {
	r.port, r.found = port, audio.Findings{IQ: r.config.Options.IQ != ""}
	examined, ok := port.(audio.Examined)
	if !ok {
		return
	}
	r.found = examined.Findings()
	if r.traits.Tunes {
		return
	}
	for _, remark := range Remarks(r.found, r.config.Options) {
		r.log.Info(remark)
	}
}

// mayCome tells a source that is absent from one that is set up wrongly.
func (r *Radio) mayCome(err error) bool {
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, audio.ErrLiveIQ) || errors.Is(err, audio.ErrWedged) {
		return false
	}
	return r.traits.Reconnects || errors.Is(err, fs.ErrNotExist)
}

// openPort leaves the opening behind when ctx ends: one that waits for a pipe's writer cannot be interrupted.
func (r *Radio) openPort(ctx context.Context) (audio.Port, error) {
	type opening struct {
		port audio.Port
		err  error
	}
	opened := make(chan opening)
	go func() {
		port, err := audio.OpenContext(ctx, r.config.Audio, r.config.Options)
		select {
		case opened <- opening{port, err}:
		case <-ctx.Done():
			if err == nil {
				_ = port.Close()
			}
		}
	}()
	for slow := time.After(promptOpening); ; {
		select {
		case result := <-opened:
			return result.port, result.err
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-slow:
			if r.audioFault.Load() == &errAwaited {
				r.log.Info("waiting for the audio", "audio", logName(r.config.Audio))
			} else if r.traits.Pipe {
				r.audioFault.Store(&errAwaited) // the pipe that was missing has been made
			}
		}
	}
}

// noteAudioFault logs each cause once, however long it lasts.
func (r *Radio) noteAudioFault(what string, cause error, more ...slog.Attr) {
	if earlier := r.audioFault.Swap(&cause); earlier == nil || (*earlier).Error() != cause.Error() {
		r.log.LogAttrs(context.Background(), slog.LevelError, what, append([]slog.Attr{slog.Any("error", cause)}, more...)...)
	}
}

// watchFlow notes when the samples stop, and when they come again. It counts its
// own looks rather than time, so that a computer's sleep is no stall.
func (r *Radio) watchFlow(ctx context.Context) {
	seen, idle := r.seconds.load(), time.Duration(0)
	losses, input := lossWatch{Radio: r}, newInputWatch(r)
	defer r.input.Store(nil)
	for pause.For(ctx, flowCheck) {
		losses.look()
		input.look(time.Now())
		now := r.seconds.load()
		if now != seen {
			seen, idle = now, 0
			if fault := r.audioFault.Swap(nil); fault != nil && fault != &errAwaited {
				r.log.Info("the audio is back")
			}
			continue
		}
		if idle += flowCheck; idle == stallTime {
			r.noteAudioFault("the audio has stalled", errStalled)
		}
	}
}

// A lossWatch counts the times that a card loses samples, and logs them.
type lossWatch struct {
	*Radio
	counted, logged int64
	loggedAt        time.Time
}

func (w *lossWatch) look() {
	const logEvery = 10 * time.Second
	hardware, ok := w.port.(audio.Hardware)
	if !ok {
		return
	}
	count := hardware.Glitches()
	w.glitchCount.Add(count - w.counted)
	w.counted = count
	if count > w.logged && time.Since(w.loggedAt) > logEvery {
		w.log.Warn("the sound card lost samples: try a larger buffer, or a less busy computer", "times", count-w.logged)
		w.logged, w.loggedAt = count, time.Now()
	}
}

// AwaitAudio waits until the audio is working, and transmitting is not inhibited.
func (r *Radio) AwaitAudio(ctx context.Context) error {
	const look = 50 * time.Millisecond
	for !r.up() || r.inhibited.Load() {
		if !pause.For(ctx, look) {
			return ctx.Err()
		}
	}
	return nil
}

func (r *Radio) up() bool { return r.audioFault.Load() == nil && !r.jobs.Load().Closed() }

func (r *Radio) comeUp() { r.jobs.Store(fifo.New[*job](maxJobs)) }

func (r *Radio) goDown() { r.jobs.Load().Close() }
