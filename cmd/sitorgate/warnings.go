package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/chart"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/core/warning"
	"github.com/sitorgate/sitorgate/internal/utc"
)

// maxWarningBytes is about 20,000 warnings.
const maxWarningBytes = 8 << 20

type warningFlags struct {
	received time.Time
	position *core.Position
	encoding string
	gpx      bool
}

func warningsCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "warnings [FILE|-]",
		Short: "Print navigational warnings as GeoJSON or GPX, for a map or a chart plotter",
		Long: `Print navigational warnings, with the positions and areas that they mention, in a form that a map
or a chart plotter can show. The output is GeoJSON, or GPX with --gpx.

With no FILE, the command prints the warnings that a station has received and that are still in
force, nearest first. In place of a config file, -c also takes the folder in which "sitorgate
listen" stored its messages.

With a FILE, or a dash (-) for standard input, it prints every warning in that file, whether or
not the warning is in force. The file may hold:

  - NAVTEX messages, each of which starts with ZCZC and ends with NNNN
  - the bare text of one warning
  - the output of "sitorgate decode --json"`,
		Example: `  # The warnings in force at a station, for a chart plotter
  sitorgate warnings -c station.toml --gpx > warnings.gpx

  # The warnings in a recording
  sitorgate decode --json navtex.wav | sitorgate warnings -`,
		Args: arguments(0, 1),
	}
	var f warningFlags
	flags := command.Flags()
	path := configFlag(flags)
	takeDataFolder(flags)
	flags.BoolVar(&f.gpx, "gpx", false, "print GPX, which OpenCPN and chart plotters can import, instead of GeoJSON")
	flags.StringVar(&f.encoding, "encoding", "", "`NAME` the file's character encoding, such as cp1251 (by default it is detected)")
	parsedFlag(flags, &f.received, "received", "`TIME` when the file's warnings were received, such as \"2026-03-01 06:30\"; this supplies the year for dates that have none (default now)", utc.Parse)
	parsedFlag(flags, &f.position, "position", "`POSITION` measure the distance to each warning from this position, such as \"50-45N 001-18W\"", config.ParsePosition)
	command.RunE = func(command *cobra.Command, files []string) error {
		switch {
		case len(files) == 1 && flags.Changed("config"):
			return errors.New("give a file of warnings or a station's config file (-c), not both")
		case len(files) == 1:
			return f.printFile(command.Context(), files[0])
		case flags.Changed("received"):
			return errors.New("--received is for a file of texts: give its name, or - for standard input")
		}
		return f.printInForce(*path)
	}
	return command
}

func (f *warningFlags) printFile(ctx context.Context, path string) error {
	text, err := readTextUpTo(ctx, path, f.encoding, maxWarningBytes)
	if err != nil {
		return err
	}
	messages, err := messagesIn(text)
	if err != nil {
		return err
	}
	now := time.Now().Truncate(time.Second)
	var own *core.Fix
	if f.position != nil {
		own = f.givenFix()
	}
	for i := range messages {
		m := &messages[i]
		m.Received = cmp.Or(f.received, m.Received, now)
		if m.Warning = warning.Read(*m); own != nil {
			m.Warning.Range = chart.RangeFrom(own.Position, m.Warning.Shapes)
		}
	}
	return f.print(messages, own)
}

func (f *warningFlags) printInForce(path string) error {
	settings, err := config.Warnings(path)
	if err != nil {
		return err
	}
	if f.position != nil {
		settings.Position = f.position
	}
	var inForce []core.Message
	var own *core.Fix
	err = withStore(path, func(records *store.Store) (err error) {
		inForce, own, err = station.StoredWarnings(records, settings)
		return err
	})
	if err != nil {
		return err
	}
	if f.position != nil {
		own = f.givenFix()
	}
	return f.print(inForce, own)
}

func (f *warningFlags) givenFix() *core.Fix {
	return &core.Fix{Position: *f.position, Source: "--position"}
}

func (f *warningFlags) print(warnings []core.Message, own *core.Fix) error {
	out := bufio.NewWriter(os.Stdout)
	if f.gpx {
		return errors.Join(chart.WriteGPX(out, warnings), out.Flush())
	}
	return errors.Join(chart.WriteGeoJSON(out, warnings, own), out.Flush())
}
