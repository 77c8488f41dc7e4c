// Sitorgate is a scriptable radiotelex gateway.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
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
		Use:           "sitorgate",
		Short:         "A scriptable radiotelex gateway: SITOR, AMTOR and NAVTEX",
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w\nSee `%s --help`", err, command.CommandPath())
	})
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Receiving, and recordings:", []*cobra.Command{listenCommand(), heardCommand(), warningsCommand(), decodeCommand(), encodeCommand()}},
		{"On the air:", []*cobra.Command{callCommand(), answerCommand(), sendCommand(), collectCommand(), devicesCommand(), tuneCommand(), airCommand()}},
		{"A station:", []*cobra.Command{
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
	return root
}

// arguments refuses any other number of them, and shows the usage line.
func arguments(fewest, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < fewest || len(args) > most {
			return fmt.Errorf("wrong number of arguments\nUsage: %s", command.UseLine())
		}
		return nil
	}
}

// group returns a command that only holds others, and refuses a name that is none of them.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	parent := &cobra.Command{Use: name, Short: short, Args: cobra.NoArgs, RunE: func(command *cobra.Command, _ []string) error { return command.Help() }}
	parent.AddCommand(commands...)
	return parent
}
