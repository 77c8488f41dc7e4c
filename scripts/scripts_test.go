package scripts

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func TestMain(m *testing.M) {
	if slices.Contains(os.Args, HostArgument) {
		ServeHost()
		return
	}
	product.Main(m)
}

// longTimeout is for a hook that has much to do on a slow machine.
const longTimeout = time.Minute

// An evaluator is a script in a running station.
type evaluator struct {
	*Script
	station *station.Station
	log     *testkit.Buffer
}

// start runs a script in a station with no radio, until the test ends.
func start(t testing.TB, config Config, source string) evaluator {
	folder, log := t.TempDir(), new(testkit.Buffer)
	config.Path = cmp.Or(config.Path, filepath.Join(folder, "test.lua"))
	testkit.Write(t, filepath.Dir(config.Path), filepath.Base(config.Path), source)
	script, err := New(config)
	testkit.Must(t, err)
	s, err := station.Open(station.Config{Data: folder, Extensions: []station.Extension{script}, Log: log.Logger()})
	testkit.Must(t, err)
	done := make(chan error)
	go func() { done <- s.Run(t.Context()) }()
	t.Cleanup(func() { testkit.Must(t, errors.Join(<-done, s.Close())) })
	log.Await(t, "no radio")
	return evaluator{script, s, log}
}

// evaluate checks what each expression gives, or the error that it raises.
func evaluate(t *testing.T, config Config, cases [][2]string) evaluator {
	source := "local cases = {\n"
	for _, c := range cases {
		source += "function() " + c[0] + " end,\n"
	}
	e := start(t, config, source+`}
		sitor.on("message", function(msg)
			local first, second = cases[tonumber(msg.text) or 1]()
			msg.text = tostring(first) .. (second and " " .. tostring(second) or "")
		end)`)
	for i, c := range cases {
		got, err := e.OnMessage(t.Context(), core.Message{Text: fmt.Sprint(i + 1)})
		if err != nil {
			got.Text = "error: " + err.Error()
		}
		// A single word is a value, which an error might have by chance.
		if !strings.Contains(got.Text, c[1]) || err != nil && !strings.Contains(c[1], " ") {
			t.Errorf("%s\ngave %.300q, want %q", c[0], got.Text, c[1])
		}
	}
	return e
}

func TestTheSandbox(t *testing.T) {
	evaluate(t, Config{}, [][2]string{
		{`return io or dofile or loadfile or package.loadlib or debug.sethook or debug.getupvalue or debug.getregistry or channel or "none"`, "none"},
		{`return loadstring("return io or os.execute or 'none'")()`, "none"},
		{`return loadstring("\27Lua")`, "nil [string"},
		{`return os.execute or os.getenv or os.exit or os.remove or string.dump or "none"`, "none"},
		{`return ("%5.1f"):format(math.pi):upper(), os.date("!%Y", 0)`, "3.1 1970"},
		{`return sitor.files.read("x")`, `add files = "FOLDER"`},
		{`return sitor.http{ url = "http://127.0.0.1:1/x" }`, `add http = ["http://127.0.0.1:1"]`},
		{`return sitor.run{ command = "true" }`, `add commands = ["true"]`},
		{`co = coroutine.wrap(function() for i = 1, 9 do sitor.sleep(0); coroutine.yield(i) end end); return co()`, "1"},
		{`return co()`, "2"},
		{`return ("Я"):sub(1, 1)`, "\ufffd"},
	})
}

func TestWhereTheInterpreterIsMended(t *testing.T) {
	evaluate(t, Config{}, [][2]string{
		{`local x, y = 0, 1; for i = 1, 5 do x, y = y, x + y end; return x, y`, "5 8"},
		{`local t, i = {}, 1; i, t[i] = 2, "one"; return t[1], i`, "one 2"},
		{`local a, b, c = 1, 2, 3; a, b, c = (function() return 7, 8 end)(); return a + b, c == nil`, "15 true"},
		{`local t = { 3, 1, 2, 9 }; t[#t] = nil; table.sort(t); t[#t + 1] = nil; return table.remove(t), table.concat(t)`, "3 12"},
		{`local n = 0; local function inc() n = n + 1 end; pcall(error, "x"); inc(); return n`, "1"},
		{`local get; pcall(function() local kept = "kept"; get = function() return kept end; error("x") end); return get()`, "kept"},
		{`return select("#", pcall(function(...) return ... end, 1, nil, 3)), select(2, pcall(error, { 9 }))[1]`, "4 9"},
		{`return select(2, xpcall(function() error("x", 0) end, function(e) return e .. "!" end))`, "x!"},
		{`return ("%5.2f %u%% %s"):format("1.5", 3, "a")`, " 1.50 3% a"},
	})
}

