package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// A browser is real Chromium. Any error on its page, or request that the page's policy blocks, fails the test,
// unless the test has said that it expects it.
type browser struct {
	t        *testing.T
	ctx      context.Context
	errors   testkit.Buffer
	expected []string // parts of errors
}

func openBrowser(t *testing.T, address string, options ...chromedp.ExecAllocatorOption) *browser {
	testkit.Need(t, "chromium")
	program, _ := exec.LookPath("chromium")
	ctx, stopTimer := context.WithTimeout(context.Background(), 3*time.Minute)
	ctx, stopProgram := chromedp.NewExecAllocator(ctx, append(slices.Concat(chromedp.DefaultExecAllocatorOptions[:], options),
		chromedp.ExecPath(program), chromedp.DisableGPU, chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true))...)
	ctx, stopTab := chromedp.NewContext(ctx)
	b := &browser{t: t, ctx: ctx}
	t.Cleanup(func() {
		for line := range strings.Lines(b.errors.String()) {
			if !slices.ContainsFunc(b.expected, func(part string) bool { return strings.Contains(line, part) }) {
				t.Error(line)
			}
		}
		stopTab()
		stopProgram()
		stopTimer()
	})
	messages := chromedp.Console(ctx)
	go func() {
		for message, err := range messages {
			if text := fmt.Sprintf("%+v\n", message); err == nil && !strings.HasPrefix(text, "debug") && !strings.Contains(text, "401") {
				fmt.Fprint(&b.errors, text)
			}
		}
	}()
	b.do(chromedp.EmulateViewport(1366, 768), chromedp.Navigate("http://"+address))
	return b
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	testkit.Must(b.t, chromedp.Do(b.ctx, steps...))
}

func (b *browser) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector), chromedp.NodeVisible))
}

func (b *browser) typeIn(selector, keys string) {
	b.t.Helper()
	b.do(chromedp.WaitEnabled(chromedp.CSS(selector)), chromedp.SendKeys(chromedp.CSS(selector), keys))
}

func (b *browser) value(expression string) string {
	value, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	return value
}

func (b *browser) shows(selector, text string) {
	b.t.Helper()
	testkit.Eventually(b.t, text+" in "+selector, func() bool {
		return strings.Contains(b.value("document.querySelector('"+selector+"').textContent"), text)
	})
}

func (b *browser) await(condition string) {
	b.t.Helper()
	testkit.Eventually(b.t, condition, func() bool { return b.value(condition) == "true" })
}

func (b *browser) open(view string) {
	b.t.Helper()
	b.value("location.hash = '" + view + "'")
	name, _, _ := strings.Cut(view, "/")
	b.await("!document.querySelector('#view-" + name + "').hidden")
}

// press works a control with the keyboard alone.
func (b *browser) press(selector string) {
	b.t.Helper()
	b.await("(e => (e?.focus(), e === document.activeElement))(document.querySelector(`" + selector + "`))")
	b.do(chromedp.KeyEvent("\r"))
}

func (b *browser) hasFocusOn(selector string) {
	b.t.Helper()
	b.await("document.activeElement.matches(`" + selector + "`) && document.activeElement.checkVisibility()")
}

func TestTheConsoleInChromium(t *testing.T) {
	t.Parallel()
	const token, markup = "0123456789abcdef", `<img src=x onerror="document.title='owned'"><b>Bold</b>`
	address, smtp, air := testkit.FreeAddress(t), testkit.FreeAddress(t), product.Air(t, "--speed", "6", "--snr", "15")
	c := &coast{t: t, smtp: smtp}
	product.Station(t, t.TempDir(), air, register+"[email]\nfrom = 'station@radio.example'\nlisten = '"+smtp+"'\n[web]\nlisten = '"+address+"'\ntoken = '"+token+"'\n")
	b := openBrowser(t, address)
	b.typeIn("#token", token+"\r")
	b.shows("#identity", "1234 TEST G")
	b.shows("#advice", "no FSK signal was found")

	// The other station is at 1050 Hz, which is 30 % of the way across.
	other := product.OnAir(t, air, "answer --id 5678 --centre 1050", "GOOD MORNING")
	var x, y float64
	_, err := fmt.Sscan(b.value("(r => (r.left + 0.3 * r.width) + ' ' + (r.top + 80))(document.querySelector('#waterfall').getBoundingClientRect())"), &x, &y)
	testkit.Must(t, err)
	b.do(chromedp.MouseClickXY(x, y))
	testkit.Eventually(t, "the new centre", func() bool { return b.value("Math.abs(document.querySelector('#centre').value - 1050) < 5") == "true" })
	testkit.Equal(t, b.value("document.querySelector('#fall').getContext('2d').getImageData(100, 0, 1, 1).data[3]"), "255")

	b.typeIn("#callee", "5678\r")
	b.shows("#link-state", "Your turn")
	b.typeIn("#typed", "hello from the console +?\r")
	b.shows("#paper", "GOOD MORNING")
	b.click("#hang-up")
	testkit.Contains(t, other.Succeeds(), "HELLO FROM THE CONSOLE")

	c.mail("<script>document.title='owned'</script>", "--header", "Subject: "+markup)
	b.click(`nav a[href="#messages"]`)
	b.typeIn("#query", "bold")
	testkit.Eventually(t, "one match", func() bool { return b.value("document.querySelectorAll('#message-list a').length") == "1" })
	b.shows("#message-list", markup)
	b.click("#message-list a")
	b.shows("#reader h3", markup)
	b.shows("#reader pre", "<script>")
	for view, text := range map[string]string{"queue": markup, "log": "<img src=x", "health": "coast", "navtex": "No NAVTEX message"} {
		b.click(`nav a[href="#` + view + `"]`)
		b.shows("#view-"+view, text)
	}
	testkit.Equal(t, b.value("document.title + document.querySelectorAll('main img, main script').length"), "Sitorgate0")

	b.do(chromedp.EmulateViewport(360, 740))
	for _, view := range []string{"radio", "messages", "navtex", "chart", "queue", "log", "health"} {
		b.click(`nav a[href="#` + view + `"]`)
		b.do(chromedp.WaitVisible(chromedp.CSS("#view-" + view)))
		testkit.Equal(t, view+b.value("Math.max(document.documentElement.scrollWidth, document.querySelector('main').scrollWidth)"), view+"360")
	}
	b.click("#stop")
	b.shows("#banners", "All transmitting is stopped")
}

func TestTheWebDemoKeepsTrafficFlowing(t *testing.T) {
	t.Parallel()
	console := api{t, testkit.FreeAddress(t)}
	demo := product.Start(t, t.TempDir(), nil, "demo", "--web", "--listen", console.address, "--speed", "25")
	testkit.AwaitListener(t, console.address)
	for _, text := range []string{"Berth for Thursday", "ETA 1400 UTC", `"kind":"navtex"`} {
		console.await("/api/messages", text)
	}
	console.await("/api/messages", "CANCEL WZ 501")
	console.await("/api/warnings", "EA19 WZ 503")
	testkit.Equal(t, strings.Contains(console.get("/api/warnings"), "EA17"), false)
	testkit.Must(t, demo.Process.Signal(os.Interrupt))
	demo.Succeeds()
}
