package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/plugins"
)

func pluginCommand() *cobra.Command {
	return group("plugin", "Start writing a plugin", &cobra.Command{
		Use:   "new FOLDER",
		Short: "Make a Go plugin's project, with a test and its own copy of the SDK",
		Args:  arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := plugins.Scaffold(args[0]); err != nil {
				return err
			}
			fmt.Fprintf(os.Stderr, "Made %s. Run `go test` and `go build` there; its README has the lines for your config.\n", args[0])
			return nil
		},
	}, &cobra.Command{
		Use:     "proto",
		Short:   "Print the gRPC contract, for a plugin in another language",
		Example: "  sitorgate plugin proto > plugin.proto",
		Args:    arguments(0, 0),
		Run:     func(*cobra.Command, []string) { fmt.Printf("%s", plugins.Protocol()) },
	})
}
