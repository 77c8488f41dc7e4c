package telex

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// serve runs answer for each connection to the address that it returns.
func serve(t *testing.T, answer func(net.Conn)) string {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			answer(conn)
			_ = conn.Close()
		}
	}()
	return listener.Addr().String()
}

// The combinations in the order of their codes on i-Telex, where unit 1 is the highest bit.
const (
	wireLetters = "_T\rO HNM\nLRGIPCVEZDBSYFXAWJ>UQK<"
	wireFigures = "_5\r9 _,.\n)4_80:=3+_?'6_/-2_>71(<"
)

func wireCodes(text string) (codes []byte) {
	for _, r := range text {
		if i := strings.IndexRune(wireLetters, r); i >= 0 {
			codes = append(codes, 31, byte(i))
		} else {
			codes = append(codes, 27, byte(strings.IndexRune(wireFigures, r)))
		}
	}
	return codes
}

// machine prints what it is sent, and types a text once it has printed a question mark.
func machine(paper io.Writer, types string) func(net.Conn) {
	return func(conn net.Conn) {
		printed, row := byte(0), wireLetters
		// As on a real one, the count starts below zero while it prints its own greeting.
		_, _ = conn.Write([]byte{6, 1, 256 - 24, 6, 1, 0})
		for head := make([]byte, 2); ; {
			_, err := io.ReadFull(conn, head)
			content := make([]byte, head[1])
			if _, _ = io.ReadFull(conn, content); err != nil || head[0] == 3 || len(content) > 50 {
				return
			}
			if head[0] == 1 {
				fmt.Fprintf(paper, "(dialled %d)", content[0])
			}
			for i := 0; head[0] == 2 && i < len(content); i++ {
				switch character := row[content[i]]; character {
				case '<', '>':
					row = map[byte]string{'<': wireLetters, '>': wireFigures}[character]
				case '\r':
				case '?':
					_, _ = conn.Write(append([]byte{2, byte(2 * len(types))}, wireCodes(types)...))
				default:
					fmt.Fprintf(paper, "%c", character)
				}
				printed++
				_, _ = conn.Write([]byte{6, 1, printed})
			}
		}
	}
}

func TestATelexReachesANumberFromTheDirectory(t *testing.T) {
	t.Parallel()
	var paper testkit.Buffer
	port := func(address string) int {
		tcp, _ := net.ResolveTCPAddr("tcp", address)
		return tcp.Port
	}(serve(t, machine(&paper, "")))
	network := &ITelex{Answerback: "1234 TEST G", Directory: serve(t, func(conn net.Conn) {
		query, reply := make([]byte, 7), []byte{4, 0}
		if _, _ = io.ReadFull(conn, query); bytes.Equal(query, []byte{3, 5, 0x9f, 0xda, 1, 0, 1}) { // 121503
			reply = make([]byte, 102)
			reply[0], reply[1], reply[48], reply[95] = 5, 100, 2, 12
			copy(reply[89:], []byte{127, 0, 0, 1, byte(port), byte(port >> 8)})
		}
		_, _ = conn.Write(reply)
	})}
	text := testkit.Traffic(1, 600)
	testkit.Must(t, network.Deliver(t.Context(), core.Delivery{To: "itelex:SU121503", From: "UFGE", Text: text}))
	testkit.Equal(t, strings.Join(strings.Fields(paper.String()), " "), "(dialled 12) 1234 TEST G FROM UFGE "+strings.Join(strings.Fields(text), " "))
	testkit.Equal(t, core.IsPermanent(network.Deliver(t.Context(), core.Delivery{To: "itelex:999999"})), true)
	_, err := network.Resolve("example.org:134")
	testkit.Contains(t, fmt.Sprint(err), "not a telex number")
}

func TestADirectCallAndItsRefusals(t *testing.T) {
	t.Parallel()
	var paper testkit.Buffer
	ctx, network := t.Context(), &ITelex{Subscribers: []Subscriber{
		{Number: "100", Address: serve(t, machine(&paper, "ROGER +?")), Extension: "5"},
		{Number: "200", Address: serve(t, func(conn net.Conn) {
			_, _ = conn.Write([]byte("\x04\x04occ\x00"))
			_, _ = io.Copy(io.Discard, conn)
		})},
		{Number: "300", Address: testkit.FreeAddress(t)},
	}}
	for number, want := range map[string]error{"200": station.Busy, "300": station.NoCircuit, "400": station.NoSuchParty} {
		_, err := network.Connect(ctx, number, station.LinkInfo{})
		testkit.Equal(t, err, want)
	}
	line, err := network.Connect(ctx, "100", station.LinkInfo{})
	testkit.Must(t, err)
	defer line.Close()
	testkit.Must(t, line.Say(ctx, "ETA 1400"))
	said, err := line.Listen(ctx)
	testkit.Must(t, err)
	testkit.Equal(t, said+"|"+paper.String(), "ROGER|(dialled 105)ETA 1400\n+\n")
}

