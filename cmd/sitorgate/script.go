package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/rehearsal"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/internal/textfile"
	"github.com/sitorgate/sitorgate/scripts"
)

func scriptCommand() *cobra.Command {
	return group("script", "Test or try a Lua script with no radio", scriptTestCommand(), scriptTryCommand(), &cobra.Command{
		Use:     "show NAME",
		Short:   "Print a bundled script, to change it",
		Example: "  sitorgate script show coast > coast.lua",
		Args:    arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			source, err := scripts.Source(scripts.BundledPrefix + args[0])
			fmt.Print(source)
			return err
		},
	}, &cobra.Command{
		Use:     "annotations",
		Short:   "Print the Lua API for an editor that uses the Lua Language Server",
		Example: "  sitorgate script annotations > sitor.lua",
		Args:    arguments(0, 0),
		Run:     func(*cobra.Command, []string) { fmt.Print(scripts.Annotations) },
	})
}

func scriptTestCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "test SCRIPT [TRANSCRIPT...]",
		Short: "Play transcripts against a script",
		Long: `Play transcripts against a script. With none named, that of NAME.lua is NAME.txt.

  with TOML              a line for the script's [[script]] table
  call [ID]              call the station; the first > or < calls by itself
  answer ID              that station answers the script's own call
  > TEXT                 the caller sends a line; +? at its end hands over
  < TEXT                 the station's next line, in which * stands for any text
  hangup                 the caller ends the link
  closed                 the station ends the link
  ~ TEXT                 a line of a broadcast that the station hears
  timers                 each timer fires once
  sent TEXT              the start of a delivery: its address, subject and text
  log TEXT               part of a line of the log
  clock TIME             the script's clock stands at a time, or moves on by +90m
  http URL STATUS BODY   the answer to a request; @FILE for a body in a file
  http URL fails         a request that gets no answer
  header NAME: VALUE     a header of the answer above
  requested TEXT         the start of a request: its method, URL and body

An error in any handler fails the test, unless a log line expects it.`,
		Args: arguments(1, math.MaxInt),
		RunE: func(command *cobra.Command, args []string) (failures error) {
			script, paths := args[0], args[1:]
			if len(paths) == 0 {
				paths = []string{strings.TrimSuffix(script, ".lua") + ".txt"}
			}
			for _, path := range paths {
				text, err := textfile.ReadFile(path, maxTextBytes)
				var transcript *rehearsal.Transcript
				if err == nil {
					transcript, err = rehearsal.ParseTranscript(path, text.Content)
				}
				if err == nil {
					err = transcript.Play(command.Context(), script)
				}
				fmt.Fprintln(os.Stdout, map[bool]string{true: "ok  ", false: "FAIL"}[err == nil], path)
				failures = errors.Join(failures, err)
			}
			return failures
		},
	}
}

func scriptTryCommand() *cobra.Command {
	from, speed := rehearsal.DefaultCaller, 2.0
	var with []string
	command := &cobra.Command{
		Use:     "try SCRIPT",
		Short:   "Call a script from the keyboard",
		Long:    "Call a script from the keyboard. Piped input is sent as `call` sends it: +? hands over.",
		Example: "  echo '+?ADA +?' | sitorgate script try hello.lua",
		Args:    arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			return rehearsal.Try(command.Context(), args[0], with, from, speed)
		},
	}
	parsedFlag(command.Flags(), &from, "id", "the caller's `ID` (default 364775427)", ident.Parse)
	parsedFlag(command.Flags(), &speed, "speed", "`MULTIPLE` of real time, which shortens time-outs too (default 2)", within(1, 100))
	command.Flags().StringArrayVar(&with, "with", nil, "a `LINE` for the script's [[script]] table, such as 'settings.to = \"me@example.org\"'")
	return command
}
