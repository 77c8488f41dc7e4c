package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

const forwardScript = `sitor.on("message", function(msg)
  if msg.navtex then
    sitor.mail{ to = "skipper@example.org", subject = msg.navtex.id, body = msg.text }
  end
end)`

func TestAnOffAirRecordingBecomesOneMail(t *testing.T) {
	folder, relay := t.TempDir(), testkit.FreeAddress(t)
	testkit.Write(t, folder, "forward.lua", forwardScript)
	testkit.Write(t, folder, "station.toml", fmt.Sprintf(`
		[[radio]]
		audio = "file:%s"
		[[script]]
		path = "forward.lua"
		[email]
		from = "station@radio.example"
		relay = "smtp://%s"`, testkit.Shared(t, "recordings/navtex-mondolfo.wav"), relay))

	product.Run(t, folder, "", "run")
	testkit.Contains(t, product.Run(t, folder, "", "messages"), "EE39", "[incomplete]", "mail:skipper@example.org queued", "refused")

	server := testkit.StartMailServer(t, relay, "none", "")
	product.Run(t, folder, "", "run")
	product.Run(t, "", "", "run", "-c", filepath.Join(folder, "station.toml"))
	mails := server.Mails(t)
	want := testkit.Read(t, testkit.Shared(t, "recordings/navtex-mondolfo.txt"))
	if len(mails) != 1 || mails[0].Subject != "EE39" || testkit.ErrorRate(want, mails[0].Body) > 0.005 {
		t.Errorf("got %+v", mails)
	}
	testkit.Contains(t, product.Run(t, folder, "", "messages", "--json"), `"id":"EE39"`, `"state":"delivered"`)
}

// scriptedStation makes a folder whose station hears one NAVTEX message and runs the scripts.
func scriptedStation(t *testing.T, scripts ...string) string {
	folder := t.TempDir()
	product.Run(t, folder, "GALE 8", "encode", "--navtex", "EB01", "--rate", "8000", "-o", "air.wav", "-")
	config := "[[radio]]\naudio = 'file:air.wav'\n"
	for i, script := range scripts {
		testkit.Write(t, folder, fmt.Sprintf("s%d.lua", i), script)
		config += fmt.Sprintf("[[script]]\npath = 's%d.lua'\n", i)
	}
	testkit.Write(t, folder, "station.toml", config)
	return folder
}

func TestAFailingScriptCostsOnlyItsOwnAnswer(t *testing.T) {
	folder := scriptedStation(t,
		"sitor.on('message', function(msg)\n  sitor.mail{ to = 'a@example.org', text = msg.text }\nend)",
		"sitor.on('message', function(msg) sitor.log('heard', msg.text); msg.text = msg.text:lower() end)",
		forwardScript)
	run := product.Start(t, folder, nil, "run")
	run.Succeeds()
	testkit.Contains(t, run.Err.String(), `s0.lua:2: sitor.mail has no field \"text\"`, `heard ZCZC EB01\nGALE 8`)
	if mails := product.Maildir(t, folder); len(mails) != 1 || mails[0].Body != "zczc eb01\ngale 8\nnnnn\n" {
		t.Errorf("got %+v", mails)
	}
}

func TestABrokenScriptKeepsTheStationFromStarting(t *testing.T) {
	for script, want := range map[string]string{
		"\nif x = 1 then end":                "s0.lua:2: syntax error",
		"sitor.on('message', function(msg)":  "s0.lua:1: syntax error at the end of the file",
		"sitor.on('mesage', function() end)": `s0.lua:1: sitor.on: there is no hook "mesage"`,
	} {
		product.Start(t, scriptedStation(t, script), nil, "run").Fails(want)
	}
}

func TestReplayAfterMendingAScript(t *testing.T) {
	folder := scriptedStation(t, strings.Replace(forwardScript, "navtex.id", "navtx.id", 1), "sitor.on('route', function() return 'mail:b@example.org' end)")
	product.Run(t, folder, "", "run")
	testkit.Contains(t, product.Run(t, folder, "", "messages"), "[hook-failed]")
	testkit.Write(t, folder, "s0.lua", forwardScript)
	product.Run(t, folder, "", "replay", "1")
	product.Run(t, folder, "", "run")
	testkit.Equal(t, len(product.Maildir(t, folder)), 2)
	testkit.Equal(t, strings.Contains(product.Run(t, folder, "", "messages"), "hook-failed"), false)
}
