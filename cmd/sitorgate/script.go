package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/rehearsal"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/internal/textfile"
	"github.com/sitorgate/sitorgate/scripts"
)

func scriptCommand() *cobra.Command {
	return group(&cobra.Command{
		Use:        "script",
		SuggestFor: []string{"try", "test"},
		Short:      "Test or try a Lua script, with no radio",
		Long: `A script is a Lua file that a station runs to act on messages or to talk to callers. These
commands help you to write one. They need no radio and no config file.`,
		Example: `  sitorgate script try hello.lua
  sitorgate script test hello.lua`,
	}, scriptTestCommand(), scriptTryCommand(), &cobra.Command{
		Use:   "show NAME",
		Short: "Print a script that comes with Sitorgate, so that you can change it",
		Long: `Print a bundled script (one that comes with Sitorgate) as a single file, so that you can read it
or change a copy. The script "coast" is the coast station's dialogue with ships, and "navtex-mail"
emails each NAVTEX message.`,
		Example: "  sitorgate script show coast > coast.lua",
		Args:    arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			source, err := scripts.Source(scripts.BundledPrefix + args[0])
			fmt.Print(source)
			return err
		},
	}, &cobra.Command{
		Use:   "annotations",
		Short: "Print a description of the Lua API, for your editor",
		Long: `Print a description of the functions that scripts can call, in the format of the Lua Language
Server. Save it beside your scripts, and an editor that uses that server can complete and check
your code.`,
		Example: "  sitorgate script annotations > sitor.lua",
		Args:    arguments(0, 0),
		Run:     func(*cobra.Command, []string) { fmt.Print(scripts.Annotations) },
	})
}

func scriptTestCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "test SCRIPT [TRANSCRIPT...]",
		Short: "Test a script against a transcript of what should happen",
		Long: `Test a script against one or more transcripts. A transcript is a text file that says what a caller
sends and what the script should do in return. If you name no transcript, NAME.lua is tested
against NAME.txt. The script runs in a temporary station on a simulated radio channel, so nothing
is transmitted or mailed.

These lines of a transcript make something happen:

  with TOML              add a line to the script's [[script]] table in the config
  call [ID]              call the station (the first > or < line also starts a call)
  answer ID              the station ID answers a call that the script makes
  > TEXT                 the caller sends a line; +? at its end hands the turn over
  hangup                 the caller ends the link
  ~ TEXT                 the station hears this line in a broadcast
  timers                 each of the script's timers fires once
  clock TIME             set the script's clock, or move it on, as in: clock +90m
  http URL STATUS BODY   give this answer to a web request; @FILE reads the body from a file
  http URL fails         give no answer to a web request
  header NAME: VALUE     add a header to the answer on the line above

These lines say what must happen. In their TEXT, * stands for any text:

  < TEXT                 the station sends this line next
  closed                 the station ends the link
  sent TEXT              a delivery starts like this: its address, subject and text
  log TEXT               a line of the log contains this
  requested TEXT         a web request starts like this: its method, URL and body

An error in any of the script's handlers fails the test, unless a log line expects that error.`,
		Example: `  # Test hello.lua against hello.txt
  sitorgate script test hello.lua

  # Test it against two other transcripts
  sitorgate script test hello.lua polite.txt silent.txt`,
		Args: arguments(1, math.MaxInt),
		RunE: func(command *cobra.Command, args []string) (failures error) {
			tests, err := pairTranscripts(args)
			if err != nil {
				return err
			}
			for _, test := range tests {
				text, err := textfile.ReadFile(test.transcript, maxTextBytes)
				if errors.Is(err, fs.ErrNotExist) {
					err = fmt.Errorf("there is no transcript to test against (%w): `sitorgate script test --help` says how to write one", err)
				}
				var transcript *rehearsal.Transcript
				if err == nil {
					transcript, err = rehearsal.ParseTranscript(test.transcript, text.Content)
				}
				if err == nil {
					err = transcript.Play(command.Context(), test.script)
				}
				fmt.Fprintln(os.Stdout, map[bool]string{true: "ok  ", false: "FAIL"}[err == nil], test.transcript)
				failures = errors.Join(failures, err)
			}
			return failures
		},
	}
}

type scriptTest struct{ script, transcript string }

// pairTranscripts takes one script and its transcripts, or only scripts, each of which has its transcript beside it.
func pairTranscripts(args []string) (tests []scriptTest, _ error) {
	if len(args) == 1 && strings.HasSuffix(args[0], ".txt") && !strings.HasSuffix(args[0], ".lua.txt") {
		return nil, fmt.Errorf("%s looks like a transcript: name the script, as in `sitorgate script test %s.lua`", args[0], strings.TrimSuffix(args[0], ".txt"))
	}
	namesTranscripts := slices.ContainsFunc(args[1:], func(path string) bool { return !strings.HasSuffix(path, ".lua") })
	for i, path := range args {
		if !namesTranscripts {
			tests = append(tests, scriptTest{path, strings.TrimSuffix(path, ".lua") + ".txt"})
		} else if i > 0 {
			tests = append(tests, scriptTest{args[0], path})
		}
	}
	return tests, nil
}

func scriptTryCommand() *cobra.Command {
	from, speed := rehearsal.DefaultCaller, 2.0
	var with []string
	command := &cobra.Command{
		Use:   "try SCRIPT",
		Short: "Call a script from the keyboard",
		Long: `Run a script in a temporary station on a simulated radio channel, and call that station from the
keyboard. Nothing is transmitted or mailed, but any permissions that you give the script are real.

You and the script take turns to send, and you have the first turn. Type +? ("over to you") to
hand the turn to the script. You can also pipe text in, with +? wherever the turn should pass. The
exit status is 1 if the script raises an error.`,
		Example: `  sitorgate script try hello.lua

  # Hand over for the greeting, send ADA, and hand over again
  echo '+?ADA +?' | sitorgate script try hello.lua`,
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			return rehearsal.Try(command.Context(), args[0], with, from, speed)
		},
	}
	parsedFlag(command.Flags(), &from, "id", "`ID` the ID that you call from (default 364775427)", ident.Parse)
	parsedFlag(command.Flags(), &speed, "speed", "`FACTOR` how many times faster than real time the link runs; time-outs shorten to match (default 2)", within(1, 100))
	command.Flags().StringArrayVar(&with, "with", nil, "`LINE` add this line to the script's [[script]] table in the config, such as 'settings.to = \"me@example.org\"'; repeat the flag to add several")
	return command
}
