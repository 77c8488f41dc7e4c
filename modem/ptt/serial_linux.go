package ptt

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"golang.org/x/sys/unix"
)

// A serialLine is one modem line of a port. The port may carry CAT too, so its speed and its
// other line are left as they were found, and it is not claimed. The serial library would do all three.
type serialLine struct {
	fd       int
	mask     int
	inverted bool
}

// These are replaced in tests: a pseudo-terminal has no modem lines.
var (
	getModemLines = func(fd int) (int, error) { return unix.IoctlGetInt(fd, unix.TIOCMGET) }
	setModemLines = func(fd, lines int) error { return unix.IoctlSetPointerInt(fd, unix.TIOCMSET, lines) }
)

func openSerial(spec Spec) (line, error) {
	fd, err := unix.Open(spec.Target, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if errors.Is(err, fs.ErrPermission) {
		return nil, fmt.Errorf("%w: on Debian, add the user to the group dialout", err)
	}
	if err != nil {
		return nil, err
	}
	if err := setHangUp(fd, !spec.Inverted); err != nil {
		return nil, errors.Join(fmt.Errorf("it is not a serial port: %w", err), unix.Close(fd))
	}
	l := serialLine{fd: fd, mask: unix.TIOCM_RTS, inverted: spec.Inverted}
	if spec.Kind == DTR {
		l.mask = unix.TIOCM_DTR
	}
	// Opening the port has raised both lines. If it is nobody else's, the other was low, and may key something.
	if !heldByAnother(spec.Target) {
		other := serialLine{fd: fd, mask: (unix.TIOCM_RTS | unix.TIOCM_DTR) &^ l.mask}
		if err := other.set(false); err != nil {
			return nil, errors.Join(err, l.Close())
		}
	}
	return l, nil
}

// heldByAnother reports whether another program that this user can see has a device open.
func heldByAnother(device string) bool {
	device, _ = filepath.EvalSymlinks(device)
	ours, _ := os.Readlink("/proc/self/exe")
	descriptors, _ := filepath.Glob("/proc/[0-9]*/fd/*")
	return slices.ContainsFunc(descriptors, func(descriptor string) bool {
		if target, err := os.Readlink(descriptor); err != nil || target != device {
			return false
		}
		program, _ := os.Readlink(filepath.Join(descriptor, "..", "..", "exe"))
		return program != ours
	})
}

// setHangUp says whether the kernel lowers the lines at the last close, which would key a transmitter that is wired the other way up.
func setHangUp(fd int, lower bool) error {
	settings, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	if err != nil || (settings.Cflag&unix.HUPCL != 0) == lower {
		return err
	}
	settings.Cflag ^= unix.HUPCL
	return unix.IoctlSetTermios(fd, unix.TCSETS, settings)
}

// changingLines keeps two radios on one port from undoing each other's change.
var changingLines sync.Mutex

func (l serialLine) set(keyed bool) error {
	changingLines.Lock()
	defer changingLines.Unlock()
	lines, err := getModemLines(l.fd)
	if err != nil {
		return err
	}
	if keyed != l.inverted {
		return setModemLines(l.fd, lines|l.mask)
	}
	return setModemLines(l.fd, lines&^l.mask)
}

func (l serialLine) Close() error { return unix.Close(l.fd) }
