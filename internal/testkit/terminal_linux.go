package testkit

import (
	"fmt"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// Terminal returns a pseudo-terminal's controlling side, and the device that stands in for a serial port.
func Terminal(t testing.TB) (controller *os.File, device string) {
	t.Helper()
	controller, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	Must(t, err)
	t.Cleanup(func() { _ = controller.Close() })
	Must(t, unix.IoctlSetPointerInt(int(controller.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetUint32(int(controller.Fd()), unix.TIOCGPTN)
	Must(t, err)
	return controller, fmt.Sprint("/dev/pts/", number)
}