func TestALineOnITelexCallsAndIsCalled(t *testing.T) {
	c := london(t)
	var paper testkit.Buffer
	c.config.ITelex = &ITelex{Subscribers: []Subscriber{{Number: "100", Address: serve(t, machine(&paper, ""))}}}
	c.config.Lines[0].ITelex, c.config.Lines[0].Number = true, "100"
	other := c.start().connect("DOV").sends("ZCZC 001|HUL|Привет|NNNN")
	paper.Await(t, "ZCZC LHA001 12201200 DLA001\nFF HUL\nPRIVET\nNNNN")

	codes := wireCodes("ZCZC 001\r\nDOV\r\nHI\r\nNNNN")
	caller := dialLine(t, c.config.Lines[0].Listen).sends("\x07\x01\x01\x01\x01\x00" + string(append([]byte{2, byte(len(codes))}, codes...)))
	caller.until("\x07\x01\x01")
	caller.until(string([]byte{6, 1, byte(len(codes))}))
	other.getsOneWith("HLA001|FF DOV|HI|")
}

func TestOnlyACopyAfterOneThatWasCutOffIsMarkedAndAnAnswerIsKept(t *testing.T) {
	t.Parallel()
	var paper testkit.Buffer
	c := newCentre(t, "LON", "HUL LHA HLA").onNumber(t, &paper,
		func(m *model) { m.packet(4, []byte("occ")...); m.print() },
		func(m *model) { m.actsOnceAfter("CONFIRM", func() { _ = m.Close() }) },
		func(m *model) { m.actsOnceAfter("UTC\n\n\n", func() { m.types("NO. ETA 18"); m.packet(3) }) })
	answer := c.answerToDelivery(t)
	testkit.Equal(t, answer.From+": "+answer.Text, "100: NO. ETA 18")
	testkit.Equal(t, answer.Marked(core.Incomplete), true)
	first, second, _ := strings.Cut(paper.String(), possibleDuplicate)
	testkit.Contains(t, first, "CONFIRM")
	testkit.Equal(t, strings.TrimSpace(second), "CONFIRM ETA 1500 UTC")
}

func TestWhateverIsTypedAfterADeliveryIsKeptWhole(t *testing.T) {
	t.Parallel()
	const typed = "1500 NOT OK|03.01.2027 18:00|AGREED NNNN|CORRECTION: NOT AGREED|"
	var paper testkit.Buffer
	c := newCentre(t, "LON", "HUL LHA HLA").onNumber(t, &paper, func(m *model) {
		m.actsOnceAfter("UTC\n\n\n", func() { m.types(typed) })
	})
	testkit.Equal(t, c.answerToDelivery(t).Text, strings.TrimSpace(strings.ReplaceAll(typed, "|", "\n")))
}

// answerToDelivery starts the centre, sends a text to its teleprinter's number, and returns the first message stored.
func (c *centre) answerToDelivery(t *testing.T) core.Message {
	network := c.config.ITelex
	c.host.Bridges, c.host.Extensions = map[string]core.Bridge{SchemeITelex: network}, []station.Extension{network.Extension()}
	c.host.Queue.FirstRetry = time.Millisecond
	_, err := c.start().station.Send(station.Outgoing{To: []core.Address{"itelex:100"}, Text: "CONFIRM ETA 1500 UTC"})
	testkit.Must(t, err)
	var stored []core.Message
	testkit.Eventually(t, "the answer", func() bool {
		stored, _ = c.station.Store().Messages(store.Query{})
		return len(stored) > 0
	})
	return stored[0]
}

func TestANumberIsNotCalledAgainWhileItsMotorStops(t *testing.T) {
	t.Parallel()
	calls := make(chan time.Time, 2)
	network := newCentre(t, "LON", "HUL LHA HLA").onNumber(t, new(testkit.Buffer), func(m *model) {
		calls <- time.Now()
		m.greets("").print()
	}).config.ITelex
	first, err := network.Connect(t.Context(), "100", station.LinkInfo{})
	testkit.Must(t, err)
	hungUp := time.Now()
	testkit.Must(t, first.Close())
	testkit.Must(t, network.Deliver(t.Context(), core.Delivery{To: "itelex:100", Text: "NEXT", Expires: hungUp.Add(time.Hour)}))
	<-calls
	testkit.Equal(t, (<-calls).Sub(hungUp) >= clearingTime, true)
}
