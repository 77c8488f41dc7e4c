//go:build unix

package main

import (
	"fmt"
	"io"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/kiwimock"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

const warningText = "BUOY 50-12N UNLIT"

func shortWarning(id string) []bool {
	elements, _ := radio.Broadcast{Text: "ZCZC " + id + "\n" + warningText + "\nNNNN\n", Phasing: 2}.Elements()
	return elements
}

func startKiwi(t *testing.T, mock *kiwimock.Server) string {
	server := httptest.NewServer(mock)
	t.Cleanup(server.Close)
	return "kiwi:" + server.Listener.Addr().String()
}

func interrupt(t *testing.T, p *product.Process) string {
	testkit.Must(t, p.Process.Signal(os.Interrupt))
	return p.Succeeds()
}

func TestListenNeedsOnlyAKiwiSDR(t *testing.T) {
	t.Parallel()
	folder, console := t.TempDir(), api{t, testkit.FreeAddress(t)}
	mock := &kiwimock.Server{
		Password: "open 100%", Rate: 20250.61, Channels: 2, Speed: 4, Stations: map[float64][]bool{518000: shortWarning("EA02"), 490000: shortWarning("TA01")},
		Drop: func(sequence uint32) bool { return sequence >= 200 && sequence < 205 }, // an eighth of a second of the text
	}
	testkit.Write(t, folder, "password", "\ufeffopen 100%\r\n")
	listen := product.Start(t, folder, nil, "listen", "--password-file", "password", "--listen", console.address, startKiwi(t, mock))
	for _, said := range []string{"the console is at http://" + console.address, "the next slot starts at", "true rate 20250.610 Hz, S-meter -97 dBm", "dBFS on 490 kHz"} {
		listen.Err.Await(t, said)
	}
	console.await("/api/heard", `"frequency":490000,"station":"T"`)
	console.await("/api/heard", `"frequency":518000,"station":"E"`)
	console.await("/api/status", `"gaps":1`)
	testkit.Contains(t, interrupt(t, listen), "Hz | ZCZC EA02\n", "Hz | ZCZC TA01\n", "Hz | "+warningText)
	testkit.Contains(t, listen.Err.String(), "heard today")
	testkit.Contains(t, mock.Commands(), "SET AR OK in=20250 ", "freq=516.300", "freq=488.300", "SET keepalive")

	for _, message := range storedMessages(t, folder) {
		testkit.Equal(t, fmt.Sprint(message.Source, message.Frequency, message.Errors), fmt.Sprint("kiwi", map[string]float64{"EA02": 518000, "TA01": 490000}[message.Subject], 0))
	}
	testkit.Contains(t, product.Run(t, "", "", "heard", "-c", filepath.Join(folder, "data")), "kiwi   518  E        1         1     0.0 %")
	testkit.Equal(t, strings.Contains(listen.Err.String()+product.Run(t, folder, "", "export"), "open 100"), false)
}

func TestAKiwiSDRWithOneChannelGivesItTo518AndIsLeftAlone(t *testing.T) {
	t.Parallel()
	folder, console := t.TempDir(), api{t, testkit.FreeAddress(t)}
	mock := &kiwimock.Server{Rate: 12001.135, Offset: 100_000, Channels: 1, Speed: 4, Stations: map[float64][]bool{518000: shortWarning("EA02")}}
	source := startKiwi(t, mock)
	run := startWith(t, folder, fmt.Sprintf("[[radio]]\nname = 'far'\naudio = '%s'\nfrequencies = [490000, 518000]\n[web]\nlisten = '%s'", source, console.address))
	run.Err.Await(t, "source=far subject=EA02")
	run.Err.Await(t, `radio=far-490 error="the KiwiSDR is full: wait, or choose another" next_try_in=30s`)
	console.await("/api/status", "the next try is at")
	interrupt(t, run)

	closed := startKiwi(t, &kiwimock.Server{Password: "right", Rate: 12000, Channels: 1, Speed: 1})
	product.Start(t, "", nil, "decode", "--password", "wrong", closed).Fails("has refused the password")
}

func TestNeighbouringChannelsShareAConnectionAndListenKeepsOutOfAStationsStore(t *testing.T) {
	t.Parallel()
	folder, console := t.TempDir(), api{t, testkit.FreeAddress(t)}
	testkit.Write(t, folder, "station.toml", "")
	mock := &kiwimock.Server{Rate: 12000, Channels: 1, Speed: 4, Stations: map[float64][]bool{4210000: shortWarning("EA02")}}
	listen := product.Start(t, folder, nil, "listen", "--frequencies", "4209500,4210000", "--listen", console.address, startKiwi(t, mock))
	listen.Err.Await(t, "the console is at")
	console.await("/api/heard", `"frequency":4210000,"station":"E","messages":1`)
	testkit.Equal(t, strings.Count(interrupt(t, listen), "ZCZC EA02"), 1)
	testkit.Contains(t, listen.Err.String(), "`sitorgate heard -c listen-data`")
	_, err := os.Stat(filepath.Join(folder, "data"))
	testkit.Equal(t, os.IsNotExist(err), true)
}

// rawWarning returns signed 16-bit audio.
func rawWarning(t *testing.T, id string, rate int) []byte {
	const wavHeader = 44
	wav := product.Run(t, "", warningText, "encode", "--navtex", id, "--rate", strconv.Itoa(rate), "-o", "-", "-")
	return append([]byte(wav[wavHeader:]), make([]byte, 2*8*rate)...)
}

func freeUDPAddress(t *testing.T) string {
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer socket.Close()
	return socket.LocalAddr().String()
}

func TestUDPAudioSurvivesGapsAndStrayDatagrams(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "ffmpeg")
	folder, address, console := t.TempDir(), freeUDPAddress(t), api{t, testkit.FreeAddress(t)}
	run := startWith(t, folder, fmt.Sprintf("[[radio]]\naudio = 'udp:%s'\nfrequencies = [518000]\n[web]\nlisten = '%s'", address, console.address))
	run.Err.Await(t, "msg=listening")
	console.await("/api/status", "have GQRX or SDR++ send its audio to UDP "+address)
	sender, err := net.Dial("udp", address)
	testkit.Must(t, err)
	defer sender.Close()
	for i, datagram := range slices.Collect(slices.Chunk(rawWarning(t, "EA05", 48000), 1024)) {
		if i == 1150 { // in the text; the datagrams after it soon catch up
			_, _ = sender.Write(nil)
			_, _ = sender.Write([]byte{1})
			time.Sleep(1200 * time.Millisecond)
		} else if i%16 == 0 {
			time.Sleep(10 * time.Millisecond)
		}
		_, err = sender.Write(datagram)
		testkit.Must(t, err)
	}
	console.await("/api/messages", `EA05\n`+warningText+`\nNNNN`)
	console.await("/api/messages", `"frequency":518000`)
	console.await("/api/status", "from 127.0.0.1")
	console.await("/api/status", "gaps so far")

	raw := testkit.Write(t, folder, "raw", string(rawWarning(t, "EA06", 48000)))
	testkit.Output(t, "ffmpeg", "-v", "error", "-readrate", "10", "-f", "s16le", "-ar", "48000", "-i", raw, "-f", "s16le", "udp://"+address+"?pkt_size=1024")
	console.await("/api/messages", `EA06\n`+warningText+`\nNNNN`)
}