func TestRunawaysCostOnlyTheirOwnAnswer(t *testing.T) {
	if product.Racing() {
		t.Skip("the race detector cannot work within the memory limit")
	}
	t.Parallel()
	e := evaluate(t, Config{Timeout: 20 * time.Second}, [][2]string{
		{`kept = "kept"; while true do end`, "test.lua:2: the script ran for over 2s"},
		{"local function spin()\nwhile true do end\nend\npcall(spin)", "test.lua:4: the script ran for over 2s"},
		{`while true do pcall(coroutine.wrap(function() while true do end end)) end`, "ran for over 2s"},
		{`return ("x"):rep(2^31)`, "limit of 16 MiB"},
		{`local function f() return 1 + f() end; return f()`, "stack overflow"},
		{`return ("a"):rep(3000):find(".-.-.-.-.-b")`, "ran for over 2s"},
		{`local function f() ("x"):gsub(".", f) end; f()`, "stack overflow"},
		{`local t = {}; t[1e7] = 1; return t[1e7], kept`, "1 kept"},
		{`local s = "x"; while true do s = s .. s end`, "error: its process ended"},
		{`local t = {}; for i = 1, 1e9 do t[i % 1e6 + 1] = { i, tostring(i), {} }; if i % 1e4 == 0 then sitor.sleep(0) end end`, "error: its process ended"},
		{`return "alive", kept == nil`, "alive true"},
	})
	e.log.Await(t, "more than its 64 MiB")
}

func TestStoredValuesAndJSON(t *testing.T) {
	evaluate(t, Config{Settings: []byte(`{"list": [1, {"a": true}]}`)}, [][2]string{
		{`return sitor.json.encode(sitor.settings)`, `{"list":[1,{"a":true}]}`},
		{`return sitor.json.decode('{"a":')`, "nil not JSON"},
		{`local t = {}; t[1] = t; return sitor.json.encode(t)`, "holds itself"},
		{`sitor.store.set("a:1", { n = 5 }); sitor.store.set("a:2", false); sitor.store.set("b", "x"); return "set"`, "set"},
		{`local s = "x"; while true do s = s .. s end`, "error: its process ended"},
		{`return sitor.store.get("a:1").n, sitor.store.get("c", "default")`, "5 default"},
		{`sitor.store.set("a:1", nil); return table.concat(sitor.store.keys("a:"), ","), #sitor.store.keys()`, "a:2 2"},
		{`sitor.store.set("big", ("x"):rep(70000))`, "64 KiB"},
		{`sitor.send{ to = "mailbox:w1aw", from = "ME", text = "HI" }; local item = sitor.mailbox("W1AW")[1]; sitor.collect(item.id); return item.from, #sitor.mailbox("W1AW")`, "ME 0"},
		{`sitor.submit{ text = "3", subject = "S" }; return sitor.messages{ kind = "text" }[1].subject`, "S"},
		{`local keys = {}; for key in pairs(sitor.messages{}[1]) do keys[#keys + 1] = key end; return table.concat(keys, " ", 1, 4)`, "complete doubtful_words error_rate errors"},
		{`return sitor.id("W1AW").signals, sitor.id("PEARDBY").number`, "WWAW 364775427"},
		{`sitor.broadcast{ text = "X" }`, "no radio is set up for that"},
		{`sitor.telegram{ to = "АРХ", text = "X" }`, `no bridge takes "telex:АРХ"`},
	})
}

func TestGrantsReachNoFurtherThanTheySay(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/api/moved" {
			http.Redirect(w, r, "/private", http.StatusFound)
		}
		fmt.Fprint(w, r.Method, r.URL.Path, r.Header.Get("X-Key"))
	}))
	defer server.Close()
	outside := t.TempDir()
	testkit.Write(t, outside, "secret", "SECRET")
	testkit.Write(t, outside, "granted/notepad.txt", "\xff\xfeO\x00K\x00\r\x00\n\x00")
	testkit.Must(t, os.Symlink("../secret", filepath.Join(outside, "granted", "link")))
	get := func(path string) string { return `return sitor.http{ url = "` + server.URL + path + `" }` }
	evaluate(t, Config{Files: filepath.Join(outside, "granted"), HTTP: []string{server.URL + "/api"}, Commands: []string{"cat", "false"}}, [][2]string{
		{`sitor.files.write("a", "1"); sitor.files.append("a", "2"); return sitor.files.read("a"), #sitor.files.list()`, "12 3"},
		{`return sitor.files.read("notepad.txt") == "OK\n"`, "true"},
		{`return sitor.files.read("../secret")`, "escapes"},
		{`return sitor.files.read("link")`, "escapes"},
		{`return sitor.http{ url = "` + server.URL + `/api/x", body = "B", headers = { ["X-Key"] = "k" } }.body`, "POST/api/xk"},
		{get("/api/moved") + ".status", "302"},
		{get("/apiary"), "may not reach"},
		{get("/api/../private"), "may not reach"},
		{`return sitor.run{ command = "cat", input = "$HOME; x" }.output, sitor.run{ command = "false" }.status`, "$HOME; x 1"},
	})
}

