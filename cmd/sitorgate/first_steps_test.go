package main

import (
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func TestACallSignIsShownWithItsSelcall(t *testing.T) {
	t.Parallel()
	air := product.Air(t)
	answer := product.OnAir(t, air, "answer --id n0call --id 002320204", "")
	call := product.OnAir(t, air, "call N0CALL", "HELLO")
	call.Succeeds()
	testkit.Contains(t, call.Err.String(), "Calling N0CALL (whose selcall is sent as NALL)")
	testkit.Contains(t, answer.Err.String(), "a call to N0CALL (whose selcall is sent as NALL) or 002320204.")
}

func TestCheckSaysWhatAValidConfigWillNotDo(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	testkit.Write(t, folder, "a.lua", "")
	const route = "[[script]]\npath = 'a.lua'\n[[route]]\nwithin = 30\nto = 'mail:a@example.org'\n"
	testkit.Write(t, folder, "station.toml", "[station]\nid = 'N0CALL'\n"+route)
	testkit.Contains(t, product.Run(t, folder, "", "check"), "sent as NALL", "ok    script a.lua", "mail is not sent but saved in", "takes every warning")

	testkit.Write(t, folder, "station.toml", "[station]\nposition = '50, -5'\n"+route)
	if said := product.Run(t, folder, "", "check"); strings.Contains(said, "takes every warning") {
		t.Errorf("the station has a position, but:\n%s", said)
	}
}

func TestTheRegisterIsShownBeforeTheFirstRun(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "station.toml", "[station]\nid = '1234'\n"+register)
	testkit.Contains(t, product.Run(t, folder, "", "ship", "list"), "UFGE  364775427  0 waiting")
	product.Start(t, folder, nil, "ship", "show", "DABC").Fails("no [[ship]]")
}

func TestListenStoresAMessageThatNobodyReadsAndItIsFoundByNumber(t *testing.T) {
	t.Parallel()
	r := newReader(t)
	r.run("sitorgate encode --navtex EA01 -o a.wav -", "WRECK")
	r.run("sitorgate listen a.wav 2>&1 | true", "")
	testkit.Contains(t, r.run("sitorgate messages --data data 1", ""), "ZCZC EA01\n    WRECK")
	product.Start(t, r.folder, nil, "messages", "2").Fails("message 2")
	testkit.Equal(t, r.run("sitorgate queue list", ""), "Nothing is waiting.\n")
}

func TestAStatusLineNeverRunsOnFromReceivedText(t *testing.T) {
	t.Parallel()
	r := newReader(t)
	r.save("a.lua", `sitor.on("link", function(link) link:write("GA") end)`)
	testkit.Contains(t, r.run("sitorgate script try --speed 20 a.lua", "+?"), "GA\nEnded: ")
}

func TestAFailedTranscriptGivesTheScriptsErrorFirst(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	testkit.Write(t, folder, "a.lua", `sitor.on("link", function(link) link:wirte("GA") end)`)
	testkit.Write(t, folder, "a.txt", "< GA")
	product.Start(t, folder, nil, "script", "test", "a.lua").Fails("sitorgate: a.txt: a handler failed")
}

func TestAMistypedOperatorFailsTheCheckButLosesNoUrgentCall(t *testing.T) {
	t.Parallel()
	c := startCoast(t, t.TempDir(), "[coast]\noperator = 'mailto:watch@example.org'", "")
	check := product.Start(t, c.folder, nil, "check")
	check.Fails("1 of these failed")
	testkit.Contains(t, check.Out.String(), "FAIL  routes: station.toml:", "mailto:watch@example.org")
	testkit.Contains(t, product.OnAir(t, c.air, "call "+shipCall, "+?URG FIRE NNNN+?BRK+").Succeeds(), "REF 1 ")
	testkit.Contains(t, c.run("mailbox list OPERATOR"), "URGENT from UFGE")
}

func TestMailForACallSignThatHasBeenChangedIsPointedOut(t *testing.T) {
	t.Parallel()
	c := startCoast(t, t.TempDir(), "", "")
	c.mail("Call us", "--attach-type", "text/csv", "--attach-name", "tides.csv", "--attach", "0600,4.2")
	testkit.Contains(t, c.run("messages"), "(Attached, except for a teleprinter: tides.csv")
	testkit.Eventually(t, "the mail", func() bool { return strings.Contains(c.run("mailbox list 364775427"), "mailbox:UFGE") })

	testkit.Write(t, c.folder, "station.toml", strings.Replace(testkit.Read(t, c.folder, "station.toml"), "UFGE", "UFGF", 1))
	reload := product.Start(t, c.folder, nil, "reload")
	reload.Succeeds()
	testkit.Contains(t, reload.Err.String(), "mail waits for UFGE, but no [[ship]] has that call sign")
}

func TestATrialSaysWhatTheScriptDidNotRead(t *testing.T) {
	t.Parallel()
	r := newReader(t)
	r.save("a.lua", `sitor.on("link", function(link) link:ask("NAME?", 5) end)`)
	testkit.Contains(t, r.run("sitorgate script try --speed 20 a.lua", "EARLY+?"), `handler read "EARLY"`)
}

func TestSeveralScriptsAreEachTestedAgainstTheirOwnTranscript(t *testing.T) {
	t.Parallel()
	r := newReader(t)
	for _, name := range []string{"a", "b"} {
		r.save(name+".lua", `print("this is `+name+`")`)
		r.save(name+".txt", "log this is "+name)
	}
	testkit.Equal(t, r.run("sitorgate script test *.lua", ""), "ok   a.txt\nok   b.txt\n")
	product.Start(t, r.folder, nil, "script", "test", "a.txt").Fails("script test a.lua")
}

func TestAFileThatNotepadRenamedIsNoticed(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "station.toml.txt", "")
	product.Start(t, folder, nil, "run").Fails("there is station.toml.txt")
}
