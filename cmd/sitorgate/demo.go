package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/bridges/web"
	"github.com/sitorgate/sitorgate/cmd/internal/demo"
)

func demoCommand() *cobra.Command {
	command := &cobra.Command{Use: "demo", Short: "Watch a whole station work, with no radio or mail server", Args: arguments(0, 0)}
	inConsole := command.Flags().Bool("web", false, "keep traffic flowing through the operator's console, until interrupted")
	listen := command.Flags().String("listen", web.DefaultAddress, "the console's `ADDRESS`")
	speed := 1.0
	parsedFlag(command.Flags(), &speed, "speed", "the console's traffic runs at this `MULTIPLE` of real time (default 1)", within(1, 50))
	command.RunE = func(*cobra.Command, []string) error {
		if *inConsole {
			return demo.RunWeb(command.Context(), os.Stdout, *listen, speed)
		}
		return demo.Run(command.Context(), os.Stdout)
	}
	return command
}
