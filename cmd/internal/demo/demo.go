// Package demo runs a real station against simulated radio traffic and a mail server of its own.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core/station"
)

const rate = 8000

// Run plays the demo, and leaves nothing behind.
func Run(ctx context.Context, out io.Writer) error {
	folder, err := os.MkdirTemp("", "sitorgate-demo")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	server, err := startMailServer(ctx)
	if err != nil {
		return err
	}
	defer server.close()
	if err := showNavtex(ctx, out, folder, server); err != nil {
		return err
	}
	if err := showCoast(ctx, out, filepath.Join(folder, "coast"), server); err != nil {
		return err
	}
	fmt.Fprint(out, "\nThat is the end of the demo. Nothing was transmitted, and no mail left this computer.\n"+
		"Next, try `sitorgate demo --web` to see the operator's console, or `sitorgate init` to set up\na station of your own.\n")
	return nil
}

// runStation runs the station that a config's text describes, as `sitorgate run` would.
func runStation(ctx context.Context, out io.Writer, folder, toml string) error {
	settings, err := config.Parse(filepath.Join(folder, "station.toml"), toml)
	if err != nil {
		return err
	}
	settings.Log = printout.NewLog(out, slog.LevelInfo)
	s, err := station.Open(settings)
	if err != nil {
		return err
	}
	return errors.Join(s.Run(ctx), s.Close())
}
