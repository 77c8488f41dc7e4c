package main

import (
	"bufio"
	"bytes"
	"fmt"
	"math/rand/v2"
	"net"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// A tnc is a station with a KISS port and a console.
type tnc struct {
	*product.Process
	api
	t       testing.TB
	folder  string
	address string
}

func startTNC(t testing.TB, air []string, id, config string) *tnc {
	n := &tnc{t: t, folder: t.TempDir(), address: testkit.FreeAddress(t), api: api{t: t, address: testkit.FreeAddress(t)}}
	testkit.Write(t, n.folder, "station.toml", fmt.Sprintf("[station]\nid = '%s'\n[[radio]]\nname = 'hf'\nrate = 8000\naudio = '%s'\n[web]\nlisten = '%s'\n[kiss]\nlisten = '%s'\n%s",
		id, air[1], n.api.address, n.address, config))
	n.Process = product.Start(t, n.folder, nil, "run")
	n.Err.Await(t, "listening")
	return n
}

type kissClient struct {
	net.Conn
	t      testing.TB
	frames *bufio.Reader
}

func (n *tnc) connect() *kissClient {
	conn, err := new(net.Dialer).DialContext(n.t.Context(), "tcp", n.address)
	testkit.Must(n.t, err)
	n.t.Cleanup(func() { _ = conn.Close() })
	return &kissClient{conn, n.t, bufio.NewReader(conn)}
}

func (n *tnc) awaitClients(count int) {
	n.await("/api/status", fmt.Sprintf(`"%d connected on %s"`, count, n.address))
}

// send takes a frame's type byte and its data.
func (c *kissClient) send(frame string) {
	_, err := c.Write([]byte("\xc0" + strings.NewReplacer("\xc0", "\xdb\xdc", "\xdb", "\xdb\xdd").Replace(frame) + "\xc0"))
	testkit.Must(c.t, err)
}

func (c *kissClient) next() string {
	c.t.Helper()
	_ = c.SetReadDeadline(time.Now().Add(2 * time.Minute))
	for {
		frame, err := c.frames.ReadString(0xC0)
		if testkit.Must(c.t, err); len(frame) > 1 {
			return strings.NewReplacer("\xdb\xdc", "\xc0", "\xdb\xdd", "\xdb").Replace(frame[:len(frame)-1])
		}
	}
}

func everyByte(seed uint64) string {
	var data []byte
	for _, b := range rand.New(rand.NewPCG(seed, 0)).Perm(256) {
		data = append(data, byte(b))
	}
	return string(data)
}

func dataPort(peer string) string {
	return "[[kiss.port]]\nnumber = 1\nkind = 'data'\npeer = '" + peer + "'\n"
}

func TestKissutilShowsNavtexAndSendsText(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "kissutil")
	air, nmea := product.Air(t, "--speed", "15"), testkit.FreeAddress(t)
	plotter, err := new(net.ListenConfig).ListenPacket(t.Context(), "udp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer plotter.Close()
	station := startTNC(t, air, "1234", "[nmea]\nlisten = '"+nmea+"'\nudp = '"+plotter.LocalAddr().String()+"'\n")
	other := startTNC(t, air, "5678", "")
	_, port, _ := net.SplitHostPort(station.address)
	var screen testkit.Buffer
	kissutil := exec.CommandContext(t.Context(), "stdbuf", "-oL", "kissutil", "-h", "127.0.0.1", "-p", port)
	kissutil.Stdout = &screen
	keyboard, err := kissutil.StdinPipe()
	testkit.Must(t, err)
	testkit.Must(t, kissutil.Start())
	t.Cleanup(func() { _ = kissutil.Wait() })
	station.awaitClients(1)

	other.post("/api/radios/hf/broadcast", `{"navtex": "EA05", "text": "Buoy unlit, keep clear"}`, 204)
	screen.Await(t, "[0] NAVTXE>NAVTEX:ZCZC EA05<0x0d>BUOY UNLIT, KEEP CLEAR<0x0d>NNNN")
	datagram := make([]byte, 100)
	_ = plotter.SetReadDeadline(time.Now().Add(time.Minute))
	n, _, err := plotter.ReadFrom(datagram)
	testkit.Must(t, err)
	testkit.Contains(t, string(datagram[:n]), "$CRNRX,001,001,00,EA05,2,", ",22,0,A,BUOY UNLIT^2C KEEP CLEAR*")
	startNetcat(t, nmea).Await(t, ",EA05,2,") // a plotter that is switched on later

	fmt.Fprintln(keyboard, "d 30\nN0CALL>CQ:Hello from packet")
	other.await("/api/messages", `"text":"HELLO FROM PACKET"`)

	// With a link up, text takes that, both ways.
	other.post("/api/radios/hf/call", `{"to": "1234"}`, 204)
	other.post("/api/radios/hf/send", `{"text": "ARE YOU THERE\n", "hand_over": true}`, 204)
	screen.Await(t, "NOCALL>XQKM:ARE YOU THERE<0x0d>")
	client := other.connect()
	other.awaitClients(1)
	fmt.Fprintln(keyboard, "N0CALL>CQ:Yes +? I am")
	testkit.Contains(t, client.next(), "\x03\xf0YES + ? I AM\r")
}

func TestEveryByteCrossesAFadingLinkBothWays(t *testing.T) {
	t.Parallel()
	air := product.Air(t, "--speed", "60", "--fading", "moderate", "--snr", "6")
	east, west := startTNC(t, air, "1234", dataPort("5678")), startTNC(t, air, "5678", dataPort("1234"))
	caller, called := east.connect(), west.connect()
	caller.send("\x1cT1" + everyByte(1))
	caller.send("\x10" + everyByte(2))
	caller.send("\x1cT3")
	west.await("/api/status", `"data":true`)
	called.send("\x10" + everyByte(3))
	for _, want := range []string{everyByte(1), everyByte(2), ""} {
		testkit.Equal(t, called.next(), "\x10"+want)
	}
	for _, want := range []string{"\x1cT1", "\x1cT3", "\x10" + everyByte(3)} {
		testkit.Equal(t, caller.next(), want)
	}
	// Once the link has gone, the other side calls.
	east.Err.Await(t, "link ended")
	called.send("\x10" + everyByte(4))
	testkit.Equal(t, caller.next(), "\x10"+everyByte(4))
	testkit.Equal(t, west.get("/api/messages"), "[]\n")
}

func TestOneClientGetsEveryFrameWhileOthersStallAndReconnect(t *testing.T) {
	t.Parallel()
	const count = 40 // more than the queue holds, so the sender is pushed back
	air, broadcasting := product.Air(t, "--speed", "60"), "[[kiss.port]]\nnumber = 1\nkind = 'data'\n"
	sender, receiver := startTNC(t, air, "1234", broadcasting).connect(), startTNC(t, air, "5678", broadcasting)
	_, steady := receiver.connect(), receiver.connect()
	receiver.awaitClients(2)
	var stream bytes.Buffer
	for i := range count {
		fmt.Fprintf(&stream, "\xc0\x10frame %d\xc0", i)
	}
	_, err := sender.Write(stream.Bytes())
	testkit.Must(t, err)
	for i := range 100 {
		testkit.Must(t, receiver.connect().Close())
		if i%5 < 2 {
			testkit.Equal(t, steady.next(), fmt.Sprintf("\x10frame %d", i/5*2+i%5))
		}
	}
	receiver.awaitClients(2)
}

func TestKISSRefusalsAreLogged(t *testing.T) {
	t.Parallel()
	station := startTNC(t, product.Air(t, "--speed", "1"), "1234", "")
	client := station.connect()
	client.send("\x00not AX.25")
	client.send("\x50data")
	client.send("\x00" + strings.Repeat("A", 3000))
	_, err := station.connect().Write([]byte("POST / HTTP/1.1\r\n\r\n\xc0\x00A\xc0"))
	testkit.Must(t, err)
	for _, why := range []string{"not an AX.25 UI frame", "there is no port 5", "may have 2048 bytes", "a web request was refused"} {
		station.Err.Await(t, why)
	}
}

// BenchmarkKISSData goes by the audio's clock, from the first frame's hand-in to the last one's arrival, with the call.
func BenchmarkKISSData(b *testing.B) {
	const frames = 8
	air := product.Air(b, "--speed", "15", "--snr", "10")
	east, west := startTNC(b, air, "1234", dataPort("5678")), startTNC(b, air, "5678", dataPort("1234"))
	sender, receiver, seconds := east.connect(), west.connect(), 0.0
	for b.Loop() {
		seconds -= east.metric(`sitorgate_audio_seconds_total{radio="hf"}`)
		for i := range frames {
			sender.send("\x10" + everyByte(uint64(i)))
		}
		for range frames {
			receiver.next()
		}
		seconds += east.metric(`sitorgate_audio_seconds_total{radio="hf"}`)
	}
	b.ReportMetric(float64(b.N*frames*256)/seconds, "bytes/s")
}
