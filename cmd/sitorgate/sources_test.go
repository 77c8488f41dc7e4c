//go:build unix

package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func awaitHealth(t *testing.T, address string, want int) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprint("/healthz to answer ", want), func() bool {
		response, err := http.Get("http://" + address + "/healthz")
		return err == nil && response.Body.Close() == nil && response.StatusCode == want
	})
}

func startWith(t *testing.T, folder, config string) *product.Process {
	testkit.Write(t, folder, "station.toml", config)
	return product.Start(t, folder, nil, "run")
}

func startAirAt(t *testing.T, address string) *product.Process {
	return product.Start(t, "", nil, "air", "--listen", address, "--rate", "8000", "--speed", "20")
}

func TestAPipeThatComesLateStallsAndCloses(t *testing.T) {
	t.Parallel()
	folder, web, air := scriptedStation(t), testkit.FreeAddress(t), product.Air(t)
	run := startWith(t, folder, "[web]\nlisten = '"+web+"'\n[[radio]]\naudio = 'file:sdr'\nrate = 8000\n[[radio]]\naudio = 'file:air.wav'\n"+
		"[[radio]]\nrate = 8000\naudio = '"+air[1]+"'")
	run.Err.Await(t, "the audio source cannot be opened")
	run.Err.Await(t, "the recording has ended")
	awaitHealth(t, web, http.StatusServiceUnavailable)

	path := filepath.Join(folder, "sdr")
	testkit.Must(t, syscall.Mkfifo(path, 0o600))
	testkit.Contains(t, product.Run(t, folder, "", "check"), "was not opened")
	pipe, err := os.OpenFile(path, os.O_WRONLY, 0)
	testkit.Must(t, err)
	for _, logged := range []string{"the audio has stalled", "the audio is back"} {
		_, err = pipe.Write(make([]byte, 8000))
		testkit.Must(t, err)
		awaitHealth(t, web, http.StatusOK)
		if run.Err.Await(t, logged); strings.Contains(logged, "stalled") {
			awaitHealth(t, web, http.StatusServiceUnavailable)
		}
	}
	testkit.Must(t, pipe.Close())
	run.Err.Await(t, "has closed it")
	awaitHealth(t, web, http.StatusServiceUnavailable)
}

func TestAMessageIsStoredIfTheAudioStallsAtItsEnd(t *testing.T) {
	t.Parallel()
	const wavHeader, bytesInSecond = 44, 16000
	folder := t.TempDir()
	testkit.Write(t, folder, "station.toml", "[[radio]]\naudio = 'stdin'\nrate = 8000")
	input, source, err := os.Pipe()
	testkit.Must(t, err)
	defer source.Close()
	run := product.Start(t, folder, input, "run")
	wav := product.Run(t, folder, "BUOY 50-12.4N UNLIT", "encode", "--navtex", "ea41", "--rate", "8000", "-o", "-", "-")
	stall := len(wav) - 5*bytesInSecond/2
	_, err = source.WriteString(wav[wavHeader:stall])
	testkit.Must(t, err)
	run.Err.Await(t, "EA41")
	testkit.Contains(t, product.Run(t, folder, "", "messages"), "NNNN")

	_, err = source.WriteString(wav[stall:])
	testkit.Must(t, errors.Join(err, source.Close()))
	run.Succeeds()
	testkit.Equal(t, strings.Count(product.Run(t, folder, "", "messages", "--json"), "\n"), 1)
}

func TestAStationStartsAndStopsWithASilentInput(t *testing.T) {
	t.Parallel()
	folder, web := t.TempDir(), testkit.FreeAddress(t)
	silent, open, err := os.Pipe()
	testkit.Must(t, err)
	defer open.Close()
	testkit.Write(t, folder, "station.toml", "[web]\nlisten = '"+web+"'\n[[radio]]\naudio = 'stdin'\nrate = 8000")
	run := product.Start(t, folder, silent, "run")
	run.Err.Await(t, "waiting for the audio")
	awaitHealth(t, web, http.StatusServiceUnavailable)
	testkit.Must(t, run.Process.Signal(syscall.SIGTERM))
	run.Succeeds()
	startWith(t, folder, "[[radio]]\naudio = 'file:misspelt.wav'").Fails("misspelt.wav", "no such file")
}

