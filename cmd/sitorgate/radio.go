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
	parsedFlag(flags, &r.Audio, "audio", "`DEVICE` the audio to use: card:NAME for a sound card that \"sitorgate devices\" lists, or pcm:HOST:PORT for the simulated channel of \"sitorgate air\" (default card:default)", audio.ParseSpec)
	parsedFlag(flags, &r.Options.Rate, "rate", "`HZ` the sample rate of the audio (default 48000)", number(modem.CheckRate))
	parsedFlag(flags, &r.Options.Channel, "channel", "`SIDE` the stereo channel that the radio is wired to: left or right (by default, receive on the left and send on both)", audio.ParseChannel)
	parsedFlag(flags, &r.Options.Buffer, "buffer", "`TIME` how much audio the sound card buffers each way; raise it if samples are lost (default 10ms)", config.Delay)
	parsedFlag(flags, &r.Transceiver.Level, "level", "`LEVEL` the peak level of the audio sent, where 1 is full scale (default 0.5)", number(modem.CheckLevel))
	parsedFlag(flags, &r.PTT, "ptt", "`METHOD` how to key the transmitter (PTT, push to talk): rts:DEVICE or dtr:DEVICE for a serial port, rigctld:HOST:PORT for Hamlib, cm108:DEVICE for a USB sound chip, gpio:DEVICE:PIN, or vox if the audio keys the radio (default vox)", ptt.ParseSpec)
	parsedFlag(flags, &r.Transceiver.Lead, "lead", "`TIME` the pause between keying the transmitter and sending the first bit (default 20ms, or 10ms with vox)", seconds)
	parsedFlag(flags, &r.Tail, "tail", "`TIME` how long the transmitter stays keyed after the audio ends (default 5ms)", config.Delay)
	parsedFlag(flags, &r.Transceiver.Latency, "latency", "`TIME` the sound card's delay from output to input, as \"sitorgate tune --loop\" measures it (by default it is estimated)", seconds)
	parsedFlag(flags, &r.OutputLatency, "output-latency", "`TIME` the part of --latency that is spent on output (by default, about half)", config.Delay)
	parsedFlag(flags, &r.Transceiver.Turnaround, "turnaround", "`TIME` on a link, the shortest pause before the called station answers each burst (default 20ms)", seconds)
	parsedFlag(flags, &r.Keying.MaxKeyDown, "max-key-down", "`TIME` the longest that the transmitter may stay keyed without a break (default 11m)", config.Duration)
	parsedFlag(flags, &r.BusyWait, "busy-wait", "`TIME` how long to wait for a busy channel to clear before giving up (default 2m)", config.Duration)
	parsedFlag(flags, &r.Transceiver.Morse, "morse", "`TEXT` text to send in Morse code after the link or broadcast, such as your call sign", modem.ParseMorse)
	flags.BoolVar(&r.Transceiver.IgnoreBusy, "ignore-busy", false, "transmit even if the channel seems busy")
	flags.StringVar(&r.Rig, "rig", "", "`HOST:PORT` the rigctld (Hamlib) server through which to set --frequency and --mode (by default, the one that --ptt names)")
	flags.Int64Var(&r.Tuning.Frequency, "frequency", 0, "`HZ` set the radio's dial to this frequency, through rigctld")
	flags.StringVar(&r.Tuning.Mode, "mode", "", "`MODE` set the radio to this mode, such as USB, through rigctld")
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
