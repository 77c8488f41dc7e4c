package scripts

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestErrorsSayWhatIsMissingAndWhy(t *testing.T) {
	evaluate(t, Config{}, [][2]string{
		{`sitor.mial{}`, "test.lua:2: attempt to call field 'mial' (a nil value): there is no sitor.mial; did you mean sitor.mail?"},
		{`local function inner() sitor.store.wipe() end; inner()`, "sitor.store.wipe is nil; traceback: test.lua:3 in function 'inner', from test.lua:3 in"},
		{`return ("x"):uper()`, "did you mean upper?"},
		{`local msg = { text = "" }; return "a" .. msg.txet`, "did you mean msg.text?"},
		{`local msg = { text = "" }; return string.upper(msg.Text)`, "bad argument #1 to 'upper' (string expected, got nil): there is no msg.Text; did you mean msg.text?"},
		{`local count = 1; return cuont + 1`, "did you mean count?"},
		{`return stirng.rep("x", 2)`, "did you mean string?"},
		{`io.open("x")`, "the sandbox leaves out io; use sitor.files"},
		{`os.execute("ls")`, "the sandbox leaves out os.execute; use sitor.run"},
		{`return table.unpack{}`, "Lua 5.1 has no table.unpack; use unpack"},
		{`json.encode{}`, "did you mean sitor.json?"},
		{`require("board.lua")`, "leave out the .lua"},
		{`assert(loadstring("x = 7 // 2"))`, "use math.floor"},
		{`assert(loadstring("x = 1 != 2"))`, "write ~="},
		{`assert(loadstring("x += 2"))`, "write a = a + b"},
		{`assert(loadstring("x = “a”"))`, "curly quote"},
		{`for _ in { 1 } do end`, "loop over pairs"},
		{`sitor.mail{ to = "a@example.org", subjetc = "" }`, "Did you mean subject?"},
		{`error{ code = 7 }`, `the error is a table value, with code = "7"`},
		{`error(setmetatable({}, { __tostring = function() return "mine" end }))`, "error: mine; traceback"},
		{`local function job() error("deep") end; coroutine.wrap(function() job() end)()`, "in function 'job', from"},
		{`return xpcall(function() local function f() error("x") end f() end, debug.traceback)`, "\n\t[C]: in function 'error'\n\ttest.lua:23: in function 'f'"},
	})
}

// These are the differences that docs/lua-language.md lists.
func TestWhereScriptsDifferFromLua51(t *testing.T) {
	evaluate(t, Config{}, [][2]string{
		{`return ("%s %s"):format(nil, true), #("%120s"):format("")`, "nil true 120"},
		{`return table.concat({ "a", "b" }, ",", 1, 5), tonumber(nil, 16) == nil`, "a,b true"},
		{`local factorial = function(n) return n < 2 and 1 or n * factorial(n - 1) end; return factorial(5)`, "120"},
		{`local poll = function(again) return again and sitor.after(99, poll) and "set" end; return poll(true)`, "set"},
		{`local function twice(f) return f(false) end; local f = function(again) return not again and "back" or twice(f) .. ({ f })[1](false) end; return f(true)`, "backback"},
		{`local out = {}; table.insert(out, table.remove({})); return tostring(table.remove(out)), select("#", table.remove({}))`, "nil 0"},
		{`local t = { "b" }; table.insert(t, 1, ("a "):gsub(" ", "")); return tonumber(("12.5 KT"):gsub("[^%d.]", "")), t[1]`, "12.5 a"},
		{`local queue = {}; for i = 1, 5000 do queue[#queue + 1] = i; queue[i - 9] = nil end; return #queue`, "5000"},
		{`local n = 0; local function add() n = n + 1 end; for i = 1, 4 do if i % 2 == 0 then goto continue end add() ::continue:: end; return n`, "2"},
		{`local i, all = 1, {}; ::top:: local v = i; all[i] = function() return v end; i = i + 1; if i < 3 then goto top end; return all[1](), all[2]()`, "1 2"},
		{`return ("%d"):format(2^70)`, "no integer representation"},
		{`return tonumber("INF") or tonumber("nan") or "words"`, "words"},
		{`return ("a\0b"):gsub("\0.", "5%")`, "a5% 1"},
		{`math.randomseed(7); local first = math.random(1e9); math.randomseed(7); return first == math.random(1e9)`, "true"},
		{`return ("a"):rep(6000):find(("a?"):rep(6000))`, "pattern too complex"},
	})
}

func TestTablesTakeMemoryOnlyForWhatTheyHold(t *testing.T) {
	evaluate(t, Config{MemoryMiB: 16, Timeout: longTimeout}, [][2]string{
		{`local all = {}; for i = 1, 2000 do all[i] = { [518000] = i }; all[i][1e6] = i end; return #all, #all[1]`, "2000 0"},
		{`local seen = {}; for i = 1, 4e5 do seen["id" .. i], seen["id" .. i - 1] = true, nil; if i % 1e4 == 0 then sitor.sleep(0) end end; return next(seen)`, "id400000 true"},
		{`local queue = {}; for i = 1, 2e6 do queue[i] = true; queue[i - 1] = nil; if i % 1e4 == 0 then sitor.sleep(0) end end; return next(queue)`, "2000000 true"},
	})
}

func TestLargeNumbers(t *testing.T) {
	evaluate(t, Config{}, [][2]string{
		{`sitor.store.set("k", { math.huge, -math.huge }); return unpack(sitor.store.get("k"))`, "inf -inf"},
		{`return table.concat({ [1798000000] = "a", [1798000001] = "b" }, ",", 1798000000, 1798000001)`, "a,b"},
	})
}

func TestTextThatJSONCannotHoldIsWarnedOf(t *testing.T) {
	e := evaluate(t, Config{}, [][2]string{{`sitor.store.set("k", { ("Café"):sub(1, 4) }); return sitor.json.decode("\239\187\191[7]")[1]`, "7"}})
	e.log.Await(t, "test.lua:2: JSON and the store take only UTF-8")
}

func TestUpperWarnsOfLettersThatItLeaves(t *testing.T) {
	e := evaluate(t, Config{}, [][2]string{{`return ("É°"):upper(),
		("Керчь"):upper()`, "É° Керчь"}})
	e.log.Await(t, "test.lua:3: upper changes only A to Z, as in Lua 5.1; use sitor.upper")
}

// The values are those of lua5.1.
func TestLocalTimeAcrossAChangeOfTheClocks(t *testing.T) {
	for _, zone := range []string{"America/New_York", "EST5EDT,M3.2.0,M11.1.0"} {
		t.Setenv("TZ", zone)
		evaluate(t, Config{}, [][2]string{
			{`return os.date("%H %Z", 1782900000)`, "06 EDT"},
			{`return os.date("%R", os.time{ year = 2026, month = 3, day = 8, hour = 2, min = 30 })`, "03:30"},
			{`return os.date("%d %R", os.time{ year = 2026, month = 3, day = 7, hour = 12, sec = 86400 })`, "08 13:00"},
		})
	}
}

func TestALongTableOfDataLoads(t *testing.T) {
	folder := t.TempDir()
	var rows strings.Builder
	for i := range 12000 {
		fmt.Fprintf(&rows, "P%d = { %d, -%d.5, 'N%d' },\n", i, i, i, i)
	}
	testkit.Write(t, folder, "ports.lua", "return {"+rows.String()+"}")
	evaluate(t, Config{Path: filepath.Join(folder, "test.lua"), Timeout: longTimeout}, [][2]string{{`return table.concat(require("ports").P11999, " ")`, "11999 -11999.5 N11999"}})
}
