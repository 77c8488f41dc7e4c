package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/plugins"
)

func pluginCommand() *cobra.Command {
	return group(&cobra.Command{
		Use:   "plugin",
		Short: "Start writing a plugin",
		Long: `A plugin is a program of your own that a station starts and talks to. Like a Lua script, it can
act on messages and calls, but it may be written in any language. These commands give you a
starting point.`,
		Example: "  sitorgate plugin new greeter",
	}, &cobra.Command{
		Use:   "new FOLDER",
		Short: "Create a new plugin project in Go",
		Long: `Create a folder with a working plugin in Go, a test for it, and its own copy of the plugin SDK
(software development kit). The README in that folder has the lines to add to your config file.
You need Go to build the plugin.`,
		Example: `  sitorgate plugin new greeter
  cd greeter && go test && go build`,
		Args: arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := plugins.Scaffold(args[0]); err != nil {
				return err
			}
			fmt.Fprintf(os.Stderr, "Made %s. Run `go test` and `go build` there; its README has the lines for your config.\n", args[0])
			return nil
		},
	}, &cobra.Command{
		Use:   "proto",
		Short: "Print the plugin protocol, for writing a plugin in another language",
		Long: `Print the gRPC protocol that a station and its plugins speak, as a .proto file. Use it to generate
the code for a plugin in a language other than Go.`,
		Example: "  sitorgate plugin proto > plugin.proto",
		Args:    arguments(0, 0),
		Run:     func(*cobra.Command, []string) { fmt.Printf("%s", plugins.Protocol()) },
	})
}
