package ptt

import (
	"testing"

	"golang.org/x/sys/unix"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestASerialPortStaysOpenToTheGuardAndKeepsInvertedLines(t *testing.T) {
	_, device := testkit.Terminal(t)
	for _, inverted := range []bool{false, true} {
		spec := Spec{Kind: RTS, Target: device, Inverted: inverted}
		finish := prepareSerial(spec)
		port, err := unix.Open(spec.Target, unix.O_RDWR|unix.O_NOCTTY, 0)
		testkit.Must(t, err)
		testkit.Must(t, unix.IoctlSetInt(port, unix.TIOCEXCL, 0))
		finish()
		exclusive, _ := unix.IoctlGetUint32(port, unix.TIOCGEXCL)
		settings, _ := unix.IoctlGetTermios(port, unix.TCGETS)
		if exclusive != 0 || (settings.Cflag&unix.HUPCL == 0) != inverted {
			t.Errorf("inverted %v: exclusive %d, flags %#x", inverted, exclusive, settings.Cflag)
		}
		testkit.Must(t, unix.Close(port))
	}
}
