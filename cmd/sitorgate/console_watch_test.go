package main

import (
	"fmt"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// alwaysShows checks that a banner is whole and uncovered in windows of several shapes, with everything scrolled to its end.
func (b *browser) alwaysShows(text string) {
	b.t.Helper()
	b.shows("#vital", text)
	for _, size := range [][2]int64{{360, 740}, {740, 300}, {320, 256}, {1366, 768}} {
		b.do(chromedp.EmulateViewport(size[0], size[1]))
		testkit.Equal(b.t, fmt.Sprint(text, size, b.value(`(() => {
			for (const element of document.querySelectorAll("*")) element.scrollTop = 1e6;
			const banner = document.querySelector("#vital"), box = banner.getBoundingClientRect();
			return [box.top + 1, box.bottom - 1].every((y) => banner.contains(document.elementFromPoint(20, y)));
		})()`)), fmt.Sprint(text, size, "true"))
	}
}

func TestAlarmsNeverHideARingAStopOrAStationThatHangs(t *testing.T) {
	t.Parallel()
	folder, console, air := t.TempDir(), api{t, testkit.FreeAddress(t)}, product.Air(t, "--speed", "10")
	run := product.Station(t, folder, air, register+alarmScript(t, folder, 8)+"[web]\nlisten = '"+console.address+"'\n")
	b := openBrowser(t, console.address)
	b.expected = []string{"net::ERR_"}
	b.shows("#alarm-count", "8 alarms")

	product.OnAir(t, air, "call "+shipCall, "+?OPR+?IS THE PORT OPEN+?")
	b.alwaysShows("UFGE asks for the operator")
	b.press(".ringing button")
	b.hasFocusOn("#typed")
	console.post("/api/transmitting", `{"stopped": true}`, 204)
	b.alwaysShows("All transmitting is stopped")
	b.hasFocusOn("#typed")
	console.post("/api/transmitting", `{"stopped": false}`, 204)
	b.shows("#stop", "Stop")
	b.shows("#link-state", "Stand-by")

	claims := `["#state", "#link-state", "#health-word", "#parts .pill", "#level-text", "#advice", "#clock"].map((s) => document.querySelector(s).textContent)`
	const none = "Unknown,Unknown,Unknown,Unknown,–,,--:--:-- UTC"
	testkit.Must(t, run.Process.Signal(syscall.SIGSTOP))
	b.alwaysShows("The station does not answer")
	testkit.Equal(t, b.value(claims), none)
	b.typeIn("#typed", "CQ")
	b.press("#send")
	b.shows("#toast", "nothing was sent")
	testkit.Equal(t, b.value("document.querySelector('#typed').value"), "CQ")

	testkit.Must(t, run.Process.Signal(syscall.SIGCONT))
	b.shows("#link-state", "Stand-by")
	testkit.Equal(t, b.value("document.querySelector('#vital').textContent"), "")
	kill(t, run)
	b.shows("#vital", "The station does not answer")
	testkit.Equal(t, b.value(claims), none)
}
