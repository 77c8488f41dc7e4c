package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// stream returns the network's, and the connection to it.
func (n *natsServer) stream() (jetstream.Stream, *nats.Conn) {
	conn, err := nats.Connect("nats://" + n.address)
	testkit.Must(n.t, err)
	n.t.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	testkit.Must(n.t, err)
	stream, err := js.Stream(n.t.Context(), "sitorgate-sitorgate")
	testkit.Must(n.t, err)
	return stream, conn
}

func awaitParcels(t *testing.T, stream jetstream.Stream, count uint64) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprint(count, " parcels on the server"), func() bool {
		info, err := stream.Info(t.Context())
		return err == nil && info.State.Msgs == count
	})
}

// A relay is a station with no radio, whose telegrams go to a mailbox at south.
type relay struct {
	coast
	config string
}

func startRelay(t *testing.T, server *natsServer, name string) *relay {
	r := &relay{coast: coast{t: t, folder: t.TempDir()}}
	r.config = server.site(name) + "[telex]\ncentre = 'LON'\n[[telex.address]]\nindex = 'BOX'\nto = 'trunk:south/mailbox:BOX'\n"
	r.start()
	return r
}

func (r *relay) start() {
	r.Process = runStation(r.t, r.folder, r.config)
	r.Err.Await(r.t, "trunk connected")
}

func (r *relay) send(text string) {
	product.Run(r.t, r.folder, "ZCZC 001\nBOX\n"+text+"\nNNNN", "telegram", "send", "-")
}

func (r *relay) awaitEmptyQueue() {
	r.t.Helper()
	testkit.Eventually(r.t, "the receipts", func() bool { return !strings.Contains(r.run("queue list"), "trunk:") })
}

func TestATextStaysWithItsSenderUntilTheReceipt(t *testing.T) {
	t.Parallel()
	server := startNATS(t)
	north, south := startRelay(t, server, "north"), startRelay(t, server, "south")
	stream, _ := server.stream()
	for i, lose := range []func(){func() { testkit.Must(t, stream.Purge(t.Context())) }, server.wipe} {
		kill(t, south.Process)
		north.send(fmt.Sprint("LOST ", i))
		awaitParcels(t, stream, 1)
		lose()
		south.start()
		north.awaitEmptyQueue()
		testkit.Eventually(t, "the text", func() bool { return waitingIn(t, south.folder, "BOX") == i+1 })
	}
}

func TestSitesThatAreNeverUpTogetherExchangeTraffic(t *testing.T) {
	t.Parallel()
	server := startNATS(t)
	north, south := startRelay(t, server, "north"), startRelay(t, server, "south")
	stream, _ := server.stream()
	kill(t, south.Process)
	north.send("CANCELLED")
	north.send("WANTED")
	awaitParcels(t, stream, 2)
	// What is cancelled comes off the server, though another run put it there.
	kill(t, north.Process)
	north.run("queue cancel 1")
	north.start()
	awaitParcels(t, stream, 1)
	kill(t, north.Process)

	south.start()
	testkit.Eventually(t, "the text", func() bool { return waitingIn(t, south.folder, "BOX") == 1 })
	awaitParcels(t, stream, 1) // the receipt
	kill(t, south.Process)
	north.start()
	north.awaitEmptyQueue()
	testkit.Equal(t, strings.Contains(south.run("messages"), "CANCELLED"), false)
}

func TestAFlashTelegramForAnAbsentSiteTimesOutAndNeverArrives(t *testing.T) {
	t.Parallel()
	server := startNATS(t)
	sites := startSites(t, server, 2, "[queue]\nexpiry = '4s'\n")
	north, south := sites[0], sites[1]
	south.kill()
	north.files("SS DOVOPS", "TUG NEEDED")
	north.awaitPrinted("NOT SENT .... TIME OUT FLA DOVOPS")
	testkit.Contains(t, north.run("messages"), "mailbox:OPERATOR") // § 7.4
	south.start()
	north.files("DOVOPS", "SECOND")
	south.awaitPrinted("SECOND")
	testkit.Equal(t, len(having(south.printed(), "TUG NEEDED")), 0)
	testkit.Equal(t, len(having(north.printed(), "NOT SENT")), 1)
}

