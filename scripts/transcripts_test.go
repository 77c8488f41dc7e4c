package scripts

import (
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

const crashingBridge = `sitor.on("start", function() print("begun") sitor.send{ to = "push:boat", text = "HI" } end)
	sitor.bridge("push", function() sitor.sleep(0.3) error("oops") end)`

func TestAnErrorInAnyHandlerFailsATest(t *testing.T) {
	on := func(hook, body string) string {
		return "sitor.on('" + hook + "', function(it) " + body + " end) print('begun')\n"
	}
	const late = "sitor.sleep(0.3) error('oops')"
	for name, c := range map[string][2]string{
		"a bridge":                 {crashingBridge, "sent push:boat HI"},
		"a bridge with no line":    {crashingBridge, "timers"},
		"a message at the end":     {on("message", late), "~ TEXT"},
		"a route":                  {on("route", late), "~ TEXT"},
		"a link after its end":     {on("link", "it:ask('Q') "+late), "< Q"},
		"a timer":                  {on("start", "sitor.after(0, function() "+late+" end)"), "log begun"},
		"the stop":                 {on("stop", late), "timers"},
		"one that the log has not": {on("log", "return it.level ~= 'error'") + on("message", late), "~ TEXT"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rehearse(t, c[0], c[1]).Fails("a handler failed: a.lua:", "oops", "The log:", "msg=begun")
		})
	}
	rehearse(t, crashingBridge, "log oops").Succeeds()
}

func TestTryFailsAfterAnError(t *testing.T) {
	for _, script := range []string{onLink(`error("oops")`), onLink(``) + crashingBridge} {
		path := testkit.Write(t, t.TempDir(), "a.lua", script)
		product.Start(t, "", strings.NewReader("HI+?"), "script", "try", "--speed", "30", path).Fails("a handler failed", "oops")
	}
}

func TestATranscriptSetsTheClock(t *testing.T) {
	rehearse(t, `print("loaded", os.date("!%F %R"))
		sitor.every(99, function()
			local recent = sitor.messages{ since = os.time() - 3600 }
			print(os.date("!%R"), "age", os.time() - sitor.messages{}[1].received, "recent", #recent)
		end)`,
		"clock 2031-03-01 06:30; log loaded 2031-03-01 06:30; ~ TEXT; clock +10m; timers; log 06:40 age 600 recent 1; clock +1h; timers; log 07:40 age 4200 recent 0").Succeeds()
	rehearse(t, `sitor.every(99, function() print("kept", #sitor.messages{}) end)`, "~ TEXT; clock +1h; timers; log kept 1").Succeeds()
	rehearse(t, `print("up") sitor.every(99, function() print("recent", #sitor.messages{ since = os.time() - 3600 }) end)`,
		"log up; clock 2001-03-01 06:30; ~ TEXT; timers; log recent 1; clock +2h; timers; log recent 0").Succeeds()
	rehearse(t, "", "clock noon").Fails("a.txt:1:", "is not a time")
}

func TestATranscriptAnswersHTTP(t *testing.T) {
	const script = `sitor.every(99, function()
		local response, why = sitor.http{ url = "http://127.0.0.1:1/a", body = "B" }
		print("got", why or response.status .. " " .. response.body:sub(1, 11) .. (response.headers.etag or ""))
	end)`
	const grant = `with http = "http://127.0.0.1:1"; `
	rehearse(t, script, grant+"http GET * 404; http */a fails timed out; http POST */a 503 BUSY; header ETag: 7; "+
		"timers; log got*timed out; timers; log got 503 BUSY7; timers; log got 503; http * 200 @a.lua; timers; log got 200 sitor.every; requested POST http://127.0.0.1:1/a B").Succeeds()
	rehearse(t, script, grant+"http */other 200; timers").Fails("no `http` line answers POST http://127.0.0.1:1/a")
	rehearse(t, script, "http * 200; timers").Fails("may not reach that URL")
	rehearse(t, script, "http example.org").Fails("a.txt:1: write `http URL STATUS BODY`")
}

func TestAHandlerThatNeverEndsFailsATest(t *testing.T) {
	t.Parallel()
	rehearse(t, strings.Replace(crashingBridge, "0.3", "999", 1), "log begun").Fails("a handler was still running")
}

func TestALogLineDoesNotMatchTheNameOfAFileOrFunction(t *testing.T) {
	t.Parallel()
	rehearse(t, `local function alarm() error("oops") end sitor.on("start", function() alarm() end)`, "log alarm").Fails(`expected "alarm" in the log`, "oops")
}

func TestABridgeThatReturnsAFailureIsTriedAgain(t *testing.T) {
	script := strings.Replace(crashingBridge, `error("oops")`, `return nil, 'no "route"'`, 1)
	rehearse(t, script, `log delivery put off*no "route"`).Succeeds()
	rehearse(t, script, "sent push:boat").Fails(`a handler failed: no "route"`)
}

func TestATestAnswersTheScriptsOwnCall(t *testing.T) {
	rehearse(t, `sitor.on("start", function() sitor.call{ to = "364775427", talk = function(link) error(link:ask("QRV?")) end } end)`,
		"answer 364775427; < QRV?; > OOPS +?").Fails("a handler failed: a.lua:1: OOPS")
}

func TestALogLineDoesNotExpectAFailureByItsAddress(t *testing.T) {
	t.Parallel()
	rehearse(t, crashingBridge, "log push:boat").Fails("a handler failed", "oops")
	rehearse(t, crashingBridge, "log put off*push:boat").Succeeds()
}

func TestATestMayExpectTheScriptToDie(t *testing.T) {
	if product.Racing() {
		t.Skip("the race detector needs more memory than a script may have")
	}
	rehearse(t, `sitor.on("message", function() local s = "x" while true do s = s .. s end end)`, "~ TEXT; log extension is down; log hook failed").Succeeds()
}
