package ptt

import "golang.org/x/sys/unix"

// keepLinesOnClose stops the kernel from lowering RTS and DTR when the port is
// closed, which would key a transmitter wired the other way up.
func keepLinesOnClose(device string) {
	fd, err := unix.Open(device, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return // opening it for use will say why
	}
	defer unix.Close(fd)
	if settings, err := unix.IoctlGetTermios(fd, unix.TCGETS); err == nil {
		settings.Cflag &^= unix.HUPCL
		_ = unix.IoctlSetTermios(fd, unix.TCSETS, settings)
	}
}
