package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	webbrowser "github.com/pkg/browser"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/sitorgate/sitorgate/bridges/web"
	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/cmd/internal/listen"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/loopback"
)

func listenCommand() *cobra.Command {
	var receiver receiverFlags
	command := &cobra.Command{
		Use:   "listen SOURCE",
		Short: "Receive NAVTEX with no config: print it, store it and open the console",
		Long: "Listen until interrupted. It tunes an RTL-SDR or a KiwiSDR to 518 and 490 kHz, prints and stores what\n" +
			"it hears, and opens the console. It never transmits. SOURCE is a recording, or one of these:\n\n" + sourcesHelp,
		Example: "  sitorgate listen rtl_tcp:127.0.0.1:1234\n  sitorgate listen kiwi:HOST:8073\n" +
			"  sitorgate listen --frequencies 518000 'exec:sox -q -d -t wav -'",
	}
	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("name one source, in quotes if it has spaces:\n%s\nUsage: %s", sourcesHelp, command.UseLine())
		}
		return nil
	}
	flags := command.Flags()
	receiver.add(flags)
	data := flags.String("data", config.DefaultData, "the `FOLDER` to store messages in; beside a station.toml the default is "+besideStation)
	address := flags.String("listen", web.DefaultAddress, "the console's `ADDRESS`; 0.0.0.0:8625 opens it to the network, with a token")
	noBrowser := flags.Bool("no-browser", false, "do not show the console in a web browser")
	asJSON := flags.Bool("json", false, "print one JSON object for each message")
	warnings := station.WarningConfig{Stations: config.InstalledStations()}
	parsedFlag(flags, &warnings.Position, "position", "show how far each warning is from this `POSITION`, such as \"50-45N 001-18W\"", config.ParsePosition)
	command.RunE = func(_ *cobra.Command, args []string) error {
		radios, err := receiver.radios(args[0])
		if err != nil {
			return err
		}
		if err := checkListenable(radios[0]); err != nil {
			return err
		}
		if _, err := os.Stat(config.DefaultFile); err == nil && !flags.Changed("data") {
			*data = besideStation
		}
		config.Examine(&radios[0].Config)
		console, err := consoleAt(command.Context(), *address, !flags.Changed("listen"))
		if err != nil {
			return err
		}
		terminal := listen.NewTerminal(os.Stdout, os.Stderr, *asJSON, namesOf(radios))
		greet := func() { greetListener(terminal, console, *data, !*noBrowser) }
		s, err := station.Open(station.Config{
			IDs: receiver.fec.IDs, Data: *data, Radios: radios, Warnings: warnings, Log: terminal.Log(),
			Extensions: []station.Extension{web.New(console), listen.NewDisplay(terminal, radios, *data, greet)},
		})
		if err != nil {
			return fmt.Errorf("%w; --data chooses another folder", err)
		}
		return errors.Join(s.Run(command.Context()), s.Close())
	}
	return command
}

// besideStation is where to store in a folder that has a station. In that station's store, a message would pass
// none of its routes, and the next copy would be taken for a repeat.
const besideStation = "listen-data"

// checkListenable refuses a mistyped source too, which a station would take for a pipe that is yet to be made.
func checkListenable(radio station.RadioConfig) error {
	if radio.Transmits() {
		return fmt.Errorf("%s can transmit, which listen never does: name it in a station's config, and use `sitorgate run`", radio.Audio)
	}
	if _, err := os.Stat(radio.Audio.Target); err != nil && radio.Audio.Traits().Path {
		return fmt.Errorf("%q is neither a file nor one of these sources:\n%s", radio.Audio.Target, sourcesHelp)
	}
	return nil
}

// consoleAt finds out the port, so that the user can be told it. If it may, it takes another in place of one that is in use.
func consoleAt(ctx context.Context, address string, mayMove bool) (console web.Config, _ error) {
	if strings.HasPrefix(address, ":") {
		address = "127.0.0.1" + address
	}
	socket, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil && mayMove {
		socket, err = new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	}
	if err != nil {
		return console, fmt.Errorf("the console cannot listen there (%w): give --listen a free HOST:PORT of this computer", err)
	}
	host, _, _ := net.SplitHostPort(address)
	_, port, _ := net.SplitHostPort(socket.Addr().String())
	if console.Listen = net.JoinHostPort(host, port); !loopback.IsHost(host) {
		console.Token = rand.Text()
	}
	return console, socket.Close()
}

func greetListener(terminal *listen.Terminal, console web.Config, data string, openBrowser bool) {
	host, port, _ := net.SplitHostPort(console.Listen)
	if net.ParseIP(host).IsUnspecified() {
		host, _ = os.Hostname()
	}
	page := "http://" + net.JoinHostPort(host, port)
	if console.Token != "" {
		terminal.Say("", fmt.Sprintf("the console is at %s, and its token for this run is %s", page, console.Token))
	} else {
		terminal.Say("", "the console is at "+page)
	}
	if whole, err := filepath.Abs(data); err == nil {
		data = whole
	}
	terminal.Say("", "messages are stored in "+data+"; Ctrl-C stops")
	if openBrowser && hasDesktop() {
		webbrowser.Stdout, webbrowser.Stderr = io.Discard, io.Discard
		go func() { _ = webbrowser.OpenURL(page) }() // the address has been printed
	}
}

// hasDesktop keeps a script, or a login by ssh, from starting a browser.
func hasDesktop() bool {
	graphical := runtime.GOOS == "darwin" || runtime.GOOS == "windows" || os.Getenv("DISPLAY")+os.Getenv("WAYLAND_DISPLAY") != ""
	return graphical && os.Getenv("SSH_CONNECTION") == "" && term.IsTerminal(int(os.Stderr.Fd()))
}