const twoRadios = "[[radio]]\nname = 'one'\nrate = 8000\naudio = 'pcm:%s'\n[[radio]]\nname = 'two'\nrate = 8000\naudio = 'pcm:%s'\n[[script]]\npath = 's.lua'\n"

func TestADeadRadioHoldsUpNoOtherAndSendsTheMostUrgentFirst(t *testing.T) {
	t.Parallel()
	folder, dead, live := t.TempDir(), testkit.FreeAddress(t), testkit.FreeAddress(t)
	startAirAt(t, live)
	testkit.Write(t, folder, "s.lua", `sitor.on("start", function()
		sitor.broadcast{ text = "ROUTINE", radio = "one", priority = "low" }
		sitor.after(1, function()
			sitor.broadcast{ text = "SAR", navtex = "ED01", radio = "one", priority = "distress" }
			sitor.broadcast{ text = "SOS", radio = "two" }
		end)
	end)`)
	run := startWith(t, folder, fmt.Sprintf(twoRadios, dead, live))
	run.Err.Await(t, "msg=delivered delivery=3")
	startAirAt(t, dead)
	run.Err.Await(t, "msg=delivered delivery=1")
	before, _, _ := strings.Cut(run.Err.String(), "msg=delivered delivery=1")
	testkit.Contains(t, before, "msg=delivered delivery=2")
}

func TestAStaleWarningIsNotBroadcastWhenTheAudioComesBack(t *testing.T) {
	t.Parallel()
	folder, dead, frozen := t.TempDir(), testkit.FreeAddress(t), testkit.FreeAddress(t)
	air := startAirAt(t, frozen)
	testkit.Write(t, folder, "s.lua", `sitor.on("message", function(m)
		for _, radio in ipairs{ "one", "two" } do
			sitor.broadcast{ text = "STALE", radio = radio }
			sitor.call{ to = "1234", text = "STALE", radio = radio }
		end
	end)`)
	run := startWith(t, folder, fmt.Sprintf(twoRadios, dead, frozen)+"[queue]\nexpiry = '2s'\n[telex]\ncentre = 'LON'")
	run.Err.Await(t, "msg=listening radio=two")
	testkit.Must(t, air.Process.Signal(syscall.SIGSTOP))
	product.Run(t, folder, "ZCZC 001\nFF LONSUP\nGO\nNNNN\n", "telegram", "send", "-")
	testkit.Eventually(t, "four to expire", func() bool { return strings.Count(run.Err.String(), "it expired before it could be sent") == 4 })
	testkit.Must(t, air.Process.Signal(syscall.SIGCONT))
	startAirAt(t, dead)
	run.Err.Await(t, "msg=listening radio=one")
	time.Sleep(time.Second)
	testkit.Equal(t, strings.Contains(run.Err.String(), "msg=delivered"), false)
}

func TestABroadcastThatStallsPastItsExpiryIsNotFinished(t *testing.T) {
	t.Parallel()
	folder, address := t.TempDir(), testkit.FreeAddress(t)
	air := startAirAt(t, address)
	air.Err.Await(t, "Stations join")
	testkit.Write(t, folder, "s.lua", `sitor.after(0, function() sitor.broadcast{ text = ("STALE "):rep(20) } end)`)
	web := testkit.FreeAddress(t)
	run := product.Station(t, folder, []string{"", "pcm:" + address}, "ignore_busy = true\n[[script]]\npath = 's.lua'\n[queue]\nexpiry = '6s'\n[web]\nlisten = '"+web+"'")
	testkit.Eventually(t, "the broadcast to start", func() bool { return strings.Contains(get(web+"/api/status"), `"keyed":true`) })
	testkit.Must(t, air.Process.Signal(syscall.SIGSTOP))
	run.Err.Await(t, "it expired before it could be sent")
	testkit.Must(t, air.Process.Signal(syscall.SIGCONT))
	run.Err.Await(t, "the audio is back")
	testkit.Contains(t, get(web+"/api/status"), `"keyed":false`)
}

// get returns nothing after a failure.
func get(address string) string {
	response, err := http.Get("http://" + address)
	if err != nil {
		return ""
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return string(body)
}
