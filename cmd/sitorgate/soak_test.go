package main

import (
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/smtp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
	"github.com/sitorgate/sitorgate/internal/testkit/sounds"
	"github.com/sitorgate/sitorgate/modem"
	"github.com/sitorgate/sitorgate/modem/audio"
)

var soakHours = flag.Int("soak", 0, "hours of air time for TestSoak; with none it runs four short rounds")

const soakRate = 8000

// soakAir is a noisy channel that runs as fast as the station can, and may have a ship on it.
type soakAir struct {
	t       *testing.T
	station net.Conn
	noise   []float32
	samples int
	sent    int // samples that the station has not been silent for
}

func (a *soakAir) noisy(signal []float32) []byte {
	mixed := make([]float32, len(signal))
	for i := range mixed {
		mixed[i] = signal[i] + a.noise[(a.samples+i)%len(a.noise)]
	}
	return audio.AppendPCM(nil, mixed)
}

// trade gives the station some audio, and replaces that with its answer.
func (a *soakAir) trade(signal []float32) {
	_, err := a.station.Write(a.noisy(signal))
	testkit.Must(a.t, err)
	testkit.Must(a.t, audio.ReadPCM(a.station, signal))
	if a.samples += len(signal); slices.Max(signal) > 0 {
		a.sent += len(signal)
	}
}

func (a *soakAir) idle(seconds int) {
	for range seconds {
		a.trade(make([]float32, soakRate))
	}
}

func (a *soakAir) broadcast(text string) {
	elements, _ := radio.Broadcast{Text: text}.Elements()
	transmitter, piece := modem.NewTransmitter(soakRate, 0.3), make([]float32, soakRate)
	transmitter.Send(modem.Burst{At: 1, Elements: elements, Tones: modem.Tones{Centre: 1000, Shift: 170}})
	for _, _, sending := transmitter.Pending(); sending; _, _, sending = transmitter.Pending() {
		transmitter.Fill(piece)
		a.trade(piece)
	}
}

// join lets a ship work the station until it leaves. The pace leaves the station's scripts time to think.
func (a *soakAir) join(ship net.Conn) {
	defer ship.Close()
	for piece, n := make([]float32, soakRate/50), 0; ; n++ {
		if _, err := ship.Write(a.noisy(piece)); err != nil || audio.ReadPCM(ship, piece) != nil {
			return
		}
		if a.trade(piece); n%10 == 0 {
			time.Sleep(time.Millisecond)
		}
	}
}

// soakUse is what a station holds.
type soakUse struct{ goroutines, files, heapMB, residentMB float64 }

// filesOf leaves out the store's, since its pool of a few connections grows whenever queries happen to overlap.
func filesOf(t *testing.T, pid int) (files float64) {
	descriptors, err := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", pid))
	testkit.Must(t, err)
	for _, descriptor := range descriptors {
		if target, _ := os.Readlink(descriptor); !strings.Contains(filepath.Base(target), ".db") {
			files++
		}
	}
	return files
}

func useOf(t *testing.T, web string, pid int) soakUse {
	answer, err := http.Get("http://" + web + "/metrics")
	testkit.Must(t, err)
	defer answer.Body.Close()
	page, err := io.ReadAll(answer.Body)
	testkit.Must(t, err)
	read := func(name string) float64 {
		value, err := strconv.ParseFloat(string(regexp.MustCompile(`(?m)^` + name + ` (\S+)`).FindSubmatch(page)[1]), 64)
		testkit.Must(t, err)
		return value
	}
	return soakUse{read("go_goroutines"), filesOf(t, pid), read("go_memstats_next_gc_bytes") / 2e6, read("process_resident_memory_bytes") / 1e6}
}

const soakScript = `-- %d
sitor.on("message", function(msg)
  if msg.navtex then
    sitor.mail{ to = "watch@example.org", subject = msg.text:match("WARNING %%d+"), body = msg.text }
  end
end)`

