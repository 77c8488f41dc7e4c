package audio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync/atomic"
	"time"
)

// recorderPatience is how long a recorder may write nothing before it is taken to have hung, as one does whose device has been unplugged.
const recorderPatience = 30 * time.Second

var recorderRestarts = retrySchedule{2 * time.Second, 30 * time.Second}

// loginInURL finds a user and a password, which ffmpeg repeats when it cannot open its input.
var loginInURL = regexp.MustCompile(`://[^/\s]*@`)

// An execSource is the standard output of a command.
type execSource struct{}

func (execSource) check(command string) error {
	if strings.TrimSpace(command) == "" {
		return errors.New(`exec: needs a command that writes audio, such as "exec:sox -q -d -t wav -"`)
	}
	return nil
}

func (execSource) traits(string) Traits { return Traits{Reconnects: true, IQ: true, Streams: true} }

func (execSource) open(ctx context.Context, command string, options Options) (Port, error) {
	if options.IQ == "" {
		options.Rate = cmp.Or(options.Rate, DefaultRate) // a header overrides it
	}
	options.Judge = nil
	program, err := startRecorder(command, options.Folder)
	if err != nil {
		return nil, recorderRestarts.after(fmt.Errorf("cannot start the recorder: %w", err))
	}
	p := &execPort{program: program}
	p.watchdog = time.AfterFunc(recorderPatience, func() {
		p.hung.Store(true)
		program.stop()
	})
	defer context.AfterFunc(ctx, program.stop)()
	port, err := openRecording(program.output, "the recorder's output", options)
	if err != nil {
		if errors.Is(err, errEmpty) || p.hung.Load() {
			err = p.whyEnded("ended before it wrote any audio to its standard output")
		}
		p.stop()
		return nil, recorderRestarts.after(err)
	}
	p.recording = port.(*recording)
	return p, nil
}

type execPort struct {
	*recording
	program  *recorder
	watchdog *time.Timer
	hung     atomic.Bool
	advice   atomic.Pointer[string]
}

func (p *execPort) Run(ctx context.Context, process func(in, out []float32)) error {
	err := p.recording.Run(ctx, func(in, out []float32) {
		p.watchdog.Stop() // the time that we take is not the recorder's
		process(in, out)
		p.advice.Store(new(p.reader.Advice()))
		p.watchdog.Reset(recorderPatience)
	})
	switch {
	case ctx.Err() != nil:
		return nil //nolint:nilerr // being stopped is no failure
	case err != nil && !p.hung.Load():
		return recorderRestarts.after(fmt.Errorf("cannot read the recorder's output: %w", err))
	}
	return recorderRestarts.after(p.whyEnded("has ended"))
}

// whyEnded is for a recorder whose output has closed.
func (p *execPort) whyEnded(what string) error {
	outcome, said := p.program.finish()
	if p.hung.Load() {
		what = fmt.Sprintf("wrote nothing for %v, and was stopped", recorderPatience)
	} else if outcome != "" {
		what += " (" + outcome + ")"
	}
	if said != "" {
		what += fmt.Sprintf("; it said %.300q", loginInURL.ReplaceAllString(said, "://"))
	}
	return errors.New("the recorder " + what)
}

func (p *execPort) Report() Report {
	report := Report{Source: "a recorder"}
	if advice := p.advice.Load(); advice != nil {
		report.Advice = *advice
	}
	return report
}

func (p *execPort) stop() {
	p.watchdog.Stop()
	p.program.stop()
}

func (p *execPort) Close() error {
	p.stop()
	_ = p.recording.Close() // stop has closed its pipe
	return nil
}
