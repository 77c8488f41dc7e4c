package main

import (
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

const (
	// isLight says whether the page's ground is nearer white than black.
	isLight = `getComputedStyle(document.documentElement).backgroundColor.match(/\d+/)[0] > 127`

	// phoneFaults lists what is too wide for the window or its own box, and each control that is too small for a finger.
	phoneFaults = `[...document.querySelectorAll("body *")].filter((e) => {
		if (!e.checkVisibility() || e.closest(".spoken, #markers")) return false;
		const box = e.getBoundingClientRect();
		const isSmall = e.matches("a, button, input, select, textarea, summary") && Math.min(box.width, box.height) < 43.9;
		return isSmall || box.right > innerWidth + 0.5 || e.clientWidth > 0 && e.scrollWidth > e.clientWidth + 1;
	}).map((e) => e.outerHTML.slice(0, 80))`
)

func TestTheConsoleByKeyboardAloneAndOnAPhone(t *testing.T) {
	t.Parallel()
	folder, console := t.TempDir(), api{t, testkit.FreeAddress(t)}
	product.Station(t, folder, product.Air(t, "--speed", "1"), register+alarmScript(t, folder, 4)+"[web]\nlisten = '"+console.address+"'\n")
	console.await("/api/status", `"alarm_count":4`)
	b := openBrowser(t, console.address, chromedp.Flag("autoplay-policy", "document-user-activation-required"))
	b.expected = []string{"status of 400", "status of 404", "AudioContext was not allowed"}
	testkit.Equal(t, b.value(isLight), "true")

	b.shows("#alarm-count", "4 alarms")
	b.value("(start => OscillatorNode.prototype.start = function () { window.sounded = this.context.state; start.call(this) })(OscillatorNode.prototype.start)")
	testkit.Equal(t, b.value("document.querySelector('#silent').checkVisibility()"), "true")
	b.do(chromedp.KeyEvent("\t"))
	b.await("window.sounded === 'running' && document.querySelector('#silent').hidden")

	b.press("#alarm-list [data-key='4'] button")
	b.hasFocusOn("#alarm-list [data-key='3'] a")
	b.do(chromedp.KeyEvent("\r"))
	b.shows("#compose-title", "Reply to UFGE")
	b.typeIn("#compose-text", "Stand by 港")
	b.press("#compose-send")
	b.shows("#compose-error", "cannot carry '港'")
	b.do(chromedp.Reload())
	b.await("document.querySelector('#compose-text').value === 'Stand by 港'")
	b.value("document.querySelector('#compose-text').value = 'Stand by'")
	b.press("#compose-send")
	b.shows("#compose-receipt", "Message 5 is stored for UFGE")
	b.shows("#message-list", "RE REF 3")
	b.hasFocusOn("#compose-send")
	testkit.Equal(t, b.value("document.querySelector('#compose-text').value"), "")

	b.press("#write")
	b.hasFocusOn("#compose-ship")
	b.do(chromedp.KeyEvent("UFG\t\tBerth 4"))
	b.press("#compose-send")
	b.shows("#compose-error", `no ship "UFG"`)
	b.value("document.querySelector('#compose-ship').value = 'ufge'")
	b.press("#compose-send")
	console.await("/api/deliveries/2", `"text":"Berth 4"`)

	b.open("queue")
	b.press("#mailboxes [data-key='1'] button")
	b.shows("#mailboxes pre", "Stand by")
	console.post("/api/ships/UFGE/write", `{"text": "More", "subject": "A-subject-with-no-space-in-it-that-is-wider-than-any-phone"}`, 201)
	b.shows("#mailboxes", "3 waiting")
	b.hasFocusOn("#mailboxes [data-key='1'] button")
	b.shows("#mailboxes pre", "Stand by")

	for _, width := range []int64{360, 390} {
		b.do(chromedp.EmulateViewport(width, 740))
		for _, view := range [][2]string{
			{"radio", "Listening"}, {"messages", "wider"}, {"messages/3", "Reply to"}, {"messages/write", "Leave in mailbox"},
			{"navtex", "No NAVTEX"}, {"queue", "wider"}, {"log", "alarm cleared"}, {"health", "store"},
		} {
			b.open(view[0])
			b.shows("section:not([hidden])", view[1])
			testkit.Equal(t, view[0]+b.value(phoneFaults), view[0])
		}
	}
	b.press(`nav a[href="#messages"]`)
	b.shows("section:not([hidden])", "wider")
	b.hasFocusOn(`nav a[href="#messages"]`)
	b.press("#message-list [data-key='3'] a")
	b.press("#reader .back")
	b.hasFocusOn("#message-list [data-key='3'] a")

	// The page presses as soon as it shows a new alarm, which nobody could have read by then.
	b.value(`new MutationObserver((_, observer) => (observer.disconnect(), document.querySelector("#clear-all").click()))
		.observe(document.querySelector("#alarm-list"), { childList: true })`)
	b.do(chromedp.Focus(chromedp.CSS("#clear-all")))
	product.Run(t, folder, "", "replay", "4")
	b.shows("#toast", "has not been cleared")
	testkit.Contains(t, console.get("/api/status"), `"alarms":[{"message":4,`, `"alarm_count":1,`)
	b.hasFocusOn("#alarms")
}

func TestAListeningStationHasNoControlsForTransmitting(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddress(t)
	startWith(t, t.TempDir(), "[[radio]]\naudio = 'udp:"+testkit.FreeAddress(t)+"'\n[web]\nlisten = '"+address+"'\n")
	testkit.AwaitListener(t, address)
	const dark = "preferredColorScheme=0" // as Blink numbers them
	b := openBrowser(t, address, chromedp.Flag("blink-settings", dark), chromedp.Flag("autoplay-policy", "no-user-gesture-required"))
	b.shows("#radios", "radio1")
	b.await("document.querySelector('#silent').hidden")
	controls := "[...document.querySelectorAll('button, input, textarea')].filter((e) => e.checkVisibility()).map((e) => e.id || e.textContent)"
	testkit.Equal(t, b.value(controls), "radio1,centre,search")
	testkit.Equal(t, b.value(isLight), "false")
}
