package main

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// A natsServer is the real one.
type natsServer struct {
	t               *testing.T
	address, folder string
	options         []string
	process         *exec.Cmd
}

func startNATS(t *testing.T, options ...string) *natsServer {
	n := &natsServer{t: t, address: testkit.FreeAddress(t), folder: t.TempDir(), options: options}
	n.start()
	return n
}

func (n *natsServer) start() {
	host, port, _ := net.SplitHostPort(n.address)
	n.process = testkit.Serve(n.t, n.address, "nats-server", append([]string{"-js", "-a", host, "-p", port, "-sd", n.folder}, n.options...)...)
}

func (n *natsServer) kill() {
	testkit.Must(n.t, n.process.Process.Kill())
	_ = n.process.Wait()
}

// wipe restarts the server with an empty store.
func (n *natsServer) wipe() {
	n.kill()
	testkit.Must(n.t, os.RemoveAll(n.folder))
	n.start()
}

func (n *natsServer) site(name string) string {
	return fmt.Sprintf("[trunk]\nsite = '%s'\nservers = 'nats://%s'\n", name, n.address)
}

func waitingIn(t *testing.T, folder, mailbox string) int {
	return strings.Count(product.Run(t, folder, "", "mailbox", "list", mailbox, "--json"), "\n")
}

func TestTelegramsCrossThreeStationsOnceThoughTheServerIsKilled(t *testing.T) {
	t.Parallel()
	const count = 60
	nats, line := startNATS(t), testkit.FreeAddress(t)
	moscow, centre, radio := t.TempDir(), t.TempDir(), t.TempDir()
	middle := nats.site("arkhangelsk") + "[telex]\ncentre = 'АРХ'\n"
	first := runStation(t, moscow, nats.site("moscow")+"[telex]\ncentre = 'МСК'\n"+telexLine("ЦГН", "ЦГА", "ГЦА", line)+
		"[[telex.line]]\naddress = 'АРХ'\nsite = 'arkhangelsk'\n")
	second := runStation(t, centre, middle+"[[telex.address]]\nindex = 'SHIP'\nto = 'trunk:radio/mailbox:UFGE'\n")
	runStation(t, radio, "[station]\nid = '1234'\n"+register+nats.site("radio")).Err.Await(t, "trunk connected")
	first.Err.Await(t, "trunk connected")
	second.Err.Await(t, "trunk connected")

	sender := startNetcat(t, line)
	for i := range count {
		sender.types(fmt.Sprintf("ЗЦЗЦ %03d", i+1), "ФФ АРХ"+[]string{"UFGE", "SHIP"}[i%2], fmt.Sprintf("TEXT %d.", i), "НННН")
		switch time.Sleep(5 * time.Millisecond); i {
		case 15, 45:
			nats.kill()
		case 25, 55:
			nats.start()
			testkit.Eventually(t, "traffic to flow", func() bool { return waitingIn(t, radio, "UFGE") > i-10 })
		case 35:
			kill(t, second)
			second = runStation(t, centre, testkit.Read(t, centre, "station.toml"))
		}
	}
	testkit.Eventually(t, "every telegram", func() bool { return waitingIn(t, radio, "UFGE") >= count })
	sender.types("ЗЦЗЦ 100", "ФФ АРХXXXX АРХСУП", "NOBODY", "НННН").Await(t, "STF АРХXXXX\r\n")
	testkit.Equal(t, waitingIn(t, centre, "OPERATOR"), 1)
	runStation(t, t.TempDir(), nats.site("radio")).Err.Await(t, "another station is connected as radio")
	// The mailbox is what counts. A text that was taken over, while its sender was still reconnecting, has no message here.
	show := []string{"mailbox", "show"}
	for line := range strings.Lines(product.Run(t, radio, "", "mailbox", "list", "UFGE")) {
		show = append(show, strings.Fields(line)[0])
	}
	waiting := product.Run(t, radio, "", show...)
	for i := range count {
		testkit.Equal(t, strings.Count(waiting, fmt.Sprintf("TEXT %d.", i)), 1)
	}
	testkit.Equal(t, waitingIn(t, radio, "UFGE"), count)
	testkit.Equal(t, waitingIn(t, centre, "UFGE"), 0)
}

func TestMailFollowsAShipToTheSiteThatHearsIt(t *testing.T) {
	t.Parallel()
	nats, ship := startNATS(t), t.TempDir()
	home := startCoast(t, t.TempDir(), "", nats.site("home"))
	away := startCoast(t, t.TempDir(), "", nats.site("away"))
	home.mail("First letter")
	away.collect(ship).Succeeds()
	testkit.Eventually(t, "the mail to leave", func() bool { return waitingIn(t, home.folder, "UFGE") == 0 })
	home.mail("Second letter")
	testkit.Eventually(t, "the mail to follow", func() bool { return strings.Contains(away.run("messages"), "Second letter") })
	// The ship goes home without it.
	home.collect(ship).Succeeds()
	testkit.Eventually(t, "the mail to come back", func() bool { return waitingIn(t, away.folder, "UFGE") == 0 })
	testkit.Eventually(t, "the mail to be collected", func() bool {
		home.collect(ship).Succeeds()
		return strings.Contains(testkit.Output(t, "sh", "-c", "cat "+ship+"/inbox/* || true"), "Second letter")
	})
	inbox := testkit.Output(t, "sh", "-c", "cat "+ship+"/inbox/*")
	testkit.Equal(t, strings.Count(inbox, "First letter")+strings.Count(inbox, "Second letter"), 2)
}

func TestRoutesThatPointAtEachOtherDoNotLoop(t *testing.T) {
	t.Parallel()
	nats, east, west := startNATS(t), t.TempDir(), t.TempDir()
	rules := func(other string) string {
		return "[[route]]\ncontains = 'shared'\nto = 'trunk:" + other + "'\n[[route]]\ncontains = 'bounced'\nto = 'trunk:" + other + "/mailbox:BOX'\n"
	}
	runStation(t, west, nats.site("west")+rules("east")).Err.Await(t, "trunk connected")
	run := runStation(t, east, nats.site("east")+rules("west")+"[telex]\ncentre = 'EST'\n")
	product.Run(t, east, "ZCZC 001\nESTSUP\nSHARED\nNNNN ZCZC 002\nESTSUP\nBOUNCED\nNNNN", "telegram", "send", "-")
	run.Err.Await(t, "it would loop: east, west, east, west")
	testkit.Equal(t, strings.Count(product.Run(t, east, "", "messages", "--json")+product.Run(t, west, "", "messages", "--json"), `"text":"SHARED"`), 2)
	testkit.Equal(t, waitingIn(t, west, "BOX"), 1)
}

func TestTheTrunkLogsInUnderTLS(t *testing.T) {
	t.Parallel()
	certificate := testkit.MakeCertificate(t, t.TempDir())
	nats := startNATS(t, "--user", "radio", "--pass", "s3cret-word", "--tls", "--tlscert", certificate, "--tlskey", strings.Replace(certificate, "cert.pem", "key.pem", 1))
	trusting := nats.site("a") + "ca_file = '" + certificate + "'\nusername = 'radio'\n"
	runStation(t, t.TempDir(), trusting+"password = 's3cret-word'\n").Err.Await(t, "trunk connected")
	runStation(t, t.TempDir(), nats.site("b")).Err.Await(t, "certificate")
	refused := runStation(t, t.TempDir(), trusting+"password = 'wrong-word'\n")
	refused.Err.Await(t, "uthorization")
	testkit.Equal(t, strings.Contains(refused.Err.String(), "wrong-word"), false)
}