func TestARefusedTwinNeverTakesTheSitesTraffic(t *testing.T) {
	t.Parallel()
	server := startNATS(t)
	north, south := startRelay(t, server, "north"), startRelay(t, server, "south")
	twin := &relay{coast: coast{t: t, folder: t.TempDir()}, config: south.config}
	testkit.Write(t, twin.folder, "station.toml", twin.config)
	check := func(r *relay) string {
		p := product.Start(t, r.folder, nil, "check")
		p.Status()
		return p.Out.String()
	}
	testkit.Contains(t, check(twin), "FAIL  bridge trunk: another station is connected as south")
	testkit.Contains(t, check(south), "ok    bridge trunk: logged in to NATS", "north answers")
	south.config += "[[route]]\nto = 'trunk:nrth'\ncontains = 'NOTHING'\n"
	testkit.Write(t, south.folder, "station.toml", south.config)
	testkit.Contains(t, check(south), "nrth has never joined")
	twin.Process = runStation(t, twin.folder, twin.config)
	twin.Err.Await(t, "another station is connected as south")

	kill(t, south.Process)
	kill(t, twin.Process)
	server.wipe()
	twin.Process = runStation(t, twin.folder, twin.config)
	twin.Err.Await(t, "sitorgate trunk claim")
	north.send("FIRST")
	south.start()
	testkit.Eventually(t, "the text", func() bool { return waitingIn(t, south.folder, "BOX") == 1 })
	testkit.Equal(t, twin.run("messages"), "")

	kill(t, south.Process)
	testkit.Contains(t, check(north), "south is away")
	testkit.Contains(t, twin.run("trunk claim"), "will take")
	north.send("SECOND")
	testkit.Eventually(t, "the text", func() bool { return waitingIn(t, twin.folder, "BOX") == 1 })
	// The station that it replaces is a twin in its turn, even while this one is down.
	kill(t, twin.Process)
	runStation(t, south.folder, south.config).Err.Await(t, "sitorgate trunk claim")
	server.kill()
	testkit.Contains(t, check(north), "FAIL  bridge trunk: no NATS server answers")
}

// The first release answers to its name with nothing, acknowledges what it has stored, and knows of no receipts.
func TestASiteOfTheFirstReleaseIsServed(t *testing.T) {
	t.Parallel()
	server := startNATS(t)
	north := startRelay(t, server, "north")
	stream, conn := server.stream()
	inbox, err := stream.CreateConsumer(t.Context(), jetstream.ConsumerConfig{Durable: "south", FilterSubject: "sitorgate.sitorgate.south"})
	testkit.Must(t, err)
	north.send("LOST ONCE")
	awaitParcels(t, stream, 1)
	testkit.Must(t, stream.Purge(t.Context()))
	_, err = conn.Subscribe("sitorgate-sites.sitorgate.south", func(asked *nats.Msg) { _ = asked.Respond(nil) })
	testkit.Must(t, err)

	next, err := inbox.Next(jetstream.FetchMaxWait(time.Minute))
	testkit.Must(t, err)
	var parcel struct {
		Key     string
		Message struct {
			Text     string
			Envelope struct{ To []string }
		}
	}
	testkit.Must(t, json.Unmarshal(next.Data(), &parcel))
	testkit.Equal(t, fmt.Sprint(parcel.Key != "", parcel.Message), "true {LOST ONCE {[mailbox:BOX]}}")
	testkit.Contains(t, north.run("queue list"), "queued")
	testkit.Must(t, next.Ack())
	north.awaitEmptyQueue()

	for range 2 {
		_, err = conn.Request("sitorgate.sitorgate.north", []byte(`{"key":"k","message":{"kind":"text","text":"BACK","envelope":{"to":["mailbox:IN"]}}}`), time.Minute)
		testkit.Must(t, err)
	}
	awaitParcels(t, stream, 0)
	testkit.Eventually(t, "its text", func() bool { return waitingIn(t, north.folder, "IN") == 1 })
}