func TestHealthFailsWhenSamplesComeAtAnotherRate(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "ffmpeg")
	folder, console := t.TempDir(), api{t, testkit.FreeAddress(t)}
	recorder := "exec:ffmpeg -v error -re -f lavfi -i anoisesrc=r=48000:a=0.1 -metadata password=hunter2 -f s16le -"
	run := startWith(t, folder, fmt.Sprintf("[[radio]]\naudio = '%s'\nrate = 12000\n[web]\nlisten = '%s'", recorder, console.address))
	run.Err.Await(t, "samples come each second, and not 12000")
	console.await("/api/status", `"kind":"radio","name":"radio1","ok":false`)
	testkit.Equal(t, strings.Contains(run.Err.String(), "hunter2"), false)
}

func TestCheckSaysWhetherEachSourceGivesSamples(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	testkit.Write(t, folder, "station.toml", "[[radio]]\naudio = 'exec:echo this is not audio'")
	product.Start(t, folder, nil, "check").Fails("1 of these failed")
	dongle, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer dongle.Close()
	go func() {
		if conn, err := dongle.Accept(); err == nil {
			defer conn.Close()
			_, _ = conn.Write(append([]byte("RTL0"), make([]byte, 1<<20)...))
			_, _ = io.Copy(io.Discard, conn)
		}
	}()
	kiwi, config := startKiwi(t, &kiwimock.Server{Rate: 12000, Channels: 2, Speed: 4}), ""
	for _, source := range []string{"exec:cat /dev/zero", "rtl_tcp:" + dongle.Addr().String(), kiwi, "udp:" + freeUDPAddress(t)} {
		config += fmt.Sprintf("[[radio]]\naudio = '%s'\n", source)
	}
	testkit.Write(t, folder, "station.toml", config)
	report := product.Run(t, folder, "", "check")
	testkit.Equal(t, strings.Count(report, "samples are arriving"), 4) // the KiwiSDR has two connections
	testkit.Contains(t, report, "no samples came in 2s")
}

func TestARecorderIsRestartedAndLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "sox")
	folder := t.TempDir()
	testkit.Write(t, folder, "1", string(rawWarning(t, "EA07", 8000)))
	testkit.Write(t, folder, "2", string(rawWarning(t, "EA08", 8000)))
	testkit.Write(t, folder, "record", `echo >>runs; run=$(wc -l <runs)
		case $run in
		1) sox -t s16 -r 8000 -c 1 1 -t wav -r 11025 -; echo 'rtsp://me:hunter2@camera: device unplugged' >&2; exit 3 ;;
		*) cat 2; sleep 600 & echo $! >pid; wait ;;
		esac`)
	config := testkit.Write(t, folder, "station.toml", "[[radio]]\naudio = 'exec:sh record'\nrate = 8000")
	run := product.Start(t, "", nil, "run", "-c", config)
	for _, logged := range []string{"subject=EA07", `the recorder has ended (exit status 3); it said`, "rtsp://camera: device unplugged", "subject=EA08"} {
		run.Err.Await(t, logged)
	}
	var child int
	testkit.Eventually(t, "the recorder's child", func() bool {
		text, _ := os.ReadFile(filepath.Join(folder, "pid"))
		child, _ = strconv.Atoi(strings.TrimSpace(string(text)))
		return child != 0
	})
	testkit.Must(t, run.Process.Kill())
	testkit.Eventually(t, "that child to die", func() bool {
		state, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", child))
		return syscall.Kill(child, 0) != nil || strings.Contains(string(state), ") Z ")
	})
}

func TestAFileThatIsNamedLikeACommandIsNotRun(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "exec:touch ran", product.Run(t, "", "HELLO", "encode", "-o", "-", "-"))
	testkit.Contains(t, product.Run(t, folder, "", "decode", "exec:touch ran"), "HELLO")
	_, err := os.Stat(filepath.Join(folder, "ran"))
	testkit.Equal(t, os.IsNotExist(err), true)
}

func TestMistakesAboutASourceAreExplained(t *testing.T) {
	folder := t.TempDir()
	for line, want := range map[string]string{
		"listen":                                          "name one source",
		"listen kiwi:":                                    "no default receiver",
		"listen kiwi:me:secret@127.0.0.1":                 "takes no password",
		"listen http://127.0.0.1:8073":                    "put kiwi: before it",
		"listen rtltcp:127.0.0.1":                         "neither a file nor one of these sources",
		"listen rtl_tcp:127.0.0.1:99999":                  "its port is not a number",
		"listen --frequencies 518 rtl_tcp:":               "for 518 kHz, write 518000",
		"listen --frequencies 518000,4209500 rtl_tcp:":    "cannot hear both",
		"listen --rate 48000 rtl_tcp:":                    "cannot sample at 48000",
		"listen --frequencies 490000,518000 udp:":         "audio holds one channel",
		"listen --bias-tee kiwi:127.0.0.1":                `--bias-tee: this setting is only for a source that starts with "rtl_tcp:"`,
		"listen pcm:127.0.0.1:1":                          "can transmit, which listen never does",
		"decode exec:no-such-recorder":                    "not found",
		"decode --iq u8 --rate 48000 --frequencies 5e5 -": "without the frequency of its middle",
	} {
		product.Start(t, folder, nil, strings.Fields(line)...).Fails(want)
	}
	left, _ := os.ReadDir(folder)
	testkit.Equal(t, len(left), 0)
}
