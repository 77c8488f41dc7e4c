package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// summary gives each feature's title, kind of geometry, expiry, distance and doubts.
func summary(t *testing.T, geoJSON string) (lines string) {
	var collection struct {
		Features []struct {
			Geometry   struct{ Type string }
			Properties struct {
				Title, Expires string
				Distance       float64
				Doubts         []string
			}
		}
	}
	testkit.Must(t, json.Unmarshal([]byte(geoJSON), &collection))
	for _, f := range collection.Features {
		lines += fmt.Sprintf("%s %s %s %v %v\n", f.Properties.Title, f.Geometry.Type, f.Properties.Expires, f.Properties.Distance, f.Properties.Doubts)
	}
	return lines
}

const threeWarnings = "ZCZC EA01\nWZ 1\nBUOY 51-00N 005-00W UNLIT\nNNNN\nZCZC EA02\nWZ 2\nFIRING WITHIN 5 MILES OF 50-30N 005-00W\nNNNN\n" +
	"ZCZC EA03\nWZ 3\nWRECK 50-10N 005-00W\nCANCEL WZ 1\nNNNN\n"

func TestTheWarningsOfAFile(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	run := func(input string, flags ...string) string {
		return product.Run(t, folder, input, append([]string{"warnings", "--received", "2026-12-30T00:00:00Z", "-"}, flags...)...)
	}
	testkit.Equal(t, summary(t, run("\ufeff"+strings.ReplaceAll(threeWarnings, "\n", "\r\n"), "--position", "50N 005W")),
		"EA01 WZ 1 Point  60 []\nEA02 WZ 2 Polygon  25 []\nEA03 WZ 3 Point  10 []\n")
	testkit.Equal(t, summary(t, run("Wreck 5*-00N 005-00W.\n\nCancel this msg 021200 UTC Jan")), "Warning  2027-01-02T12:00:00Z 0 [unreadable-position]\n")
	testkit.Equal(t, summary(t, run("")), "")
	testkit.Equal(t, summary(t, run(`{"kind":"fec","text":"WRECK 50-00N 005-00W","doubtful":[7]}`)), "Warning Point  0 [doubtful-position]\n")
	testkit.Contains(t, run(threeWarnings, "--gpx"), `<wpt lat="51" lon="-5">`, "<name>EA02 WZ 2</name>", "<trkseg>")
	product.Start(t, folder, nil, "warnings", "-c", "station.toml", "file.txt").Fails("not both")
	const object = `{"kind":"fec","text":"WRECK 50-00N 005-00W"}`
	for text, fault := range map[string]string{"[" + object + "]": "holds JSON", "Tuned\n" + object: "holds JSON", object + "]" + object: "object 2"} {
		product.Start(t, folder, nil, "warnings", testkit.Write(t, folder, "file.txt", text)).Fails(fault)
	}
}

func TestWarningsReachTheCommandAndScripts(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	product.Run(t, folder, threeWarnings, "encode", "-o", "air.wav", "-")
	testkit.Write(t, folder, "near.lua", `sitor.on("message", function(msg)
		local w = msg.warning
		sitor.log("GOT", msg.navtex.station_name, w.series, w.number, w.shapes[1].kind, w.shapes[1].positions[1].longitude, w.distance, w.bearing, #w.cancels)
	end)
	sitor.on("stop", function() sitor.log("NEAREST", sitor.warnings()[1].navtex.id, #sitor.warnings()) end)`)
	testkit.Write(t, folder, "station.toml", "[station]\nposition = '50-00N 005-00W'\n[navtex]\nnames = { E = 'Ours' }\n"+
		"[[radio]]\naudio = 'file:air.wav'\n[[script]]\npath = 'near.lua'\n[[route]]\nwithin = 30\nto = 'mail:skipper@example.org'\n")
	station := product.Start(t, folder, nil, "run")
	station.Succeeds()
	testkit.Contains(t, station.Err.String(), "GOT Ours WZ 2 circle -5 25 0 0", "GOT Ours WZ 3 point -5 10 0 1", "NEAREST EA03 2")
	testkit.Equal(t, len(product.Maildir(t, folder)), 2)
	testkit.Equal(t, summary(t, product.Run(t, folder, "", "warnings", "-c", "station.toml")), "EA03 WZ 3 Point  10 []\nEA02 WZ 2 Polygon  25 []\n")
	testkit.Contains(t, product.Run(t, folder, "", "messages", "--json"), `"station_name":"Ours"`, `"radius":5}],"distance":25,"bearing":0}`)
}

