package scripts

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func TestRequireLoadsFromTheScriptsFolderAndNowhereElse(t *testing.T) {
	outside := t.TempDir()
	folder := filepath.Join(outside, "scripts")
	testkit.Write(t, outside, "secret.lua", "return 'SECRET'")
	for name, source := range map[string]string{
		"lib/init.lua": `return require(... .. ".part") .. "!"`, "lib/part.lua": `loads = (loads or 0) + 1 return "part"`,
		"notepad.lua": "\xff\xfer\x00e\x00t\x00u\x00r\x00n\x00 \x007\x00\r\x00\n\x00", "vendor/deep.lua": "return 'deep'",
		"vendor/more.lua": "return 7", "broken.lua": "\nif then", "raises.lua": "\nlocal x = nil + 1", "a.lua": "require 'b'", "b.lua": "require 'a'", "station.toml": "password = 'SECRET'",
	} {
		testkit.Write(t, folder, name, source)
	}
	testkit.Must(t, os.Symlink("../secret.lua", filepath.Join(folder, "link.lua")))
	evaluate(t, Config{Path: filepath.Join(folder, "test.lua")}, [][2]string{
		{`return require("lib") .. require("lib.part"), loads`, "part!part 1"},
		{`return require("notepad"), require("sitor") == sitor`, "7 true"},
		{`return require("broken")`, "broken.lua:2: syntax error"},
		{`require("raises")`, "traceback: raises.lua:2 in main chunk, from test.lua:5"},
		{`return require("a")`, "it requires itself"},
		{`return require("link")`, "a link out of the script's folder"},
		{`return require("../secret")`, "the sandbox loads only Lua files from the script's folder"},
		{`return require("io")`, "the sandbox leaves it out"},
		{`package.path = "../?.lua;` + outside + `/?.lua"; return require("secret")`, "not found"},
		{`package.path = "?.toml"; return require("station")`, "not found"},
		{`package.path = "./vendor/?.lua"; return require("deep")`, "deep"},
		{`for i = 1, 1000 do pcall(require, "m" .. i) sitor.sleep(0) end; return require("more")`, "7"},
	})
}

func TestRequireStopsAtAThousandFiles(t *testing.T) {
	folder := t.TempDir()
	for i := range 1001 {
		testkit.Write(t, folder, "m"+strconv.Itoa(i)+".lua", "return 7")
	}
	evaluate(t, Config{Path: filepath.Join(folder, "test.lua")}, [][2]string{
		{`for i = 1, 999 do require("m" .. i) sitor.sleep(0) end; return require("m1000")`, "7"},
		{`return require("m0")`, "which is the limit"},
	})
}

func TestSavingAModuleReloadsAndARestartKeepsTheGoodOne(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "word.lua", "return 'ONE'")
	e := start(t, Config{Path: filepath.Join(folder, "test.lua")}, `local word = require("wo" .. "rd")
		sitor.on("message", function(msg)
			while msg.text == "DIE" do word = word .. word end
			msg.text = word
		end)`)
	says := func(word string) {
		testkit.Eventually(t, word, func() bool {
			got, _ := e.OnMessage(t.Context(), core.Message{})
			return got.Text == word
		})
	}
	testkit.Write(t, folder, "unrelated.lua", "return 1")
	testkit.Write(t, folder, "word.lua", "return 'TWO'")
	says("TWO")
	testkit.Write(t, folder, "word.lua", "return require('later')")
	e.log.Await(t, "module 'later' not found")
	if !product.Racing() {
		_, _ = e.OnMessage(t.Context(), core.Message{Text: "DIE"})
		e.log.Await(t, "extension restarted")
	}
	says("TWO")
	testkit.Must(t, os.RemoveAll(filepath.Dir(e.supply.Address(e.supply.NewVersion(folder)).Socket))) // as a cleaner of /tmp would
	testkit.Write(t, folder, "later.lua", "return 'THREE'")
	says("THREE")
	testkit.Eventually(t, "two reloads", func() bool { return strings.Count(e.log.String(), "script reloaded") == 2 })
}

func TestTheShownCoastScriptWorksAlone(t *testing.T) {
	t.Parallel()
	script := testkit.Write(t, t.TempDir(), "coast.lua", product.Run(t, "", "", "script", "show", "coast"))
	files := filepath.Join(testkit.Root(), "examples")
	transcript := testkit.Write(t, t.TempDir(), "coast.txt", strings.Replace(testkit.Read(t, "bundled", "coast.txt"), "../../examples", files, 1))
	testkit.Contains(t, product.Run(t, "", "", "script", "test", script, transcript), "ok")
}

func TestAModuleThatTwoHooksRequireRunsOnce(t *testing.T) {
	rehearse(t, `package.preload.slow = function() loads = (loads or 0) + 1 sitor.sleep(0.3) return {} end
		local function use(name) require("slow") print(name, loads) end
		sitor.after(0, function() use("first") end)
		sitor.after(0.1, function() use("second") end)`, "log first 1; log second 1").Succeeds()
}
