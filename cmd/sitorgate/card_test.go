//go:build portaudio

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// startPulse starts a sound server of its own with two null sinks, east and west.
func startPulse(t *testing.T, folder string) (stop func()) {
	testkit.Need(t, "pulseaudio", "pactl")
	socket := filepath.Join(folder, "socket")
	_ = os.Remove(socket)
	t.Setenv("PULSE_SERVER", "unix:"+socket)
	server := exec.CommandContext(t.Context(), "pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm",
		"-L", "module-null-sink sink_name=east rate=48000 norewinds=1", "-L", "module-null-sink sink_name=west rate=48000 norewinds=1",
		"-L", "module-native-protocol-unix auth-anonymous=1 socket="+socket)
	server.Env = append(os.Environ(), "HOME="+folder, "XDG_RUNTIME_DIR="+folder)
	testkit.Must(t, server.Start())
	stop = func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	}
	t.Cleanup(stop)
	testkit.Eventually(t, "PulseAudio", func() bool { return exec.CommandContext(t.Context(), "pactl", "info").Run() == nil })
	return stop
}

// plug wires the next process to send into one sink and listen to another.
func plug(t *testing.T, sendsTo, hears string) []string {
	t.Setenv("PULSE_SINK", sendsTo)
	t.Setenv("PULSE_SOURCE", hears+".monitor")
	return []string{"--audio", "card:pulse"}
}

func TestALinkThroughRealSoundCards(t *testing.T) {
	startPulse(t, t.TempDir())
	rig := testkit.StartRig(t, testkit.FreeAddress(t))
	answer := product.OnAir(t, plug(t, "east", "west"), "answer --id 002320204 --channel right", "ROGER 73\n")
	answer.Err.Await(t, "Waiting")
	call := product.OnAir(t, plug(t, "west", "east"), "call 002320204 --id 364775427 --channel right --frequency 8417000 --ptt rigctld:"+rig.Address, "ETA 1400\n+?")
	rig.AwaitKeyed(true)
	testkit.Equal(t, call.Succeeds(), "ROGER 73\n")
	testkit.Equal(t, answer.Succeeds(), "ETA 1400\n")
	testkit.Contains(t, answer.Err.String(), "Connected to 364775427")
	testkit.Equal(t, rig.Ask("t")+" "+rig.Ask("f"), "0 8417000")
}

func TestDevicesAndTuning(t *testing.T) {
	startPulse(t, t.TempDir())
	devices := product.Start(t, "", nil, "devices")
	testkit.Contains(t, devices.Succeeds(), "pulse")
	testkit.Equal(t, devices.Err.String(), "")
	if got := product.OnAir(t, plug(t, "east", "east"), "tune --loop", "").Succeeds(); !regexp.MustCompile(`^latency = "[1-9]\d+ms"\n$`).MatchString(got) {
		t.Errorf("got %q", got)
	}
	product.OnAir(t, plug(t, "east", "west"), "tune --tone=b --channel left --level 0.25 --seconds 20", "")
	testkit.Contains(t, product.OnAir(t, plug(t, "west", "east"), "tune --seconds 3", "").Succeeds(), "peak  -12 dB")
	testkit.Contains(t, product.OnAir(t, plug(t, "west", "east"), "tune --seconds 1 --channel right", "").Succeeds(), "too quiet")
}

func TestTwoRadiosShareACard(t *testing.T) {
	startPulse(t, t.TempDir())
	folder := t.TempDir()
	plug(t, "east", "west")
	testkit.Write(t, folder, "station.toml", "[station]\nid = 'W1AW'\n[[radio]]\nname = 'mf'\naudio = 'card:pulse'\nchannel = 'left'\n"+
		"[[radio]]\nname = 'hf'\naudio = 'card:pulse'\nchannel = 'right'\nptt = 'vox'\n")
	run := product.Start(t, folder, nil, "run")
	run.Err.Await(t, "listening radio=mf")
	run.Err.Await(t, "listening radio=hf")
	streams, err := exec.CommandContext(t.Context(), "pactl", "list", "short", "source-outputs").Output()
	testkit.Must(t, err)
	testkit.Equal(t, strings.Count(string(streams), "\n"), 1)

	product.OnAir(t, plug(t, "west", "east"), "call W1AW --id G3PLX --channel right", "ETA 1400\n").Succeeds()
	run.Err.Await(t, `"link ended" radio=hf`)
}

func TestACardThatVanishesUnkeysAndCostsNoTraffic(t *testing.T) {
	folder, pulseFolder := t.TempDir(), t.TempDir()
	unplug, rig := startPulse(t, pulseFolder), testkit.StartRig(t, testkit.FreeAddress(t))
	plug(t, "east", "west")
	testkit.Write(t, folder, "station.toml", "[queue]\nfirst_retry = '1s'\n[[radio]]\nname = 'hf'\naudio = 'card:pulse'\nptt = 'rigctld:"+rig.Address+"'")
	records, err := store.Open(filepath.Join(folder, "data"))
	testkit.Must(t, err)
	testkit.Must(t, errors.Join(records.Enqueue([]core.Delivery{{Key: "k", To: "fec:all@hf", Text: "QST"}}), records.Close()))

	run := product.Start(t, folder, nil, "run")
	rig.AwaitKeyed(true)
	unplug()
	rig.AwaitKeyed(false)
	run.Err.Await(t, "will be reopened")
	startPulse(t, pulseFolder)
	run.Err.Await(t, "the audio is back")
	rig.AwaitKeyed(true)
	run.Err.Await(t, "msg=delivered")
	rig.AwaitKeyed(false)
}
