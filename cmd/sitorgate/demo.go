package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/demo"
)

func demoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "Watch a whole station work, with no radio or mail server",
		Args:  arguments(0, 0),
		RunE:  func(command *cobra.Command, _ []string) error { return demo.Run(command.Context(), os.Stdout) },
	}
}
