package ptt

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// keyOnce returns what was logged from the opening to the close.
func keyOnce(t *testing.T, spec string, log *testkit.Buffer) string {
	keyer := open(t, spec, Options{})
	idle := log.String()
	hold(t, keyer, func() bool { return log.String() != idle })
	testkit.Must(t, keyer.Close())
	return log.String()
}

func TestOnlyOneLineOfASerialPortIsTouched(t *testing.T) {
	get, set := getModemLines, setModemLines
	t.Cleanup(func() { getModemLines, setModemLines = get, set })
	_, device := testkit.Terminal(t)
	cat, err := unix.Open(device, unix.O_RDWR|unix.O_NOCTTY, 0)
	testkit.Must(t, err)
	defer unix.Close(cat)
	settings, _ := unix.IoctlGetTermios(cat, unix.TCGETS)
	settings.Cflag = settings.Cflag&^unix.CBAUD | unix.B4800
	testkit.Must(t, unix.IoctlSetTermios(cat, unix.TCSETS, settings))

	// DTR is 2, and RTS is 4. Both are high when the port has been opened.
	check := func(kind, want string) {
		var log testkit.Buffer
		lines := unix.TIOCM_RTS | unix.TIOCM_DTR
		getModemLines = func(int) (int, error) { return lines, nil }
		setModemLines = func(_, to int) error {
			lines = to
			_, err := fmt.Fprint(&log, to)
			return err
		}
		testkit.Equal(t, keyOnce(t, kind+device, &log), want)
		settings, _ = unix.IoctlGetTermios(cat, unix.TCGETS)
		testkit.Equal(t, settings.Cflag&unix.CBAUD, unix.B4800)
		testkit.Equal(t, settings.Cflag&unix.HUPCL == 0, kind[0] == '-')
	}
	check("rts:", "4040")

	sharer := exec.CommandContext(t.Context(), "sleep", "60")
	sharer.Stdin, err = os.OpenFile(device, os.O_RDONLY|unix.O_NOCTTY, 0)
	testkit.Must(t, errors.Join(err, sharer.Start()))
	t.Cleanup(func() { _ = sharer.Wait() })
	for kind, want := range map[string]string{"rts:": "262", "-rts:": "626", "dtr:": "464", "-dtr:": "646"} {
		check(kind, want)
	}
}

type recordedPin struct{ log *testkit.Buffer }

func (p recordedPin) SetValue(level int) error { _, err := fmt.Fprint(p.log, level); return err }
func (recordedPin) Close() error               { return nil }

func TestAGPIOPinStartsAndEndsIdle(t *testing.T) {
	_, err := Open(Spec{Kind: GPIO, Target: "/dev/gpiochip99", Pin: 17}, Options{})
	testkit.Contains(t, fmt.Sprint(err), "gpio:/dev/gpiochip99:17")

	request := requestPin
	t.Cleanup(func() { requestPin = request })
	for spec, want := range map[string]string{"gpio:chip:17": "chip 17 0:010", "-gpio:chip:0": "chip 0 1:101"} {
		var log testkit.Buffer
		requestPin = func(chip string, pin, level int) (gpioPin, error) {
			fmt.Fprintf(&log, "%s %d %d:", chip, pin, level)
			return recordedPin{&log}, nil
		}
		testkit.Equal(t, keyOnce(t, spec, &log), want)
	}
}
