package telex

import (
	"bufio"
	"context"
	"net"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// A centre is a running station whose switch has a clock that the test sets.
type centre struct {
	*Switch
	t      testing.TB
	config Config
	host   station.Config
	time   atomic.Pointer[time.Time]
	stop   func()
}

// newCentre takes each line as "ADDRESS OUT IN" and more directions.
func newCentre(t testing.TB, name string, lines ...string) *centre {
	c := &centre{t: t, config: Config{Centre: name, Operator: []core.Address{"mailbox:OPERATOR"}}}
	c.host = station.Config{Data: t.TempDir(), Ships: []core.Ship{{ID: "PEARDBY", Callsign: "UFGE"}, {Callsign: "UNUN"}}}
	c.host.Queue.Expiry = 100 * 365 * 24 * time.Hour // the station itself goes by today's date
	for _, line := range lines {
		names := strings.Fields(line)
		c.config.Lines = append(c.config.Lines, LineConfig{Address: names[0], Out: names[1], In: names[2], Also: names[3:], Listen: testkit.FreeAddress(t)})
	}
	return c
}

// at sets the clock to YYMMDDHHMM.
func (c *centre) at(stamp string) *centre {
	now, err := time.Parse(yearLayout, stamp)
	testkit.Must(c.t, err)
	c.time.Store(&now)
	return c
}

func (c *centre) watchingNumbers() *centre {
	for i := range c.config.Lines {
		c.config.Lines[i].WatchNumbers = true
	}
	return c
}

func (c *centre) start() *centre {
	c.Switch = New(c.config)
	if c.time.Load() != nil {
		c.clock = func() time.Time { return *c.time.Load() }
	}
	config := c.host
	config.Extensions = append([]station.Extension{c.Switch}, config.Extensions...)
	log := new(testkit.Buffer)
	if _, isTest := c.t.(*testing.T); isTest {
		config.Log = log.Logger()
	}
	ready := started(make(chan struct{}))
	config.Extensions = append(config.Extensions, ready)
	s, err := station.Open(config)
	testkit.Must(c.t, err)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- s.Run(ctx) }()
	select {
	case <-ready:
	case err := <-done:
		c.t.Fatal(err)
	}
	c.stop = func() {
		cancel()
		testkit.Must(c.t, <-done)
		testkit.Must(c.t, s.Close())
		if c.stop = func() {}; c.t.Failed() {
			c.t.Log(log)
		}
	}
	c.t.Cleanup(func() { c.stop() })
	return c
}

type started chan struct{}

func (started) Name() string                                  { return "started" }
func (started) Start(context.Context, *station.Station) error { return nil }
func (started) Stop()                                         {}
func (started) OnStop(context.Context) error                  { return nil }
func (s started) OnStart(context.Context) error               { close(s); return nil }

// counted sets last numbers, given as "МАА013".
func (c *centre) counted(numbers ...string) *centre {
	for _, text := range numbers {
		route, digits := text[:len(text)-3], text[len(text)-3:]
		number, _ := strconv.Atoi(digits)
		last := store.LineNumber{Route: route, Number: number, Time: c.now()}
		if route == "RRR" {
			c.requests.Number = number
		}
		for _, l := range c.lines {
			l.locked(func() {
				if l.In == route {
					l.lastIn = last
				} else if l.Out == route {
					l.lastOut = last
				}
			})
		}
	}
	return c
}

func (c *centre) mailbox(name string) []core.Delivery {
	var waiting []core.Delivery
	testkit.Eventually(c.t, "the mailbox "+name, func() bool {
		waiting, _ = c.station.Mailbox(name)
		return len(waiting) == 1
	})
	return waiting
}

type subscriber struct {
	net.Conn
	t       testing.TB
	printed *bufio.Reader
}

// connect takes a line by its address or its outgoing index.
func (c *centre) connect(name string) *subscriber {
	for _, l := range c.lines {
		if l.Address == name || l.Out == name {
			testkit.Eventually(c.t, "the line to be free", func() bool { return l.current() == nil })
			s := dialLine(c.t, l.Listen)
			testkit.Eventually(c.t, "the line", func() bool { return l.Password != "" || l.current() != nil })
			return s
		}
	}
	panic(name)
}

func dialLine(t testing.TB, address string) *subscriber {
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
	testkit.Must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return &subscriber{conn, t, bufio.NewReader(conn)}
}

// sends takes lines joined by "|".
func (s *subscriber) sends(text string) *subscriber {
	s.t.Helper()
	_, err := s.Write([]byte(strings.ReplaceAll(text, "|", "\r\r\n")))
	testkit.Must(s.t, err)
	return s
}

func (s *subscriber) until(end string) string {
	s.t.Helper()
	var text []byte
	_ = s.SetReadDeadline(time.Now().Add(20 * time.Second))
	for !strings.HasSuffix(string(text[max(0, len(text)-len(end)):]), end) {
		next, err := s.printed.ReadByte()
		if text = append(text, next); err != nil {
			s.t.Fatalf("%v after %q", err, text)
		}
	}
	return strings.ReplaceAll(strings.TrimSuffix(string(text), end), "\r\n", "|")
}

// next returns a telegram, up to the separator of § 5.6.
func (s *subscriber) next() string {
	s.t.Helper()
	return s.until("\r\n\n\n\n\n\n\n\n")
}

func (s *subscriber) gets(telegrams ...string) *subscriber {
	s.t.Helper()
	for _, want := range telegrams {
		testkit.Equal(s.t, s.next(), want)
	}
	return s
}

func (s *subscriber) getsOneWith(parts ...string) *subscriber {
	s.t.Helper()
	testkit.Contains(s.t, s.next(), parts...)
	return s
}
