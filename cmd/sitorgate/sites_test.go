package main

import (
	"cmp"
	"fmt"
	"io"
	"net"
	"net/smtp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// A cable joins one site to the server. It can be cut, which both ends notice, or stalled, which neither does.
type cable struct {
	address string

	mutex        sync.Mutex
	cut, stalled bool
	ends         []net.Conn
}

func layCable(t *testing.T, to string) *cable {
	c := &cable{address: testkit.FreeAddress(t)}
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", c.address)
	testkit.Must(t, err)
	t.Cleanup(func() {
		_ = listener.Close()
		c.set(true, false)
	})
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			far, err := new(net.Dialer).DialContext(t.Context(), "tcp", to)
			if err != nil {
				_ = near.Close()
				continue
			}
			c.mutex.Lock()
			c.ends = append(c.ends, near, far)
			c.mutex.Unlock()
			go c.carry(near, far)
			go c.carry(far, near)
		}
	}()
	return c
}

func (c *cable) carry(from, to net.Conn) {
	defer from.Close()
	defer to.Close()
	for piece := make([]byte, 32<<10); ; {
		n, err := from.Read(piece)
		cut, stalled := c.state()
		for ; stalled; cut, stalled = c.state() {
			time.Sleep(10 * time.Millisecond)
		}
		if cut || err != nil {
			return
		}
		if _, err := to.Write(piece[:n]); err != nil {
			return
		}
	}
}

func (c *cable) state() (cut, stalled bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.cut, c.stalled
}

func (c *cable) set(cut, stalled bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.cut, c.stalled = cut, stalled
	for ; cut && len(c.ends) > 0; c.ends = c.ends[1:] {
		_ = c.ends[0].Close()
	}
}

// A site has a radio, mail and a switch. Its subscriber has a spool, which outlasts a kill.
type site struct {
	coast
	name, centre, subscriber string
	config                   string
	cable                    *cable
	filed                    int
}

// The sites' names, their centres and their subscribers.
var sitePlans = [][3]string{{"north", "LON", "HUL"}, {"south", "SOU", "DOV"}, {"west", "PLY", "FAL"}}

// startSites starts some sites that all list the ship UFGE. Each has more lines for the ship's table.
func startSites(t *testing.T, nats *natsServer, count int, more string) (sites []*site) {
	for _, plan := range sitePlans[:count] {
		s := &site{name: plan[0], centre: plan[1], subscriber: plan[2], cable: layCable(t, nats.address)}
		s.coast = coast{t: t, folder: t.TempDir(), smtp: testkit.FreeAddress(t), air: product.Air(t, "--speed", "20")}
		s.config = register + more + fmt.Sprintf("\n[email]\nfrom = 'station@radio.example'\nlisten = '%s'\n", s.smtp) +
			fmt.Sprintf("[trunk]\nsite = '%s'\nservers = 'nats://%s'\n[telex]\ncentre = '%s'\n", s.name, s.cable.address, s.centre) +
			fmt.Sprintf("[[telex.line]]\naddress = '%s'\nout = 'O%.2[1]s'\nin = 'I%.2[1]s'\nspool = 'spool'\n", s.subscriber)
		for _, far := range sitePlans[:count] {
			if far != plan {
				s.config += fmt.Sprintf("[[telex.line]]\nsite = '%s'\naddress = '%s'\nalso = '%s'\n", far[0], far[1], far[2])
			}
		}
		s.start()
		sites = append(sites, s)
	}
	for _, s := range sites {
		testkit.Eventually(t, "the sites to meet", func() bool { return strings.Count(s.Err.String(), "is on the trunk") >= count-1 })
	}
	return sites
}

func (s *site) start() {
	s.Process = product.Station(s.t, s.folder, s.air, s.config)
	testkit.AwaitListener(s.t, s.smtp)
}

func (s *site) kill() { kill(s.t, s.Process) }

// post returns the server's refusal, if any.
func (s *site) post(from, text string, header ...string) error {
	client, err := smtp.Dial(s.smtp)
	testkit.Must(s.t, err)
	defer client.Close()
	if err := cmp.Or(client.Hello("owner.example"), client.Mail(from), client.Rcpt("ufge@radio.example")); err != nil {
		return err
	}
	data, err := client.Data()
	testkit.Must(s.t, err)
	header = append(header, "From: "+from, "Subject: "+text, "Message-ID: <"+strings.ReplaceAll(text, " ", "")+"@owner.example>")
	_, err = io.WriteString(data, strings.Join(header, "\r\n")+"\r\n\r\n"+text+".\r\n")
	return cmp.Or(err, data.Close())
}

// files has the site's subscriber hand in a telegram.
func (s *site) files(addresses, text string) {
	s.filed++
	telegram := fmt.Sprintf("ZCZC %03d\n%s\n%s\nNNNN\n", s.filed, addresses, text)
	testkit.Write(s.t, s.folder, fmt.Sprintf("spool/in/%03d.txt", s.filed), telegram)
}

func (s *site) printed() []string { return readFiles(s.t, s.folder, "spool", "out", "*.txt") }

func (s *site) awaitPrinted(parts ...string) {
	s.t.Helper()
	testkit.Eventually(s.t, fmt.Sprint(s.subscriber, " to print ", parts), func() bool { return len(having(s.printed(), parts...)) > 0 })
}

// call types commands at the plain dialogue.
func (s *site) call(commands string) string {
	return product.OnAir(s.t, s.air, "call "+shipCall, "+?"+commands+"+?BRK+?").Succeeds()
}

// readFiles returns the files that match a pattern, oldest first.
func readFiles(t testing.TB, pattern ...string) (texts []string) {
	paths, err := filepath.Glob(filepath.Join(pattern...))
	testkit.Must(t, err)
	written := map[string]time.Time{}
	for _, path := range paths {
		info, err := os.Stat(path)
		testkit.Must(t, err)
		written[path] = info.ModTime()
	}
	slices.SortStableFunc(paths, func(a, b string) int { return written[a].Compare(written[b]) })
	for _, path := range paths {
		texts = append(texts, testkit.Read(t, path))
	}
	return texts
}

// having returns the texts that hold every part.
func having(texts []string, parts ...string) []string {
	return slices.DeleteFunc(slices.Clone(texts), func(text string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) })
	})
}
