package telex

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/itelex"
	"github.com/sitorgate/sitorgate/core/station"
)

// Check tries each line, without taking or sending any traffic.
func (s *Switch) Check(ctx context.Context, host *station.Station) (string, error) {
	s.station = host
	findings, failures := make([]string, len(s.lines)), make([]error, len(s.lines))
	var tries sync.WaitGroup
	for i, l := range s.lines {
		tries.Go(func() {
			found, err := l.check(ctx)
			if err != nil {
				failures[i] = fmt.Errorf("line %s %s: %w", l.Address, l.Out, err)
			} else if found != "" {
				findings[i] = fmt.Sprintf("\nline %s %s: %s", l.Address, l.Out, found)
			}
		})
	}
	tries.Wait()
	found := fmt.Sprint(len(s.lines), " lines")
	if len(s.lines) == 1 {
		found = "1 line"
	}
	if toSites := len(s.Lines) - len(s.lines); toSites > 0 {
		found += fmt.Sprint(" here, and ", toSites, " over the trunk")
	}
	return found + strings.Join(findings, ""), errors.Join(host.AddSwitch(Scheme, s), errors.Join(failures...))
}

// check finds nothing for a line that only listens: its port is tried with the station's others.
func (l *line) check(ctx context.Context) (found string, _ error) {
	switch {
	case l.Dial != "":
		return l.checkDial(ctx)
	case l.Serial != "":
		return l.checkSerial(ctx)
	case l.Spool != "":
		return l.checkSpool()
	case l.Number != "":
		return l.centre.ITelex.checkNumber(ctx, l.Number)
	}
	return "", nil
}

func (l *line) checkDial(ctx context.Context) (string, error) {
	if !station.IsRunning(ctx) {
		return l.Dial + " answers", knock(ctx, l.Dial)
	}
	host, _, _ := net.SplitHostPort(l.Dial)
	if host != "" {
		if _, err := net.DefaultResolver.LookupHost(ctx, host); err != nil {
			return "", fmt.Errorf("%w; check the host's name", err)
		}
	}
	return l.Dial + " was not dialled, since that would cut off the running station", nil
}

// knock connects and leaves at once. It sends nothing, so no motor starts and no password admits it.
func knock(ctx context.Context, address string) error {
	conn, err := (&net.Dialer{Timeout: 10 * time.Second}).DialContext(ctx, "tcp", address)
	if err != nil {
		return fmt.Errorf("%s does not answer (%w); check the host and the port, and that the far end is running", address, err)
	}
	// With a reset, the far end cannot count anything that it sends as delivered.
	if tcp, is := conn.(*net.TCPConn); is {
		_ = tcp.SetLinger(0)
	}
	return conn.Close()
}

func (l *line) checkSerial(ctx context.Context) (string, error) {
	const advice = "check that the adapter is plugged in and not in use, that it supports this speed, and that this user may open it"
	if station.IsRunning(ctx) {
		// A port on Windows is no file.
		if _, err := os.Stat(l.Serial); err != nil && runtime.GOOS != "windows" {
			return "", fmt.Errorf("%w; %s", err, advice)
		}
		return l.Serial + " was not opened, since the running station has it", nil
	}
	w, err := l.openWire()
	if err != nil {
		return "", fmt.Errorf("%w; %s", err, advice)
	}
	return l.Serial + " opens", w.Close()
}

func (l *line) checkSpool() (string, error) {
	for _, name := range spoolFolders {
		if err := checkFolder(filepath.Join(l.Spool, name)); err != nil {
			return "", fmt.Errorf("the spool %s cannot be used (%w); choose another folder, or let this user write there", l.Spool, err)
		}
	}
	return l.Spool + " can be used", nil
}

// checkFolder tries a folder or, if the station has yet to make it, the nearest above it.
func checkFolder(path string) error {
	folder, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) && filepath.Dir(path) != path {
		return checkFolder(filepath.Dir(path))
	}
	if err != nil {
		return err
	}
	// Its name makes it a draft, which a running station leaves alone.
	file, err := os.CreateTemp(folder.Name(), ".check")
	if err != nil {
		return errors.Join(err, folder.Close())
	}
	return errors.Join(file.Close(), os.Remove(file.Name()), folder.Close())
}

func (x *ITelex) checkNumber(ctx context.Context, number string) (string, error) {
	entry, _, err := x.find(ctx, number)
	if errors.Is(err, itelex.ErrNoSuchNumber) {
		return "", fmt.Errorf("%s: %w; check the number, or list it as an [[itelex.subscriber]]", number, err)
	}
	if err != nil {
		return "", fmt.Errorf("%s cannot be looked up: %w", number, x.directoryFault(err))
	}
	return fmt.Sprintf("%s is at %s, which answers", number, entry.Address), knock(ctx, entry.Address)
}

// Check asks the directory for a number that nobody has. It calls no subscriber.
func (x *ITelex) Check(ctx context.Context, _ *station.Station) (string, error) {
	const nobody = 0
	if x.Directory == "" {
		return "there is no directory, so only listed subscribers can be called", nil
	}
	_, err := itelex.Lookup(ctx, x.Directory, nobody)
	if err != nil && !errors.Is(err, itelex.ErrNoSuchNumber) {
		return "", x.directoryFault(err)
	}
	return "the directory " + x.Directory + " answers", nil
}

func (x *ITelex) directoryFault(err error) error {
	return fmt.Errorf("the directory %s does not answer (%w); check its host and port, or name another", x.Directory, err)
}
