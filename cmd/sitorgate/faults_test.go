package main

import (
	"bytes"
	"database/sql"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func TestAFullDisk(t *testing.T) {
	t.Parallel()
	folder, line := t.TempDir(), testkit.FreeAddress(t)
	data := filepath.Join(folder, "data")
	fill := testkit.SmallDisk(t, data)
	c := startCoast(t, folder, "", "[telex]\ncentre = 'LON'\n"+telexLine("HUL", "LHA", "HLA", line))
	c.mail("BEFORE")

	empty := fill()
	c.Err.Await(t, "new calls and mail are refused")
	testkit.Contains(t, c.swaks(owner, "ufge@radio.example", "--body", "DURING"), "451", "try again later")
	product.OnAir(t, c.air, "call 1234", "UNHEARD").Fails("0 of 7 characters")
	product.OnAir(t, c.air, "send --navtex EA01 -", "GALE").Succeeds()
	c.Err.Await(t, "cannot write to the store")
	subscriber := startNetcat(t, line).types("ZCZC 001", "HULOPS", "TEXT", "NNNN")
	product.Start(t, folder, nil, "check").Fails("failed")
	testkit.Equal(t, strings.Contains(subscriber.String(), "RCD OK"), false)

	empty()
	c.Err.Await(t, "the store has room again")
	subscriber.Await(t, "RCD OK")
	c.mail("AFTER")
	testkit.Eventually(t, "the broadcast", func() bool { return strings.Contains(c.run("messages"), "EA01") })
	ship := t.TempDir()
	c.collect(ship).Succeeds()
	collected, _ := filepath.Glob(filepath.Join(ship, "inbox", "*"))
	testkit.Equal(t, len(collected), 2)
	testkit.Contains(t, testkit.Read(t, collected[0])+testkit.Read(t, collected[1]), "BEFORE", "AFTER")
}

func TestADamagedOrNewerStoreIsRefusedAndLeftAlone(t *testing.T) {
	t.Parallel()
	folder := scriptedStation(t)
	product.Run(t, folder, "", "run")
	path := filepath.Join(folder, "data", "sitorgate.db")
	whole := []byte(testkit.Read(t, path))
	db, err := sql.Open("sqlite", path)
	testkit.Must(t, err)
	_, err = db.Exec("PRAGMA user_version = 99")
	testkit.Must(t, errors.Join(err, db.Close()))
	scribbled := bytes.Clone(whole)
	copy(scribbled[4096:], bytes.Repeat([]byte{0xa5}, 4096))
	for _, c := range []struct{ content, advice string }{
		{testkit.Read(t, path), "install a newer sitorgate"}, {string(scribbled), "restore a backup"},
		{string(whole[:len(whole)/2]), "restore a backup"}, {strings.Repeat("not a database ", 500), "restore a backup"},
	} {
		testkit.Write(t, filepath.Dir(path), filepath.Base(path), c.content)
		product.Start(t, folder, nil, "run").Fails(c.advice)
		product.Start(t, folder, nil, "backup", "copy.db").Fails(c.advice)
		testkit.Equal(t, testkit.Read(t, path) == c.content, true)
	}
}

func TestTwoStationsOnOneFolder(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	first := runStation(t, folder, "")
	product.Start(t, folder, nil, "run").Fails("another station is running", "a folder of its own")
	kill(t, first)
	runStation(t, folder, "")
}

func TestAHungRelayHoldsUpNothingAndCostsNoMail(t *testing.T) {
	t.Parallel()
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer silent.Close()
	folder, air := t.TempDir(), product.Air(t, "--speed", "40")
	config := "[[route]]\nto = 'mail:me@example.org'\n[email]\nfrom = 'station@radio.example'\nrelay = 'smtp://"
	run := product.Station(t, folder, air, config+silent.Addr().String()+"'")
	product.OnAir(t, air, "call 1234", "FIRST").Succeeds()
	held, err := silent.Accept()
	testkit.Must(t, err)
	defer held.Close()
	product.OnAir(t, air, "call 1234", "SECOND").Succeeds()
	testkit.Must(t, run.Process.Signal(syscall.SIGTERM))
	run.Succeeds()

	relay := testkit.StartMailServer(t, testkit.FreeAddress(t), "none", "")
	product.Station(t, folder, air, config+relay.Address+"'").Err.Await(t, "msg=delivered delivery=2")
	testkit.Equal(t, len(relay.Mails(t)), 2)
}

func TestSIGTERMWhileAStationIsKeyed(t *testing.T) {
	folder, rig, air := t.TempDir(), testkit.StartRig(t, testkit.FreeAddress(t)), product.Air(t, "--speed", "1")
	testkit.Write(t, folder, "talk.lua", `sitor.on("start", function() sitor.send{ to = "fec:all", text = ("QST "):rep(200) } end)`)
	run := product.Station(t, folder, air, "ignore_busy = true\nptt = 'rigctld:"+rig.Address+"'\n[[script]]\npath = 'talk.lua'")
	rig.AwaitKeyed(true)
	testkit.Must(t, run.Process.Signal(syscall.SIGTERM))
	run.Succeeds()
	testkit.Equal(t, rig.Ask("t"), "0")
	testkit.Contains(t, product.Run(t, folder, "", "queue", "list"), "fec:all@hf", "queued")
}

func TestTheFirstInterruptEndsALinkInOrder(t *testing.T) {
	t.Parallel()
	folder, air := t.TempDir(), product.Air(t, "--speed", "10")
	testkit.Write(t, folder, "talk.lua", `sitor.on("link", function(link) sitor.log("linked"); link:write(("RY"):rep(2000)); link:flush() end)`)
	run := product.Station(t, folder, air, "[[script]]\npath = 'talk.lua'")
	call := product.OnAir(t, air, "call 1234", "HELLO+?")
	call.Out.Await(t, "RYRY")
	testkit.Must(t, run.Process.Signal(os.Interrupt))
	run.Succeeds()
	call.Succeeds()
	testkit.Contains(t, run.Err.String(), "outcome=hung-up")
}

func TestHalfAnAnswerIsStoredAndNotTakenForAWholeOne(t *testing.T) {
	t.Parallel()
	folder, air := t.TempDir(), product.Air(t, "--speed", "10")
	testkit.Write(t, folder, "ask.lua", `sitor.on("link", function(link) sitor.log("answer", link:ask("NAME?") or "none") end)`)
	run := product.Station(t, folder, air, "[[script]]\npath = 'ask.lua'")
	product.OnAir(t, air, "call 1234", "+?"+strings.Repeat("ADA ", 100)).Out.Await(t, "NAME?")
	time.Sleep(time.Second)
	testkit.Must(t, run.Process.Signal(os.Interrupt))
	run.Succeeds()
	testkit.Equal(t, strings.Contains(run.Err.String(), "answer ADA"), false)
	testkit.Contains(t, product.Run(t, folder, "", "messages"), "ADA ADA", "incomplete")
}

func TestMailThatComesAsAShipGivesUpIsKept(t *testing.T) {
	t.Parallel()
	folder, ship, air := t.TempDir(), t.TempDir(), product.Air(t, "--speed", "5")
	testkit.Write(t, folder, "slow.lua", `sitor.on("link", function(link)
		link:write_line("GA")
		link:read_line()
		local before = link:quality().received
		repeat sitor.sleep(0.005) until link:quality().received > before
		link:write("ZCZC 7\nLATE\nNNNN\n")
		link:break_in()
		link:flush()
	end)`)
	product.Station(t, folder, air, "[[script]]\npath = 'slow.lua'")
	(&coast{t: t, air: air}).collect(ship).Fails("did not answer")
	testkit.Equal(t, testkit.Read(t, ship, "inbox", "7.txt"), "LATE\n")
}
