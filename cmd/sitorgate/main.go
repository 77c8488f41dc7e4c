// Sitorgate is a scriptable radiotelex gateway.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/modem/ptt"
	"github.com/sitorgate/sitorgate/scripts"
)

func main() {
	if len(os.Args) == 2 && os.Args[1] == scripts.HostArgument {
		scripts.ServeHost()
		return
	}
	if len(os.Args) == 3 && os.Args[1] == config.GuardArgument {
		exitOn(ptt.Guard(os.Stdin, os.Args[2]))
		return
	}
	root, signals := rootCommand(), []os.Signal{os.Interrupt, syscall.SIGTERM}
	if command, _, _ := root.Find(os.Args[1:]); command.Annotations[reloadsOnHangUp] == "" {
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, stop) // a second signal is not caught
	exitOn(root.ExecuteContext(ctx))
}

func exitOn(err error) {
	if err == nil {
		return
	}
	// Standard error may be a pipe that nobody reads.
	const patience = 2 * time.Second
	time.AfterFunc(patience, func() { os.Exit(1) })
	fmt.Fprintln(os.Stderr, "sitorgate:", err)
	os.Exit(1)
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "sitorgate",
		Short: "A scriptable radiotelex gateway: SITOR, AMTOR and NAVTEX",
		Long: `Sitorgate sends and receives radiotelex, which is teleprinter text over radio, through a sound
card or a software-defined radio (SDR). Radiotelex is called SITOR at sea and AMTOR by radio
amateurs, and it carries the NAVTEX safety broadcasts. It has two modes. FEC (forward error
correction) is a one-way broadcast. ARQ (automatic repeat request) is a two-way link between two
stations.

You can use Sitorgate one command at a time, for example to decode a recording or to call a
station. You can also run it as an unattended station, which stores messages and passes them
between the radio, email, telex lines and your own scripts.

If you are new to Sitorgate, run "sitorgate demo" first. It needs no radio.`,
		Example: `  # Watch a simulated station at work
  sitorgate demo

  # Print the text in a recording
  sitorgate decode navtex.wav

  # Receive NAVTEX with an RTL-SDR dongle, once rtl_tcp is running
  sitorgate listen rtl_tcp:127.0.0.1:1234

  # Set up a station: write station.toml, edit it, check it and run it
  sitorgate init
  sitorgate check
  sitorgate run`,
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetUsageFunc(writeUsage)
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w\nSee `%s --help`", err, command.CommandPath())
	})
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Receiving, and working with recordings:", []*cobra.Command{listenCommand(), heardCommand(), warningsCommand(), decodeCommand(), encodeCommand()}},
		{"Transmitting, and setting up a radio:", []*cobra.Command{callCommand(), answerCommand(), sendCommand(), collectCommand(), devicesCommand(), tuneCommand(), airCommand()}},
		{"Running a station:", []*cobra.Command{
			initCommand(), checkCommand(), runCommand(), reloadCommand(), messagesCommand(), logCommand(), replayCommand(),
			shipCommand(), mailboxCommand(), queueCommand(), telegramCommand(), trunkCommand(), backupCommand(), exportCommand(),
		}},
		{"Scripts and plugins:", []*cobra.Command{scriptCommand(), pluginCommand()}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, command := range group.commands {
			command.GroupID = group.title
			root.AddCommand(command)
		}
	}
	root.AddCommand(idCommand(), demoCommand(), versionCommand(), manCommand())
	liftPlaceholders(root)
	return root
}

// arguments refuses any other number of them, and shows the usage line.
func arguments(fewest, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) >= fewest && len(args) <= most {
			return nil
		}
		fault := "an argument is missing"
		if strings.Contains(command.Use, "|-") {
			fault += "; name a file, or give - to read standard input"
		}
		if len(args) > most {
			fault = fmt.Sprintf("%q is not expected", args[most])
		}
		return fmt.Errorf("wrong number of arguments: %s\nUsage: %s\nSee `%s --help`", fault, command.UseLine(), command.CommandPath())
	}
}

// group makes a command one that only holds others, and refuses a name that is none of them.
func group(parent *cobra.Command, commands ...*cobra.Command) *cobra.Command {
	parent.Args = func(command *cobra.Command, args []string) error {
		if len(args) == 0 {
			return nil
		}
		var names []string
		for _, child := range command.Commands() {
			names = append(names, child.Name())
		}
		return fmt.Errorf("unknown command %q: `%s` takes one of %s", args[0], command.CommandPath(), strings.Join(names, ", "))
	}
	parent.RunE = func(command *cobra.Command, _ []string) error { return command.Help() }
	parent.AddCommand(commands...)
	return parent
}
