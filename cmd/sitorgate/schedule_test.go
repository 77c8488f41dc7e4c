package main

import (
	"io"
	"net"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

const (
	noTrafficList = "[coast]\nschedule_every = 1\ntraffic_list = '0 0 29 2 *'\n"
	selcallShip   = "[[ship]]\nid = '32610'\ncallsign = 'GBTT'\nanswerback = 'QCXT'\nsenders = ['*@owner.example']\n"
	selcallCall   = "1234 --id 32610 --answerback QCXT"
)

// receiver decodes the air's audio in a process of its own.
func (c *coast) receiver(options string) *product.Process {
	c.t.Helper()
	air, err := new(net.Dialer).DialContext(c.t.Context(), "tcp", strings.TrimPrefix(c.air[1], "pcm:"))
	testkit.Must(c.t, err)
	c.t.Cleanup(func() { _ = air.Close() })
	// The air waits for each station's audio, so this one sends silence for all that it hears.
	heard := io.TeeReader(air, silencer{air})
	return product.Start(c.t, "", heard, strings.Fields("decode --rate 8000 - "+options)...)
}

type silencer struct{ io.Writer }

func (s silencer) Write(audio []byte) (int, error) { return s.Writer.Write(make([]byte, len(audio))) }

func (c *coast) setSchedule(call, schedule string) {
	c.t.Helper()
	testkit.Contains(c.t, product.OnAir(c.t, c.air, "call "+call, "+?FREQ "+schedule+"+?BRK+").Succeeds(), "UR FREQ/MODE OK")
}

func (c *coast) mailTo(ship, text string) {
	c.t.Helper()
	testkit.Contains(c.t, c.swaks(owner, ship+"@radio.example", "--body", text), "queued")
}

func TestSelectiveFECPrintsOnlyForItsShip(t *testing.T) {
	t.Parallel()
	c := startCoast(t, t.TempDir(), "alphabet = 'mtk2'\n"+selcallShip, noTrafficList)
	c.setSchedule(shipCall, "SELFEC 0000/8417")
	c.setSchedule(selcallCall, "SELFEC 0000/8417")
	russian, british := c.receiver("--id 364775427 --alphabet mtk2"), c.receiver("--id 32610")

	c.mail("Следуйте в Брест", "--header", "Content-Type: text/plain; charset=utf-8")
	c.mailTo("gbtt", "Proceed to Hull")
	british.Out.Await(t, "END OF MSG 2")
	// Once this has printed, the Russian receiver has heard the text for GBTT too.
	c.mail("Second thoughts")
	russian.Out.Await(t, "END OF MSG 3")
	testkit.Contains(t, russian.Out.String(), "UFGE DE 1234 TEST G\nMSG 1\n", "СЛЕДУЙТЕ В БРЕСТ\nEND OF MSG 1")
	testkit.Contains(t, british.Out.String(), "GBTT DE 1234 TEST G\nMSG 2\n", "PROCEED TO HULL\nEND OF MSG 2")
	testkit.Equal(t, strings.Count(russian.Out.String(), " DE "), 2)
	testkit.Equal(t, strings.Count(british.Out.String(), " DE "), 1)
	testkit.Contains(t, c.run("mailbox list"), "UFGE", "GBTT")
}

func TestFECThatNeverGotOnTheAirFollowsItsShip(t *testing.T) {
	t.Parallel()
	silentRadio, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer silentRadio.Close()
	c := startCoast(t, t.TempDir(), "", noTrafficList+"channels = { hf = 8417, dead = 6314 }\n"+
		"[[radio]]\nname = 'dead'\nrate = 8000\naudio = 'pcm:"+silentRadio.Addr().String()+"'\n")
	c.setSchedule(shipCall, "FEC 0000/6314")
	c.mail(strings.Repeat("Ry\n", 30) + "The end")
	testkit.Eventually(t, "the broadcast", func() bool { return strings.Contains(c.run("queue list"), "fec:all@dead") })

	anyone := c.receiver("")
	c.setSchedule(shipCall, "FEC 0000/8417")
	anyone.Out.Await(t, "THE END\nEND OF MSG 1 PART 2 OF 2")
	testkit.Contains(t, anyone.Out.String(), "UFGE DE 1234 TEST G\nMSG 1 PART 1 OF 2\n")
	testkit.Equal(t, strings.Count(anyone.Out.String(), "RY\n"), 30)
	testkit.Equal(t, strings.Contains(c.run("queue list"), "@dead"), false)
}

func TestTheTrafficListNamesOpenMailboxesWithMail(t *testing.T) {
	t.Parallel()
	// A schedule has whole minutes, so here a mail sets the list off.
	const listOnMail = `
		sitor.at = function(_, send_list)
			sitor.on("message", function()
				sitor.send{ to = { "mailbox:UFGE", "mailbox:GBTT", "mailbox:DABC" }, text = "WAITS" }
				send_list()
			end)
		end
	`
	const closedAndEmpty = "[[ship]]\nid = '211000010'\ncallsign = 'DABC'\nclosed = true\n[[ship]]\nid = '211000020'\ncallsign = 'DXYZ'\n"
	folder := t.TempDir()
	testkit.Write(t, folder, "coast.lua", listOnMail+product.Run(t, "", "", "script", "show", "coast"))
	c := startCoast(t, folder, selcallShip+closedAndEmpty, "[coast]\nscript = 'coast.lua'\n")
	anyone := c.receiver("")
	c.mail("Call us")
	anyone.Out.Await(t, "CQ DE 1234 TEST G\nTFC LIST GBTT UFGE\n")
}
