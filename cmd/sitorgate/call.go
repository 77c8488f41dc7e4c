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
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/onair"
)

// linkFlags describe one ARQ link.
type linkFlags struct {
	radioFlags
	idleLimit time.Duration
	encoding  string
}

func (l *linkFlags) add(flags *pflag.FlagSet) {
	l.radioFlags.add(flags)
	idsFlag(flags, &l.Transceiver.ARQ.IDs, "this station's `ID`; may be repeated")
	parsedFlag(flags, &l.idleLimit, "idle-limit", "end a link that carries no text for this `TIME` (default 5m)", config.Duration)
	flags.StringVar(&l.Transceiver.ARQ.Answerback, "answerback", "", "`TEXT` to send when asked who we are")
	flags.BoolVar(&l.Transceiver.ARQ.NoRephase, "no-rephase", false, "give a link up, and do not restore it, after 14 s of silence")
	flags.StringVar(&l.encoding, "encoding", "", "`ENCODING` of piped text, such as cp1251 (default is to work it out)")
}

type linkGetter func(context.Context, *onair.Radio) (*onair.Link, error)

// dialler checks a call before the radio is opened.
func (l *linkFlags) dialler(id string) (linkGetter, error) {
	to, err := ident.Parse(id)
	if err == nil && to.Long() && !slices.ContainsFunc(l.Transceiver.ARQ.IDs, ident.ID.Long) {
		err = fmt.Errorf("%w, with --id", arq.ErrNoMMSI)
	}
	return func(ctx context.Context, radio *onair.Radio) (*onair.Link, error) {
		fmt.Fprintf(os.Stderr, "Calling %s once the channel is clear.\n", to)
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
		return fmt.Errorf("a link needs audio both ways, which %s is not: use card:NAME or pcm:HOST:PORT, or `sitorgate decode` to listen", l.Audio)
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
		Short: "Call a station in ARQ",
		Long: "Call a station in ARQ. On a terminal this is a keyboard chat. Piped input is sent: +? in it\n" +
			"hands over and the rest waits for the turn, and with the turn and nothing left the link ends.\n" +
			"Exit status 0 means that all of it was acknowledged.",
		Example: "  echo 'QRV? +?' | sitorgate call 002320204 --id 364775427 --audio card:USB --ptt rts:/dev/ttyUSB0",
		Args:    arguments(1, 1),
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
		Short: "Wait for one ARQ call",
		Long: "Wait for one ARQ call. On a terminal this is a keyboard chat. Piped input is sent when the\n" +
			"caller hands over, and the turn goes back when nothing is left. Exit status 0 means that\n" +
			"all of it was acknowledged.",
		Args: arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			if len(link.Transceiver.ARQ.IDs) == 0 {
				return errors.New("say which calls to answer: --id MYID")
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
				fmt.Fprintf(os.Stderr, "Waiting for a call to %v.\n", link.Transceiver.ARQ.IDs)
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
