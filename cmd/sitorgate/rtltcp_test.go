//go:build linux

package main

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

const dongleV3, dongleV4 = 5, 6

// An rtlServer is Debian's rtl_tcp, over a stand-in for the dongle's library.
type rtlServer struct {
	*exec.Cmd
	log testkit.Buffer
}

func startRTL(t *testing.T, address string, tuner int, ids map[float64]string) *rtlServer {
	testkit.Need(t, "rtl_tcp", "gcc")
	library := filepath.Join(t.TempDir(), "dongle.so")
	testkit.Output(t, "gcc", "-O2", "-shared", "-fPIC", "-o", library, "testdata/dongle.c", "-lm")
	var stations strings.Builder
	for hz, id := range ids {
		fmt.Fprintf(&stations, "\n%.0f ", hz)
		for _, high := range shortWarning(id) {
			if high {
				stations.WriteByte('1')
			} else {
				stations.WriteByte('0')
			}
		}
	}
	host, port, _ := net.SplitHostPort(address)
	server := &rtlServer{Cmd: exec.CommandContext(t.Context(), "rtl_tcp", "-a", host, "-p", port)}
	server.Env = append(os.Environ(), "LD_PRELOAD="+library, fmt.Sprint("DONGLE_TUNER=", tuner), "DONGLE_STATIONS="+stations.String())
	server.Stderr = &server.log
	testkit.Must(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() })
	return server
}

func TestAStationHearsBothChannelsByRTLTCPAndOutlivesTheServer(t *testing.T) {
	t.Parallel()
	folder, address, console := t.TempDir(), testkit.FreeAddress(t), api{t, testkit.FreeAddress(t)}
	testkit.Write(t, folder, "s.lua", `sitor.on("message", function(m) sitor.log("heard", m.navtex.id, m.frequency) end)`)
	run := startWith(t, folder, fmt.Sprintf("[[radio]]\naudio = 'rtl_tcp:%s'\nfrequencies = [490000, 518000]\n[[script]]\npath = 's.lua'\n[web]\nlisten = '%s'", address, console.address))
	run.Err.Await(t, "start `rtl_tcp`")
	awaitHealth(t, console.address, http.StatusServiceUnavailable)

	server := startRTL(t, address, dongleV3, map[float64]string{490000: "TA01", 518000: "EA02", 505000: "XA09"})
	b := openBrowser(t, console.address)
	b.shows("#scale", "510 kHz")
	b.shows("#input", "RTL-SDR (R820T tuner)")
	run.Err.Await(t, "heard TA01 490000")
	run.Err.Await(t, "heard EA02 518000")
	console.await("/api/status", "direct sampling; samples are arriving (rate 240000 Hz); the noise is -")
	testkit.Contains(t, server.log.String(), "dongle: bias_tee 0", "dongle: agc_mode 1")

	testkit.Must(t, server.Process.Kill())
	awaitHealth(t, console.address, http.StatusServiceUnavailable)
	startRTL(t, address, dongleV4, map[float64]string{490000: "TA03", 518000: "EA02"})
	run.Err.Await(t, "heard TA03 490000")
	run.Err.Await(t, "NAVTEX repeat")
	awaitHealth(t, console.address, http.StatusOK)

	stored := storedMessages(t, folder)
	testkit.Equal(t, len(stored), 3)
	for _, message := range stored {
		testkit.Equal(t, message.Text, "ZCZC "+message.Subject+"\n"+warningText+"\nNNNN")
	}
	console.await("/api/heard", `"frequency":518000,"station":"E","messages":2,"good":2,"ids":["EA02"]`)
	b.click(`nav a[href="#navtex"]`)
	b.do(chromedp.WaitVisible(chromedp.CSS("#heard-card")))
	b.shows("#heard", "TA01 TA03")
}

func TestDecodeSetsTheDongleUpAsItIsTold(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddress(t)
	product.Start(t, "", nil, "decode", "rtl_tcp:"+address).Fails("cannot reach rtl_tcp")
	server := startRTL(t, address, dongleV4, map[float64]string{4209500: "OA04"})
	testkit.AwaitListener(t, address)
	decode := product.Start(t, "", nil, strings.Fields("decode --json --frequencies 4209500 --gain 29.7 --correction -12 --bias-tee rtl_tcp:"+address)...)
	decode.Out.Await(t, `"frequency":4209500`)
	testkit.Contains(t, decode.Err.String(), "gain 29.7 dB, corrected by -12 ppm, bias tee on")
	testkit.Contains(t, server.log.String(), "tuner_gain_mode 1", "tuner_gain 297", "freq_correction -12", "bias_tee 1", "agc_mode 0")
	testkit.Must(t, decode.Process.Signal(os.Interrupt))
	testkit.Contains(t, decode.Succeeds(), `"id":"OA04"`)
}
