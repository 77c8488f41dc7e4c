package telex

import (
	"io"
	"net"
	"os"
	"path/filepath"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// check returns what station.Check says of the switch and of i-Telex.
func (c *centre) check() (lines, network core.Health) {
	config := c.host
	config.Extensions = []station.Extension{New(c.config)}
	config.Bridges = map[string]core.Bridge{SchemeITelex: c.config.ITelex}
	_, err := station.Check(c.t.Context(), config, func(part core.Health) {
		switch part.Name {
		case "telex":
			lines = part
		case SchemeITelex:
			network = part
		}
	})
	testkit.Must(c.t, err)
	return lines, network
}

func TestCheckTriesTheLinesAndSendsThemNothing(t *testing.T) {
	t.Parallel()
	heard := make(chan string, 2)
	far := serve(t, func(conn net.Conn) {
		all, _ := io.ReadAll(conn)
		heard <- string(all)
	})
	directory := serve(t, func(conn net.Conn) {
		_, _ = io.ReadFull(conn, make([]byte, 7))
		_, _ = conn.Write([]byte{4, 0})
	})
	spool := filepath.Join(t.TempDir(), "new")
	c := newCentre(t, "LON")
	c.config.ITelex = &ITelex{Directory: directory, Subscribers: []Subscriber{{Number: "100", Address: far}}}
	c.config.Lines = []LineConfig{
		{Address: "HUL", Out: "LHA", Dial: far, Password: "word"}, {Address: "DOV", Out: "LDA", Number: "100"}, {Address: "PLY", Out: "LPA", Spool: spool},
	}
	lines, network := c.check()
	testkit.Equal(t, lines.OK && network.OK, true)
	testkit.Contains(t, lines.Detail, "HUL LHA: "+far+" answers", "100 is at "+far, "can be used")
	testkit.Equal(t, <-heard+<-heard, "")
	_, err := os.Stat(spool)
	testkit.Equal(t, os.IsNotExist(err), true)
}

func TestCheckNamesEachLineThatFails(t *testing.T) {
	t.Parallel()
	closed, file := testkit.FreeAddress(t), testkit.Write(t, t.TempDir(), "file", "")
	c := newCentre(t, "LON")
	c.config.ITelex = &ITelex{Directory: closed, Subscribers: []Subscriber{{Number: "100", Address: closed}}}
	c.config.Lines = []LineConfig{
		{Address: "HUL", Out: "LHA", Dial: closed}, {Address: "DOV", Out: "LDA", Number: "100"}, {Address: "PLY", Out: "LPA", Spool: file},
		{Address: "RYE", Out: "LRA", Serial: file + "-absent"}, {Address: "ELY", Out: "LEA", Number: "200"},
	}
	lines, network := c.check()
	testkit.Equal(t, lines.OK || network.OK, false)
	testkit.Contains(t, lines.Detail, "HUL LHA: "+closed+" does not answer", "DOV LDA: "+closed, "PLY LPA: the spool", "RYE LRA: cannot open",
		"ELY LEA: 200 cannot be looked up")
}

func TestCheckDoesNotCutOffARunningStation(t *testing.T) {
	t.Parallel()
	north, south := newCentre(t, "NTH", "STH NSA SNA"), newCentre(t, "STH", "NTH SNA NSA")
	south.config.Lines[0].Dial, south.config.Lines[0].Listen, south.config.ITelex = north.config.Lines[0].Listen, "", new(ITelex)
	north.start()
	south.start()
	testkit.Eventually(t, "the line", func() bool { return north.lines[0].current() != nil })
	before := north.lines[0].current()
	lines, _ := south.check()
	testkit.Contains(t, lines.Detail, "was not dialled")
	testkit.Equal(t, north.lines[0].current(), before)
}
