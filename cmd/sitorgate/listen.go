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
		Short: "Receive, print and store NAVTEX, with no config file",
		Long: `Receive NAVTEX, the maritime safety broadcasts, until you press Ctrl-C. Each message is printed
and stored, and is shown in the console, a web page that opens in your browser. This command needs
no config file, and it never transmits.

An RTL-SDR dongle or a KiwiSDR is tuned for you to the NAVTEX channels, 518 and 490 kHz. With any
other source, you tune the receiver yourself. Each NAVTEX station sends only once in four hours,
so a long silence is normal.

SOURCE is a recording, or one of these live sources:` + "\n\n" + sourcesHelp,
		Example: `  # An RTL-SDR dongle, once rtl_tcp is running
  sitorgate listen rtl_tcp:127.0.0.1:1234

  # A KiwiSDR on your network
  sitorgate listen kiwi:192.168.1.50:8073

  # A radio that you have tuned to the 518 kHz channel, recorded by sox
  sitorgate listen --frequencies 518000 'exec:sox -q -d -t wav -'`,
	}
	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("name one source to listen to, in quotes if it has spaces. It may be a recording, or one of these:\n%s\nUsage: %s", sourcesHelp, command.UseLine())
		}
		return nil
	}
	flags := command.Flags()
	receiver.add(flags)
	data := flags.String("data", config.DefaultData, "`FOLDER` the folder to store messages in; if the current folder has a station.toml, "+besideStation+" replaces the usual folder")
	address := flags.String("listen", web.DefaultAddress, "`HOST:PORT` the address of the console; 0.0.0.0:8625 opens it to your network, protected by a token that is printed at the start")
	noBrowser := flags.Bool("no-browser", false, "do not open the console in a web browser")
	asJSON := flags.Bool("json", false, "print one JSON object for each message")
	warnings := station.WarningConfig{Stations: config.InstalledStations()}
	parsedFlag(flags, &warnings.Position, "position", "`POSITION` your position, such as \"50-45N 001-18W\", to show how far away each warning is", config.ParsePosition)
	command.RunE = func(_ *cobra.Command, args []string) error {
		outliveReaders()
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
		if radios[0].Audio.Traits().Recording {
			// It is read in a moment, and the console closes with it.
			greet = func() { terminal.Say("", "messages are stored in "+wholePath(*data)) }
		}
		s, err := station.Open(station.Config{
			IDs: receiver.fec.IDs, Data: *data, Radios: radios, Warnings: warnings, Log: terminal.Log(),
			Extensions: []station.Extension{web.New(console), listen.NewDisplay(terminal, radios, *data, greet)},
		})
		if err != nil {
			return fmt.Errorf("%w; to store messages in another folder, give --data FOLDER", err)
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
		return fmt.Errorf("%s can transmit, which listen never does: to use it, name it in a station's config file and start that with `sitorgate run`", radio.Audio)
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
	terminal.Say("", "messages are stored in "+wholePath(data)+"; Ctrl-C stops listening")
	if openBrowser && hasDesktop() {
		webbrowser.Stdout, webbrowser.Stderr = io.Discard, io.Discard
		go func() { _ = webbrowser.OpenURL(page) }() // the address has been printed
	}
}

func wholePath(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}

// hasDesktop keeps a script, or a login by ssh, from starting a browser.
func hasDesktop() bool {
	graphical := runtime.GOOS == "darwin" || runtime.GOOS == "windows" || os.Getenv("DISPLAY")+os.Getenv("WAYLAND_DISPLAY") != ""
	return graphical && os.Getenv("SSH_CONNECTION") == "" && term.IsTerminal(int(os.Stderr.Fd()))
}
