package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sitorgate/sitorgate/internal/promises"
)

func TestCommandsAndFlagsAreKept(t *testing.T) {
	var names []string
	for commands := []*cobra.Command{rootCommand()}; len(commands) > 0; commands = append(commands[1:], commands[0].Commands()...) {
		path := commands[0].CommandPath()
		names = append(names, path)
		commands[0].LocalFlags().VisitAll(func(flag *pflag.Flag) {
			names = append(names, strings.TrimSuffix(path+" --"+flag.Name+" -"+flag.Shorthand, " -"))
		})
	}
	promises.Keep(t, "commands", names)
}
