package ptt

import "golang.org/x/sys/unix"

// prepareSerial does what the serial library cannot. Call finish once that has opened the port.
func prepareSerial(spec Spec) (finish func()) {
	fd, err := unix.Open(spec.Target, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return func() {} // opening it for use will say why
	}
	// The kernel lowers both lines at the last close, which would key a transmitter wired the other way up.
	if settings, err := unix.IoctlGetTermios(fd, unix.TCGETS); err == nil {
		if settings.Cflag |= unix.HUPCL; spec.Inverted {
			settings.Cflag &^= unix.HUPCL
		}
		_ = unix.IoctlSetTermios(fd, unix.TCSETS, settings)
	}
	return func() {
		// The library claims the port for itself, which would shut the guard out.
		_ = unix.IoctlSetInt(fd, unix.TIOCNXCL, 0)
		_ = unix.Close(fd)
	}
}
