package ptt

import (
	"errors"
	"fmt"
	"io/fs"

	"golang.org/x/sys/unix"
)

// A serialLine is one modem line of a port. The port may carry CAT too, so its speed and its
// other line are left as they are, and it is not claimed. The serial library would do all three.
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
	return l, nil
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

func (l serialLine) set(keyed bool) error {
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