func TestTimersAndBridges(t *testing.T) {
	e := start(t, Config{}, `
		local ticks, timer = 0
		timer = sitor.every(0.1, function()
			ticks = ticks + 1
			if ticks == 3 then
				timer.cancel()
				sitor.after(0.3, function() sitor.send{ to = { "telex:good", "telex:bad" }, text = "ticks " .. ticks } end)
			end
		end)
		sitor.bridge("telex", function(d)
			if d.to == "bad" then return false, "no such line" end
			sitor.log("carried", d.text)
		end)`)
	e.log.Await(t, "carried ticks 3")
	e.log.Await(t, `msg="delivery failed" delivery=2 to=telex:bad error="no such line"`)
}

func TestTheLogHookRedactsDropsAndCannotFeedOnItself(t *testing.T) {
	e := start(t, Config{}, `
		sitor.bridge("pager", function() end)
		sitor.on("log", function(entry)
			if entry.text == "noise" then return false end
			entry.fields.password = entry.fields.password and "hidden"
			sitor.log("saw", entry.text)
			sitor.send{ to = "pager:1", text = entry.text }
		end)`)
	e.station.Log().Info("noise")
	e.station.Log().Info("login", "user", "ada", "password", "s3cret")
	e.log.Await(t, "msg=login user=ada password=hidden")
	e.log.Await(t, "delivery=2")
	e.station.Log().Info("last")
	e.log.Await(t, "saw last")
	kept, err := e.station.Store().Log(100)
	testkit.Must(t, err)
	for _, unwanted := range []string{"noise", "s3cret", "saw saw", "saw delivered"} {
		if strings.Contains(e.log.String()+fmt.Sprint(kept), unwanted) {
			t.Errorf("the log has %q", unwanted)
		}
	}
}

func TestTheAnnotationsAndTheReferenceCoverTheAPI(t *testing.T) {
	e := start(t, Config{}, `sitor.on("message", function(msg)
		for name, value in pairs(sitor) do
			if type(value) == "function" then table.insert(msg.tags, name) end
			for inner, f in pairs(type(value) == "table" and value or {}) do
				if type(f) == "function" then table.insert(msg.tags, name .. "." .. inner) end
			end
		end
	end)`)
	api, err := e.OnMessage(t.Context(), core.Message{})
	testkit.Must(t, err)
	testkit.Equal(t, strings.Count(Annotations, "\nfunction sitor."), len(api.Tags))
	for _, name := range api.Tags {
		testkit.Equal(t, name+fmt.Sprint(strings.Contains(Annotations, "function sitor."+name+"("), strings.Contains(testkit.Read(t, "..", "docs", "lua.md"), "`sitor."+name)), name+"true true")
	}
}

// BenchmarkHook times a message hook from the station to a script's process and back.
func BenchmarkHook(b *testing.B) {
	e := start(b, Config{}, `sitor.on("message", function(msg) if msg.text:find("GALE") then msg.tags[1] = "gale" end end)`)
	message := core.Message{Text: testkit.Traffic(1, 500), Navtex: &core.Navtex{ID: "EA01"}}
	var times []time.Duration
	for b.Loop() {
		began := time.Now()
		_, err := e.OnMessage(context.Background(), message)
		times = append(times, time.Since(began))
		testkit.Must(b, err)
	}
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2].Seconds()*1000, "median-ms")
	b.ReportMetric(times[len(times)*99/100].Seconds()*1000, "p99-ms")
}

func TestShipNotesAndAlarms(t *testing.T) {
	e := evaluate(t, Config{}, [][2]string{
		{`return sitor.ship_note("UFGE", "position")`, "nil"},
		{`sitor.set_ship_note("ufge", "position", { position = "6301N 01235E" }); return sitor.ship_note("UFGE", "position").position`, "6301N 01235E"},
		{`return sitor.ship_note("UFGE", "cargo")`, "use position or watch"},
		{`return sitor.messages{ id = sitor.submit{ text = "1", alarm = true } }[1].marks[1]`, "alarm"},
	})
	// An edited copy of the released dialogue keeps it as its own value.
	kept, err := e.station.Store().Value("coast", "position:UFGE")
	testkit.Must(t, err)
	testkit.Equal(t, string(kept), `{"position":"6301N 01235E"}`)
}
