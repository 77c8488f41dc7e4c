package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/modem/audio"
)

// release is set by the Makefile. A plain `go build` falls back on what Go recorded.
var release string

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && release == "" {
		return info.Main.Version
	}
	return release
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Show the version",
		Long: `Show the version of Sitorgate, the system that it was built for, and whether this build can use
sound cards.`,
		Example: "  sitorgate version",
		Args:    arguments(0, 0),
		Run: func(*cobra.Command, []string) {
			cards := map[bool]string{true: "with", false: "without"}[audio.HasCards]
			fmt.Printf("sitorgate %s, %s %s/%s, %s sound cards\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, cards)
		},
	}
}
