package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sitorgate/sitorgate/cmd/internal/chat"
	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/onair"
)

// linkFlags describe one ARQ link.
type linkFlags struct {
	radioFlags
	idleLimit time.Duration
	encoding  string
	typedIDs  *[]string
}

func (l *linkFlags) add(flags *pflag.FlagSet) {
	l.radioFlags.add(flags)
	l.typedIDs = idsFlag(flags, &l.Transceiver.ARQ.IDs, "`ID` your own station's ID: an MMSI, a selcall, four letters or a call sign; repeat the flag to give several")
	parsedFlag(flags, &l.idleLimit, "idle-limit", "`TIME` end the link if it carries no text for this long (default 5m)", config.Duration)
	flags.StringVar(&l.Transceiver.ARQ.Answerback, "answerback", "", "`TEXT` your answer-back, which is sent when the other station asks \"who are you?\"")
	flags.BoolVar(&l.Transceiver.ARQ.NoRephase, "no-rephase", false, "give the link up after 14 s without a signal, instead of trying to restore it (rephasing)")
	flags.StringVar(&l.encoding, "encoding", "", "`NAME` the character encoding of piped text, such as cp1251 (by default it is detected)")
}

type linkGetter func(context.Context, *onair.Radio) (*onair.Link, error)

// dialler checks a call before the radio is opened.
func (l *linkFlags) dialler(id string) (linkGetter, error) {
	to, err := ident.Parse(id)
	if err == nil && to.Long() && !slices.ContainsFunc(l.Transceiver.ARQ.IDs, ident.ID.Long) {
		err = fmt.Errorf("%w, with --id", arq.ErrNoMMSI)
	}
	return func(ctx context.Context, radio *onair.Radio) (*onair.Link, error) {
		fmt.Fprintf(os.Stderr, "Calling %s once the channel is clear.\n", printout.TypedIDs(id))
		return radio.Call(ctx, to), nil
	}, err
}

// converse joins a link to the keyboard or the pipes.
func (l *linkFlags) converse(ctx context.Context, handlers onair.Handlers, getLink linkGetter) error {
	signal.Ignore(syscall.SIGPIPE) // a closed pipe must end the link, not the process
	serve := func(link *onair.Link) error { return chat.Keyboard(link, os.Stdin, os.Stdout, nil) }
	if !chat.AtKeyboard() {
		pipe := chat.NewPipe(os.Stdin, l.encoding, os.Stdout, os.Stderr)
		if err := pipe.Err(); err != nil {
			return err
		}
		serve = pipe.Run
	}
	return l.hold(ctx, handlers, getLink, serve)
}

// hold gets a link from the radio, and serves it to its end.
func (l *linkFlags) hold(ctx context.Context, handlers onair.Handlers, getLink linkGetter, serve func(*onair.Link) error) error {
	if !l.Audio.Traits().Sends {
		return fmt.Errorf("a link needs audio both ways, and %s can only receive: use --audio card:NAME or --audio pcm:HOST:PORT, or use `sitorgate decode` to listen", l.Audio)
	}
	l.Transceiver.ARQ.IdleCycles = config.IdleCycles(l.idleLimit)
	radio, err := l.open(ctx)
	if err != nil {
		return err
	}
	return operate(ctx, radio, handlers, func(ctx context.Context) error {
		link, err := getLink(ctx, radio)
		if err != nil {
			return err
		}
		return serve(link)
	})
}

func callCommand() *cobra.Command {
	var link linkFlags
	command := &cobra.Command{
		Use:   "call ID --id MYID",
		Short: "Call a station and hold a two-way (ARQ) link with it",
		Long: `Call the station ID and hold a link with it in ARQ (automatic repeat request), the two-way mode in
which damaged text is sent again. An ID is an MMSI (the nine-digit Maritime Mobile Service
Identity), a selcall (a selective call number of four or five digits), four letters or an amateur
call sign. To call an MMSI, your own --id must be an MMSI or a seven-letter ID.

Only one station sends at a time, and the caller has the first turn. The characters +? mean "over
to you": they hand the turn to the other station.

On a terminal, you chat from the keyboard. If text is piped in, that text is sent instead, and
whatever follows a +? waits for your next turn. The link ends when you have the turn and nothing
is left to send. The exit status is 0 only if the other station acknowledged all of the text.`,
		Example: `  # Chat with W1AW over the simulated channel of "sitorgate air"
  sitorgate call W1AW --id G3PLX --audio pcm:127.0.0.1:6250

  # Send one line by radio, hand over, and print the reply
  echo 'ETA 1400 UTC +?' | sitorgate call 002320204 --id 364775427 --audio card:USB --ptt rigctld`,
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			dial, err := link.dialler(args[0])
			if err != nil {
				return err
			}
			return link.converse(command.Context(), onair.Handlers{}, dial)
		},
	}
	link.add(command.Flags())
	return command
}

func answerCommand() *cobra.Command {
	var link linkFlags
	command := &cobra.Command{
		Use:   "answer --id MYID",
		Short: "Wait for one call and hold a two-way (ARQ) link with the caller",
		Long: `Wait for one call to your ID, and hold a link with the caller in ARQ (automatic repeat request),
the two-way mode in which damaged text is sent again. An ID is an MMSI (the nine-digit Maritime
Mobile Service Identity), a selcall (a selective call number of four or five digits), four letters
or an amateur call sign.

Only one station sends at a time, and the caller has the first turn. The characters +? mean "over
to you": they hand the turn to the other station.

On a terminal, you chat from the keyboard. If text is piped in, that text is sent when the caller
hands over, and the turn goes back to the caller when nothing is left to send. The exit status is
0 only if the caller acknowledged all of the text.

The command ends with the link. To keep answering calls, run a station with "sitorgate run".`,
		Example: `  # Wait on the simulated channel of "sitorgate air"
  sitorgate answer --id W1AW --audio pcm:127.0.0.1:6250

  # Wait on a radio that is keyed by a serial port
  sitorgate answer --id W1AW --audio card:USB --ptt rts:/dev/ttyUSB0`,
		Args: arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			if len(link.Transceiver.ARQ.IDs) == 0 {
				return errors.New("say which calls to answer: give your own ID with --id, as in --id W1AW")
			}
			first, answered := make(chan *onair.Link, 1), false
			handlers := onair.Handlers{Answered: func(link *onair.Link) {
				if answered {
					link.HangUp() // nobody would read it
					return
				}
				first <- link
				answered = true
			}}
			return link.converse(command.Context(), handlers, func(ctx context.Context, _ *onair.Radio) (*onair.Link, error) {
				fmt.Fprintf(os.Stderr, "Waiting for a call to %s.\n", printout.TypedIDs(*link.typedIDs...))
				select {
				case link := <-first:
					return link, nil
				case <-ctx.Done():
					if len(first) > 0 {
						return <-first, nil
					}
					return nil, fmt.Errorf("no call came: %w", context.Cause(ctx))
				}
			})
		},
	}
	link.add(command.Flags())
	return command
}
