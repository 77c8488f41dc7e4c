package ptt

import (
	"fmt"
	"io"
	"testing"
	"time"

	"go.bug.st/serial"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func open(t *testing.T, text string, options Options) *Keyer {
	t.Helper()
	spec, err := ParseSpec(text)
	testkit.Must(t, err)
	keyer, err := Open(spec, options)
	testkit.Must(t, err)
	return keyer
}

// hold keys as a radio does, again and again, until a condition is met.
func hold(t *testing.T, keyer *Keyer, until func() bool) {
	t.Helper()
	testkit.Eventually(t, "the transmitter", func() bool {
		keyer.Set(true)
		return until()
	})
}

func TestRigctldIsUnkeyedAtOpenReconnectAndClose(t *testing.T) {
	rig := testkit.StartRig(t, testkit.FreeAddress(t))
	rig.Ask("T 1")
	keyer := open(t, "rigctld:"+rig.Address, Options{})
	testkit.Equal(t, rig.Keyed(), false)
	hold(t, keyer, rig.Keyed)

	rig.Kill()
	keyer.Set(false)
	testkit.Eventually(t, "a fault", func() bool { return keyer.Fault() != nil })
	rig = testkit.StartRig(t, rig.Address)
	hold(t, keyer, rig.Keyed)
	testkit.Must(t, keyer.Close())
	testkit.Equal(t, rig.Keyed(), false)
}

func TestWatchdogs(t *testing.T) {
	rig := testkit.StartRig(t, testkit.FreeAddress(t))
	keyer := open(t, "rigctld:"+rig.Address, Options{MaxKeyDown: 2 * time.Second})
	hold(t, keyer, rig.Keyed)
	hold(t, keyer, func() bool { return !rig.Keyed() })
	testkit.Contains(t, fmt.Sprint(keyer.Fault()), "keyed for over 2s")
	testkit.Must(t, keyer.Close())

	keyer = open(t, "rigctld:"+rig.Address, Options{})
	hold(t, keyer, rig.Keyed)
	rig.AwaitKeyed(false)
	testkit.Contains(t, fmt.Sprint(keyer.Fault()), "audio stopped")
	testkit.Must(t, keyer.Close())
}

func TestTheGuardUnkeysForAFrozenStation(t *testing.T) {
	rig := testkit.StartRig(t, testkit.FreeAddress(t))
	rig.Ask("T 1")
	reports, station := io.Pipe()
	done := make(chan error)
	go func() { done <- Guard(reports, "rigctld:"+rig.Address) }()
	_, _ = station.Write([]byte{sayKeyed})
	rig.AwaitKeyed(false)
	_, _ = station.Write([]byte{sayDismissed})
	testkit.Must(t, <-done)
}

func TestTuning(t *testing.T) {
	rig := testkit.StartRig(t, testkit.FreeAddress(t))
	testkit.Must(t, Tune(t.Context(), rig.Address, Tuning{Frequency: 14073300, Mode: "lsb"}))
	testkit.Equal(t, rig.Ask("f")+" "+rig.Ask("m"), "14073300 LSB")
	testkit.Contains(t, fmt.Sprint(Tune(t.Context(), rig.Address, Tuning{Mode: "USB 0\nT 1"})), "not a mode")
}

type recordedPort struct {
	serial.Port
	log *testkit.Buffer
}

func (p recordedPort) SetRTS(high bool) error { _, err := fmt.Fprint(p.log, " RTS=", high); return err }
func (p recordedPort) SetDTR(high bool) error { _, err := fmt.Fprint(p.log, " DTR=", high); return err }
func (recordedPort) Close() error             { return nil }

func TestSerialLinesStartAndEndIdle(t *testing.T) {
	t.Cleanup(func() { openSerialPort = serial.Open })
	for spec, want := range map[string]string{
		"rts:x":  "{RTS:false DTR:false} RTS=false RTS=true RTS=false",
		"-rts:x": "{RTS:true DTR:false} RTS=true RTS=false RTS=true",
		"dtr:x":  "{RTS:false DTR:false} DTR=false DTR=true DTR=false",
		"-dtr:x": "{RTS:false DTR:true} DTR=true DTR=false DTR=true",
	} {
		var log testkit.Buffer
		openSerialPort = func(_ string, mode *serial.Mode) (serial.Port, error) {
			fmt.Fprintf(&log, "%+v", *mode.InitialStatusBits)
			return recordedPort{log: &log}, nil
		}
		keyer := open(t, spec, Options{})
		idle := log.String()
		hold(t, keyer, func() bool { return log.String() != idle })
		testkit.Must(t, keyer.Close())
		testkit.Equal(t, log.String(), want)
	}
}

func TestCM108Reports(t *testing.T) {
	device := testkit.Write(t, t.TempDir(), "hidraw", "")
	keyer := open(t, "cm108:"+device, Options{})
	hold(t, keyer, func() bool { return len(testkit.Read(t, device)) == 10 })
	testkit.Must(t, keyer.Close())
	testkit.Equal(t, fmt.Sprintf("%x", testkit.Read(t, device)), "0000000400"+"0000040400"+"0000000400")
}

func FuzzParseSpec(f *testing.F) {
	f.Add("-rts:/dev/ttyUSB0")
	f.Add("cm108:/dev/hidraw0:4")
	f.Fuzz(func(t *testing.T, text string) {
		if spec, err := ParseSpec(text); err == nil {
			if again, _ := ParseSpec(spec.String()); again != spec {
				t.Errorf("the guard would get %+v for %+v", again, spec)
			}
		}
	})
}