func TestTheChartWithItsLibrariesAndWithout(t *testing.T) {
	t.Parallel()
	console, air := api{t, testkit.FreeAddress(t)}, product.Air(t, "--speed", "30")
	product.Station(t, t.TempDir(), air, "[web]\nlisten = '"+console.address+"'\n")
	testkit.AwaitListener(t, console.address)
	b := openBrowser(t, console.address+"/#chart")
	b.expected = []string{"third-party", "Failed to load", "AudioContext"}
	b.shows("#warning-list", "No warning is in force")
	product.OnAir(t, air, "send -", "ZCZC EA01\nBUOY 51-00N 179-50E UNLIT\nNNNN\nZCZC EA02\nAREA BOUND BY 51-20N 179-30E, 51-20N 179-30W, 51-40N 179-30W\nNNNN\n"+
		"ZCZC EA03\nWRECK 51-61N 179-00E\nNNNN\n").Succeeds()
	// Both sides of 180 degrees are in the window.
	const shown = "[...document.querySelectorAll('.figure')].filter(f => (r => r.left > 0 && r.right < 1000)(f.getBoundingClientRect())).length"
	b.await(shown + " == 2")
	b.shows("#warning-list", "A position cannot be read")
	b.shows("#view-chart", "Do not use this chart for navigation")
	if _, err := os.Stat(testkit.Root() + "/bridges/web/page/third-party"); err == nil {
		b.shows("#chart-credit", "Natural Earth")
		b.await("[...document.querySelectorAll('#chart-frame canvas')].some(c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean))")
	}
	testkit.Contains(t, console.get("/api/warnings.gpx"), "Not drawn: EA03")

	_, err := chromedp.Call(b.ctx, network.SetBlockedURLs, network.SetBlockedURLsParams{URLPatterns: []*network.BlockPattern{{URLPattern: "*://*:*/third-party/*", Block: true}}})
	testkit.Must(t, err)
	b.do(chromedp.Reload())
	b.shows("#chart-credit", "no coast")
	b.await(shown + " == 2 && document.querySelectorAll('.graticule line').length > 3")
	product.OnAir(t, air, "send -", "ZCZC EA04\nCANCEL EA01 AND THIS MSG.\nNNNN\n").Succeeds()
	b.shows("#chart-news", "No longer in force: EA01")
	b.press("#warning-list button")
	b.await(shown + " == 1 && document.querySelector('.figure.chosen') != null")
	b.hasFocusOn("#warning-list button")
}

func TestARestartOffersNoWarningToTheRouteHooksAgain(t *testing.T) {
	t.Parallel()
	r := newReader(t)
	r.run("sitorgate encode --navtex EA01 -o a.wav -", "BUOY 50-20N 005-00W")
	r.save("rota.lua", `sitor.on("route", function(msg, to)
	  if #to == 0 then return end
	  sitor.store.set("duty", sitor.store.get("duty", 0) + 1)
	  return { "mailbox:WATCH" .. sitor.store.get("duty") }
	end)`)
	for _, within := range []string{"10", "30", "30", "10", "40", "40\n[[route]]\nto = 'mailbox:watch'\nwithin = 25"} {
		r.save("station.toml", "[station]\nposition = '50, -5'\n[[radio]]\naudio = 'file:a.wav'\n[[script]]\npath = 'rota.lua'\n[[route]]\nto = 'mailbox:watch'\nwithin = "+within)
		r.run("sitorgate run", "")
	}
	waiting := r.run("sitorgate mailbox list", "")
	testkit.Contains(t, waiting, "mailbox:WATCH1")
	testkit.Equal(t, strings.Count(waiting, "\n"), 1)
}