// In each round the station hears a warning and the last one again, mails it and broadcasts it, takes a mail for a
// ship, is called by the ship, and has its config and a script reloaded.
func TestSoak(t *testing.T) {
	rounds, roundSeconds := *soakHours, 3600
	if rounds == 0 {
		rounds, roundSeconds = 4, 300
	}
	folder, web, mailServer := t.TempDir(), testkit.FreeAddress(t), testkit.FreeAddress(t)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer listener.Close()
	accept := func() net.Conn {
		connection, err := listener.Accept()
		testkit.Must(t, err)
		return connection
	}
	configure := func(round int) {
		testkit.Write(t, folder, "watch.lua", fmt.Sprintf(soakScript, round))
		testkit.Write(t, folder, "station.toml", fmt.Sprintf(`
			[station]
			id = "002320204"
			[[radio]]
			audio = "pcm:%s"
			rate = 8000
			[web]
			listen = %q
			[email]
			domain = "radio.example"
			listen = %q
			[[route]]
			kind = "navtex"
			to = "fec:all"
			[[script]]
			path = "watch.lua"
			settings.round = %d
			[[ship]]
			id = "364775427"
			callsign = "UFGE"
			senders = ["*@owner.example"]
			daily_mail = %d`, listener.Addr(), web, mailServer, round, 1000+round))
	}
	configure(0)
	run := product.StartFor(t, time.Duration(rounds)*time.Minute, folder, nil, "run")
	air := &soakAir{t: t, station: accept(), noise: sounds.AddNoise(make([]float32, 1009*soakRate+1), 0.3*sounds.NoiseLevel(soakRate, 5), 1)}
	run.Err.Await(t, "listening")
	testkit.Must(t, os.Mkdir(filepath.Join(folder, "outbox"), 0o700))
	warning := func(n int) string {
		return fmt.Sprintf("ZCZC EA%02d\nWARNING %d\n%sNNNN\n", n%99+1, n, testkit.Traffic(uint64(n), 60))
	}
	var uses []soakUse
	for round := range rounds {
		air.broadcast(warning(round) + warning(max(round-1, 0)))
		for strings.Count(run.Err.String(), "to=fec:all") <= round {
			air.idle(1)
		}
		testkit.Must(t, smtp.SendMail(mailServer, nil, "office@owner.example", []string{"ufge@radio.example"}, fmt.Appendf(nil, "Subject: Order %d\r\n\r\nProceed.\r\n", round)))
		testkit.Write(t, folder, fmt.Sprintf("outbox/%d.txt", round), fmt.Sprintf("To: office@owner.example\nSubject: Noon %d\n\nAll well.\n", round))
		// At this speed a second's stall of the machine is minutes on the air, and the ship then calls again.
		for try := 1; ; try++ {
			ship := product.Start(t, folder, nil, "collect", "002320204", "--id", "364775427", "--rate", "8000", "--audio", "pcm:"+listener.Addr().String())
			if air.join(accept()); try == 3 || ship.Status() == 0 {
				ship.Succeeds()
				break
			}
			t.Logf("round %d: %s", round, &ship.Err)
			air.idle(30)
		}
		configure(round + 1)
		testkit.Must(t, run.Process.Signal(syscall.SIGHUP))
		testkit.Eventually(t, "the reload", func() bool { return strings.Count(run.Err.String(), "config reloaded") > round })
		air.idle(max((round+1)*roundSeconds-air.samples/soakRate, 20))
		if uses = append(uses, useOf(t, web, run.Process.Pid)); round%12 == 0 || round == rounds-1 {
			t.Logf("after %.1f h: %+v", float64(air.samples)/soakRate/3600, uses[round])
		}
	}
	testkit.Must(t, run.Process.Signal(syscall.SIGTERM))
	go func() { _, _ = io.Copy(io.Discard, air.station) }()
	run.Succeeds()
	checkFlat(t, uses)
	accountFor(t, folder, rounds)
	if said := run.Err.String(); strings.Contains(said, "level=ERROR") || air.sent < rounds*20*soakRate {
		t.Errorf("the station sent for %d s, and logged an error or too little", air.sent/soakRate)
	}
}

// checkFlat compares the least use in the second quarter of the run with that in the last.
func checkFlat(t *testing.T, uses []soakUse) {
	least := func(some []soakUse) soakUse {
		l := some[0]
		for _, u := range some {
			l = soakUse{min(l.goroutines, u.goroutines), min(l.files, u.files), min(l.heapMB, u.heapMB), min(l.residentMB, u.residentMB)}
		}
		return l
	}
	quarter := len(uses) / 4
	early, late := least(uses[quarter:2*quarter]), least(uses[3*quarter:])
	if late.goroutines > early.goroutines+3 || late.files > early.files+1 || late.heapMB > early.heapMB+5 || late.residentMB > early.residentMB+15 {
		t.Errorf("%+v grew to %+v", early, late)
	}
}

func accountFor(t *testing.T, folder string, rounds int) {
	counts := map[string]int{}
	for _, mail := range product.Maildir(t, folder) {
		counts[strings.ToUpper(mail.Subject)]++
	}
	collected, _ := filepath.Glob(filepath.Join(folder, "inbox", "*"))
	for _, path := range collected {
		counts[regexp.MustCompile(`ORDER \d+`).FindString(strings.ToUpper(testkit.Read(t, path)))]++
	}
	for round := range rounds {
		for _, what := range []string{"WARNING", "NOON", "ORDER"} {
			if name := fmt.Sprint(what, " ", round); counts[name] != 1 {
				t.Errorf("%s arrived %d times", name, counts[name])
			}
		}
	}
	kinds := map[core.Kind]int{}
	for _, message := range storedMessages(t, folder) {
		kinds[message.Kind]++
	}
	t.Logf("stored: %v", kinds)
	testkit.Equal(t, fmt.Sprint(kinds), fmt.Sprint(map[core.Kind]int{core.KindNavtex: rounds, core.KindMail: rounds, core.KindShip: rounds}))
}
