package audio

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestAddressesAsPeopleWriteThem(t *testing.T) {
	for target, want := range map[string]string{
		"": "127.0.0.1:1234", "7000": "127.0.0.1:7000", ":7000": "127.0.0.1:7000", "pi.local": "pi.local:1234", "//pi:7000/": "pi:7000",
		"::1": "[::1]:1234", "[::1]": "[::1]:1234", "[::1]:7000": "[::1]:7000", "pi:": "", "pi:0": "", "pi:http": "", "a b": "", "a:1:2": "",
	} {
		got, _ := rtlAddress(target)
		testkit.Equal(t, target+" "+got, target+" "+want)
	}
	for target, want := range map[string]string{
		"sdr.example": "ws://sdr.example:8073", "http://sdr.example:8074/": "ws://sdr.example:8074", "https://sdr.example": "wss://sdr.example:443",
		"": "<nil>", "8073": "<nil>", ":8073": "<nil>", "sdr.example/?pwd=secret": "<nil>",
	} {
		got, err := kiwiURL(target)
		testkit.Equal(t, fmt.Sprint(got), want)
		testkit.Equal(t, strings.Contains(fmt.Sprint(err), "secret"), false)
	}
}

func TestNoChannelIsOnTheMiddleOrOnAnothersImage(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		first := float64(rapid.IntRange(400_000, 26_000_000).Draw(t, "first"))
		channels := []float64{first, first + float64(rapid.IntRange(500, 100_000).Draw(t, "apart"))}
		middle, err := (&SDR{Frequencies: channels}).middle()
		if err != nil || math.Abs(channels[0]+channels[1]-2*middle) < channelRoom {
			t.Fatalf("the middle is %.0f: %v", middle, err)
		}
		for _, hz := range channels {
			if distance := math.Abs(hz - middle); distance < channelRoom || distance > channelReach {
				t.Fatalf("%.0f is %.0f from the middle", hz, distance)
			}
		}
	})
}

func TestWhatEachDongleIsTold(t *testing.T) {
	const r820t = 5
	for _, c := range []struct {
		settings *SDR
		tuner    rtlTuner
		middle   float64
		want     string
	}{
		{&SDR{}, r820t, 505500, "[{14 0} {2 240000} {5 0} {9 2} {1 505500} {3 0} {8 1}]"},
		{&SDR{}, r828d, 505500, "[{14 0} {2 240000} {5 0} {9 0} {1 505500} {3 0} {8 0}]"},
		{&SDR{}, r820t, 26103500, "[{14 0} {2 240000} {5 0} {9 0} {1 26103500} {3 0} {8 0}]"},
		{&SDR{DirectSampling: directOff, Gain: new(0.0), Correction: -1, BiasTee: true}, r820t, 505500, "[{14 1} {2 240000} {5 4294967295} {9 0} {1 505500} {3 1} {8 0} {4 0}]"},
	} {
		commands, _ := c.settings.commands(c.tuner, c.middle, rtlRate)
		testkit.Equal(t, fmt.Sprint(commands), c.want)
	}
}

func TestAnotherKindOfServerIsNotTakenForRTLTCP(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer listener.Close()
	go func() {
		if conn, err := listener.Accept(); err == nil {
			fmt.Fprint(conn, "SSH-2.0-OpenSSH_9.2\r\n")
			_ = conn.Close()
		}
	}()
	_, err = Open(Spec{RTLTCP, listener.Addr().String()}, Options{SDR: &SDR{Frequencies: []float64{518e3}}})
	testkit.Contains(t, fmt.Sprint(err), "is not rtl_tcp")
	_, err = Open(Spec{RTLTCP, listener.Addr().String()}, Options{})
	testkit.Equal(t, errors.Is(err, errors.ErrUnsupported), true)
}

func kiwiSound(flags byte, sequence uint32, samples ...byte) []byte {
	return append(append(binary.LittleEndian.AppendUint32([]byte{'S', 'N', 'D', flags}, sequence), 1, 44), samples...)
}

func TestAKiwiSDRsFrames(t *testing.T) {
	session := newKiwiSession(516300)
	_, replies, err := session.take([]byte("MSG freq_offset=100.000 audio_rate=12000 sample_rate=12001.135"))
	testkit.Must(t, err)
	testkit.Contains(t, strings.Join(replies, "\n"), "SET AR OK in=12000 out=44100", "SET compression=0", "freq=416.300")
	for _, c := range []struct {
		frame []byte
		want  string
	}{
		{kiwiSound(0, math.MaxUint32-1, 0x7f, 0), "[]"}, // the last user's
		{kiwiSound(0, math.MaxUint32, 0x40, 0), "[0.5]"},
		{kiwiSound(kiwiLittleEndian, 0, 0, 0xc0), "[-0.5]"},
		{kiwiSound(kiwiCompressed, 1, 0x40, 0), "[]"},
		{kiwiSound(kiwiOverload, 3, 0x40, 0), "[0 0 0.5]"},
	} {
		samples, _, err := session.take(c.frame)
		testkit.Must(t, err)
		testkit.Equal(t, fmt.Sprint(samples), c.want)
	}
	testkit.Contains(t, fmt.Sprint(session.report()), "12001.135 Hz, S-meter -97 dBm 1 ", "overloaded")
}

func TestHowLongAKiwiSDRIsLeftAlone(t *testing.T) {
	for word, want := range map[string]string{
		"too_busy=4": "30s 15m0s", "badp=1": "30s 15m0s", "down": "30s 15m0s", "redirect=http%3a%2f%2fother.example": "30s 15m0s",
		"too_busy=0": "30m0s 4h0m0s", "inactivity_timeout=30": "30m0s 4h0m0s", "badp=0": "5s 5m0s",
	} {
		_, _, err := newKiwiSession(516300).take([]byte("MSG " + word))
		scheduled, _ := errors.AsType[scheduledError](kiwiUnreachable.after(cmp.Or(err, io.EOF)))
		testkit.Equal(t, word+" "+fmt.Sprint(scheduled.RetryWaits()), word+" "+want)
	}
}

func FuzzKiwiSession(f *testing.F) {
	f.Add([]byte("MSG sample_rate=12001.135 freq_offset=0"), kiwiSound(0, 1, 1, 2), kiwiSound(0, 1<<30, 1, 2, 3))
	f.Fuzz(func(t *testing.T, first, second, third []byte) {
		session := newKiwiSession(516300)
		for _, message := range [][]byte{first, second, third} {
			if samples, _, _ := session.take(message); float64(len(samples)) > float64(len(message))+30*session.rate {
				t.Errorf("%d bytes gave %d samples", len(message), len(samples))
			}
		}
	})
}

func FuzzParseSpec(f *testing.F) {
	f.Add("kiwi:http://[::1]:8073/")
	f.Fuzz(func(t *testing.T, text string) {
		if spec, err := ParseSpec(text); err == nil && spec.Kind == Kiwi {
			if address, _ := kiwiURL(spec.Target); address.Hostname() == "" {
				t.Errorf("%q has no host", text)
			}
		}
	})
}
