package main

import (
	"fmt"
	"io"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func writeSentence(port io.Writer, body string) {
	var sum byte
	for _, b := range []byte(body) {
		sum ^= b
	}
	fmt.Fprintf(port, "$%s*%02X\r\n", body, sum)
}

// startGPS plays a receiver on a serial port, ten times as fast as a real one. It has a fix while hasFix is true.
func startGPS(t *testing.T) (device string, hasFix *atomic.Bool) {
	port, device := testkit.Terminal(t)
	hasFix = new(atomic.Bool)
	go func() { _, _ = io.Copy(io.Discard, port) }()
	go func() {
		for now := time.Now().UTC(); pause.For(t.Context(), 100*time.Millisecond); now = now.Add(time.Second) {
			status, mode, qualityAndSatellites := "V", "N", "0,00"
			if hasFix.Load() {
				status, mode, qualityAndSatellites = "A", "A", "1,08"
			}
			const place = "5045.600,N,00118.000,W"
			writeSentence(port, fmt.Sprintf("GPRMC,%s,%s,%s,0.0,0.0,%s,,,%s", now.Format("150405"), status, place, now.Format("020106"), mode))
			writeSentence(port, fmt.Sprintf("GPGGA,%s,%s,%s,1.0,1.0,M,1.0,M,,", now.Format("150405"), place, qualityAndSatellites))
		}
	}()
	return device, hasFix
}

func TestTheStationFollowsGPSD(t *testing.T) {
	t.Parallel()
	folder, address, console := t.TempDir(), testkit.FreeAddress(t), api{t, testkit.FreeAddress(t)}
	runStation(t, folder, "[position]\nsource = 'gpsd:"+address+"'\n[web]\nlisten = '"+console.address+"'\n")
	console.await("/api/status", `"name":"position","ok":false,"detail":"gpsd:`+address+": cannot connect")

	device, hasFix := startGPS(t)
	_, port, _ := net.SplitHostPort(address)
	// It stays in the foreground, reads at once, and writes nothing to the receiver. Version 3.22 misreads --port.
	gpsd := testkit.Serve(t, address, "gpsd", "-N", "-n", "-b", "-S", port, device)
	console.await("/api/status", "connected, but no fix: the receiver reports that it has no fix")
	hasFix.Store(true)
	console.await("/api/status", `"ok":true,"detail":"gpsd:`+address+`: fix at 50.7600, -1.3000"`)
	testkit.Contains(t, product.Run(t, folder, "", "check"), "fix at 50.7600, -1.3000")
	testkit.Contains(t, product.Run(t, folder, "", "warnings", "-c", "station.toml"), `"latitude":50.76`, `"source":"gpsd"`)
	hasFix.Store(false)
	console.await("/api/status", "connected, but no fix: the receiver reports that it has no fix")
	testkit.Must(t, gpsd.Process.Kill())
	console.await("/api/status", "cannot connect")
}

func TestCheckTellsASerialReceiverWithNoFixFromOneThatIsAbsent(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	check := func(device string) string {
		testkit.Write(t, folder, "station.toml", "[position]\nsource = 'serial:"+device+"'\nbaud = 9600\n")
		run := product.Start(t, folder, nil, "check")
		run.Status()
		return run.Out.String()
	}
	testkit.Contains(t, check(folder+"/absent"), "FAIL  bridge position", "plugged in")
	device, hasFix := startGPS(t)
	testkit.Contains(t, check(device), "FAIL  bridge position", "connected, but no fix: the receiver reports that it has no fix")
	hasFix.Store(true)
	testkit.Contains(t, check(device), "ok    bridge position", "fix at 50.7600, -1.3000")
}
