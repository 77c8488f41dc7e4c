package ptt

import (
	"errors"
	"fmt"
	"io"
	"net"
	"testing"
	"time"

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

func TestRigctldInVFOModeKeysTheDataInput(t *testing.T) {
	address := testkit.FreeAddress(t)
	host, port, _ := net.SplitHostPort(address)
	testkit.Serve(t, address, "rigctld", "-m", "1", "-P", "RIG", "--vfo", "-T", host, "-t", port)
	testkit.Must(t, Spec{Kind: Rigctld, Target: address}.Check(t.Context()))
	for mode, inDataMode := range map[string]bool{"PKTUSB": true, "USB": false} {
		testkit.Must(t, Tune(t.Context(), address, Tuning{Frequency: 14073300, Mode: mode}))
		r, err := dialRig(t.Context(), address)
		testkit.Must(t, err)
		testkit.Must(t, errors.Join(r.set(true), r.confirm(), r.set(false), r.Close()))
		testkit.Equal(t, r.readsBack, true)
		testkit.Equal(t, r.inDataMode, inDataMode)
	}
}

func TestARigThatIsUnkeyedOrLostWhileSendingIsAFault(t *testing.T) {
	rig := testkit.StartRig(t, testkit.FreeAddress(t))
	keyer := open(t, "rigctld:"+rig.Address, Options{})
	var fault error
	faulted := func() bool {
		fault = keyer.Fault()
		return fault != nil
	}
	hold(t, keyer, rig.Keyed)
	since := time.Now()
	hold(t, keyer, func() bool { return time.Since(since) > 2*confirmEvery })
	rig.Ask("T 0")
	hold(t, keyer, faulted)
	testkit.Contains(t, fault.Error(), "unkeyed while it was sending")

	testkit.Eventually(t, "the release", func() bool {
		keyer.Set(false)
		time.Sleep(2 * keyerPoll)
		return !keyer.State().Keyed
	})
	hold(t, keyer, func() bool { return keyer.State().Keyed })
	rig.Kill()
	hold(t, keyer, faulted)
	testkit.Eventually(t, "a stuck transmitter", func() bool { return keyer.State().Unreachable })
	testkit.Equal(t, keyer.State().Keyed, true)
	testkit.StartRig(t, rig.Address)
	testkit.Eventually(t, "the recovery", func() bool { return !keyer.State().Keyed && !keyer.State().Unreachable })
	testkit.Must(t, keyer.Close())
}

func TestCM108Reports(t *testing.T) {
	const low, high = "0000000400", "0000040400"
	for kind, want := range map[string]string{"cm108:": low + high + low, "-cm108:": high + low + high} {
		device := testkit.Write(t, t.TempDir(), "hidraw", "")
		keyer := open(t, kind+device, Options{})
		hold(t, keyer, func() bool { return len(testkit.Read(t, device)) == 10 })
		testkit.Must(t, keyer.Close())
		testkit.Equal(t, fmt.Sprintf("%x", testkit.Read(t, device)), want)
	}
}

func FuzzParseSpec(f *testing.F) {
	f.Add("-rts:/dev/ttyUSB0")
	f.Add("cm108:/dev/hidraw0:4")
	f.Add("-gpio:/dev/gpiochip0:17")
	f.Fuzz(func(t *testing.T, text string) {
		if spec, err := ParseSpec(text); err == nil {
			if again, _ := ParseSpec(spec.String()); again != spec {
				t.Errorf("the guard would get %+v for %+v", again, spec)
			}
		}
	})
}
