package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/pflag"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
	"github.com/sitorgate/sitorgate/modem/ptt"
)

// radioFlags describe the one radio of a command that goes on the air.
type radioFlags struct {
	onair.Config
	signal signalFlags
}

func (r *radioFlags) add(flags *pflag.FlagSet) {
	r.Audio, r.PTT = audio.Spec{Kind: audio.Card, Target: "default"}, ptt.Spec{Kind: ptt.VOX}
	r.signal.addForSending(flags)
	seconds := func(text string) (float64, error) {
		delay, err := config.Delay(text)
		return delay.Seconds(), err
	}
	parsedFlag(flags, &r.Audio, "audio", "`SPEC`: card:NAME, or pcm:HOST:PORT for the simulated air (default card:default)", audio.ParseSpec)
	parsedFlag(flags, &r.Options.Rate, "rate", "sample rate, in `HZ` (default 48000)", number(modem.CheckRate))
	parsedFlag(flags, &r.Options.Channel, "channel", "`CHANNEL` of the card: left or right (default is to hear the left and send on both)", audio.ParseChannel)
	parsedFlag(flags, &r.Options.Buffer, "buffer", "`TIME` that the card buffers each way (default 10ms)", config.Delay)
	parsedFlag(flags, &r.Transceiver.Level, "level", "peak `LEVEL` sent, where 1 is full scale (default 0.5)", number(modem.CheckLevel))
	parsedFlag(flags, &r.PTT, "ptt", "`SPEC`: vox, rts:DEVICE, dtr:DEVICE, rigctld:HOST:PORT, cm108:DEVICE or gpio:DEVICE:PIN (default vox)", ptt.ParseSpec)
	parsedFlag(flags, &r.Transceiver.Lead, "lead", "`TIME` from keying to the first element (default 20ms, or 10ms with vox)", seconds)
	parsedFlag(flags, &r.Tail, "tail", "`TIME` keyed after the last sample is out (default 5ms)", config.Delay)
	parsedFlag(flags, &r.Transceiver.Latency, "latency", "the card's round-trip `TIME`, as tune --loop measures it", seconds)
	parsedFlag(flags, &r.OutputLatency, "output-latency", "the `TIME` of that which is on the way out (default is about half)", config.Delay)
	parsedFlag(flags, &r.Transceiver.Turnaround, "turnaround", "least `TIME` before a called station answers a block (default 20ms)", seconds)
	parsedFlag(flags, &r.Keying.MaxKeyDown, "max-key-down", "longest `TIME` keyed at once (default 11m)", config.Duration)
	parsedFlag(flags, &r.BusyWait, "busy-wait", "`TIME` to wait for a clear channel (default 2m)", config.Duration)
	parsedFlag(flags, &r.Transceiver.Morse, "morse", "`TEXT` to send in Morse afterwards, such as a call sign", modem.ParseMorse)
	flags.BoolVar(&r.Transceiver.IgnoreBusy, "ignore-busy", false, "transmit even if the channel seems busy")
	flags.StringVar(&r.Rig, "rig", "", "`HOST:PORT` of a rigctld to tune through (default is that of --ptt)")
	flags.Int64Var(&r.Tuning.Frequency, "frequency", 0, "set the rig's dial, in `HZ`")
	flags.StringVar(&r.Tuning.Mode, "mode", "", "set the rig's `MODE`, such as USB")
}

func (r *radioFlags) open(ctx context.Context) (*onair.Radio, error) {
	r.Transceiver.Tones, r.Transceiver.ARQ.Alphabet = r.signal.tones(), r.signal.alphabet
	r.Keying.Guard, r.Log = config.GuardCommand(), printout.NewLog(os.Stderr, slog.LevelWarn)
	return onair.Open(ctx, r.Config)
}

// operate runs a radio for as long as work does, and closes it. Work's context ends
// if the audio does.
func operate(ctx context.Context, radio *onair.Radio, handlers onair.Handlers, work func(context.Context) error) error {
	running, stop := context.WithCancel(ctx)
	defer stop()
	working, audioEnded := context.WithCancelCause(ctx)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		audioEnded(cmp.Or(radio.Run(running, handlers), errAudioEnded))
	}()
	err := work(working)
	stop()
	<-stopped
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		err = fmt.Errorf("interrupted (%w)", err)
	}
	return errors.Join(err, radio.Close())
}

var errAudioEnded = errors.New("the audio ended")
