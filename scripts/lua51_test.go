package scripts

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

var (
	luaCases = flag.Int("lua.cases", 1500, "how many chunks of each kind to compare with lua5.1")
	luaSeed  = flag.Uint64("lua.seed", 1, "the seed of those chunks")
)

// outcomePrelude gives a chunk's results, or its error, on one line of ASCII.
const outcomePrelude = `
local function one(v, depth)
  if type(v) == "string" then return '"' .. v:gsub("[^ -~]", function(c) return "\\" .. c:byte() end) .. '"' end
  if type(v) == "number" or type(v) == "boolean" or v == nil then return tostring(v) end
  if type(v) ~= "table" or depth > 2 then return type(v) end
  local parts = {}
  for key, value in pairs(v) do parts[#parts + 1] = one(key, depth + 1) .. "=" .. one(value, depth + 1) end
  table.sort(parts)
  return "{" .. table.concat(parts, " ") .. "}"
end
function show(...)
  local parts = {}
  for i = 1, select("#", ...) do parts[i] = one((select(i, ...)), 0) end
  return table.concat(parts, ", ")
end
function unsigned(n) return n == 0 and 0 or n ~= n and 1 or n end
function outcome(source)
  local chunk = loadstring(source, "=case")
  return chunk and show(pcall(chunk)) or "does not compile"
end
` + programPrelude

var (
	// hints are what Sitorgate adds to Lua's messages.
	hints = regexp.MustCompile(`(: there is no |: loop over |: write %% )[^"]*`)
	// lua5.1 loses the name of a value that was chosen by `and` or `or`, or gives that of the last choice.
	variableNames = regexp.MustCompile(`(?:local|global|upvalue|field|method) '[^']*' \((a \w+ value)\)`)
)

// compareWithLua runs each chunk in lua5.1 and in a script.
func compareWithLua(t *testing.T, chunks []string, normal func(string) string) {
	testkit.Need(t, "lua5.1")
	var driver strings.Builder
	driver.WriteString(outcomePrelude + "\nfor line in io.lines(arg[1]) do print(outcome(line)) end")
	folder := t.TempDir()
	said := testkit.Output(t, "lua5.1", testkit.Write(t, folder, "driver.lua", driver.String()), testkit.Write(t, folder, "chunks", strings.Join(chunks, "\n")+"\n"))
	wanted := strings.Split(strings.TrimSuffix(said, "\n"), "\n")
	testkit.Equal(t, len(wanted), len(chunks))

	e := start(t, Config{Timeout: longTimeout}, outcomePrelude+"\nsitor.on('message', function(msg) msg.text = outcome(msg.text) end)")
	wrong, raised := 0, 0
	for i, chunk := range chunks {
		got, err := e.OnMessage(t.Context(), core.Message{Text: chunk})
		if !strings.HasPrefix(wanted[i], "true") {
			raised++
		}
		if err != nil || normal(hints.ReplaceAllString(got.Text, "")) != normal(wanted[i]) {
			t.Errorf("%s\nlua5.1: %s\nscript: %s\nerror: %v", chunk, wanted[i], got.Text, err)
			wrong++
		}
		if wrong == 10 {
			t.FailNow()
		}
	}
	if raised > len(chunks)/2 {
		t.Errorf("%d of %d chunks only raise an error, which proves little", raised, len(chunks))
	}
}

func TestGeneratedLuaGivesWhatLua51Gives(t *testing.T) {
	t.Setenv("TZ", "Europe/Berlin")
	for name, write := range map[string]func(*writer) string{
		"programs": (*writer).program, "patterns": (*writer).search, "numbers": (*writer).conversion,
		"slices": (*writer).slicing, "dates": (*writer).date,
	} {
		t.Run(name, func(t *testing.T) {
			w := &writer{Rand: rand.New(rand.NewPCG(*luaSeed, 0))}
			chunks := make([]string, *luaCases)
			for i := range chunks {
				chunks[i] = write(w)
			}
			compareWithLua(t, chunks, func(text string) string { return variableNames.ReplaceAllString(text, "$1") })
		})
	}
}

// Here the errors must agree to the letter.
func TestWrittenLuaGivesWhatLua51Gives(t *testing.T) {
	var chunks []string
	for line := range strings.Lines(testkit.Read(t, "testdata", "chunks.txt")) {
		if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "--") {
			chunks = append(chunks, line)
		}
	}
	chunks = append(chunks, fmt.Sprintf("local t = { %s 'end' } return #t, t[25551], t[30001]", strings.Repeat("7, ", 30000)))
	compareWithLua(t, chunks, func(text string) string { return text })
}
