package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestEveryCommandHasTidyHelpWithAnExample(t *testing.T) {
	for commands := []*cobra.Command{rootCommand()}; len(commands) > 0; commands = append(commands[1:], commands[0].Commands()...) {
		command := commands[0]
		if command.Hidden {
			continue
		}
		var help strings.Builder
		command.SetOut(&help)
		testkit.Must(t, command.Help())
		testkit.Contains(t, command.Example, command.CommandPath())
		for _, line := range strings.Split(help.String(), "\n") {
			if len(line) > helpWidth || strings.Contains(line, "`") || strings.Contains(line, "true|false") {
				t.Errorf("%s has an untidy line: %s", command.CommandPath(), line)
			}
		}
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if flag.Value.Type() != "bool" && flag.Annotations[placeholderKey] == nil {
				t.Errorf("%s --%s does not name its value: start its usage with a word in back quotes", command.CommandPath(), flag.Name)
			}
		})
	}
}
