package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/bridges/web"
	"github.com/sitorgate/sitorgate/cmd/internal/demo"
)

func demoCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "demo",
		Short: "Watch a simulated station at work, with no radio or mail server",
		Long: `Run a real station against simulated radio traffic, and describe what happens. First the station
receives NAVTEX safety broadcasts and emails them. Then it acts as a coast station, and carries
mail between an office and a ship.

With --web, the demo instead keeps traffic flowing until you press Ctrl-C, so that you can explore
the operator's console in a web browser.

Nothing is transmitted, no mail leaves this computer, and no files are left behind.`,
		Example: `  sitorgate demo
  sitorgate demo --web --speed 4`,
		Args: arguments(0, 0),
	}
	inConsole := command.Flags().Bool("web", false, "run the demo in the operator's console (a web page) until you press Ctrl-C")
	listen := command.Flags().String("listen", web.DefaultAddress, "`HOST:PORT` with --web, the address of the console")
	speed := 1.0
	parsedFlag(command.Flags(), &speed, "speed", "`FACTOR` with --web, how many times faster than real time the traffic runs (default 1)", within(1, 50))
	command.RunE = func(*cobra.Command, []string) error {
		if *inConsole {
			if !command.Flags().Changed("listen") {
				console, err := consoleAt(command.Context(), *listen, true) // a real station may have the usual port
				if err != nil {
					return err
				}
				*listen = console.Listen
			}
			return demo.RunWeb(command.Context(), os.Stdout, *listen, speed)
		}
		return demo.Run(command.Context(), os.Stdout)
	}
	return command
}
