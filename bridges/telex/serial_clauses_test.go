//go:build linux

package telex

import (
	"testing"

	"golang.org/x/sys/unix"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestASerialLineRunsAt50BdByDefault(t *testing.T) { // M.625 § 1.5
	machine, device := testkit.Terminal(t)
	wire, err := (&line{LineConfig: LineConfig{Serial: device}}).openWire()
	testkit.Must(t, err)
	defer func() { _ = wire.Close() }()
	settings, err := unix.IoctlGetTermios(int(machine.Fd()), unix.TCGETS)
	testkit.Must(t, err)
	testkit.Equal(t, settings.Cflag&unix.CBAUD, unix.B50)
}
