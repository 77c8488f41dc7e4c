package scripts

import (
	"io"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func rehearse(t *testing.T, script, transcript string) *product.Process {
	folder := t.TempDir()
	testkit.Write(t, folder, "a.lua", script)
	testkit.Write(t, folder, "a.txt", strings.ReplaceAll(transcript, "; ", "\n"))
	return product.Start(t, folder, nil, "script", "test", "a.lua")
}

func onLink(body string) string { return "sitor.on('link', function(link)\n" + body + "\nend)\n" }

func TestDialogues(t *testing.T) {
	const keeper = "sitor.on('message', function(msg) sitor.log('stored', (msg.text:gsub('\\n', '/'))) end)"
	for name, c := range map[string][2]string{
		"type-ahead is read line by line": {
			onLink(`local a, b, c = link:read_line(), link:read_line(), link:read_line(); link:write_line(c, b, a)`), "> 1; > 2; > 3 +?; < 321; closed"},
		"a question passes over what came before, which is stored": {
			onLink(`link:write_line(link:ask("Q"))`) + keeper, "> EARLY +?; < Q; >; > LATE +?; < LATE; closed; log stored EARLY"},
		"an empty turn is an empty answer": {onLink(`link:write_line("(", link:ask("Q"), ")")`), "< Q; > +?; < ()"},
		"a caller waits for the queued broadcasts": {
			`sitor.on("start", function() for i = 1, 4 do sitor.broadcast{ text = ("QST " .. i .. " "):rep(60) } end end)` + onLink(`link:write_line("HI")`), "call 364775427; < HI"},
		"a time-out":                          {onLink(`link:write_line(select(2, link:ask("Q", 5)))`), "< Q; < TIMEOUT; closed"},
		"a caller that goes":                  {onLink(`sitor.log(link:ask("Q"))`), "< Q; hangup; log nil closed"},
		"the answer-back":                     {onLink(`link:write_line(link:who_are_you(), " ", link:read_line())`), "> AHEAD; < 364775427 AHEAD"},
		"text stays text":                     {onLink(`link:write("A+"); link:write_line("?B")`), "< A+ ?B; closed"},
		"hanging up":                          {onLink(`link:write_line("BYE"); link:hang_up(); sitor.log(link:read_line())`), "< BYE; closed; log nil closed"},
		"a handler passes":                    {onLink(`return false`) + onLink(`link:write_line(link.peer, " ", link.called)`), "< 364775427 002320204"},
		"a handler that passes loses nothing": {onLink(`link:read_line(); return false`) + keeper, "> ONE; > TWO +?; log stored ONE/TWO"},
		"handing over twice":                  {onLink(`link:write_line("GO"); link:hand_over(); link:hand_over(); link:write_line(link:read_line()); link:write_line(link:read_line())`), "< GO; > A +?; < A; > B +?; < B"},
		"a refusal": {
			"sitor.on('call', function(call) return call.peer ~= '364775427' end)" + onLink(`link:write_line("IN")`),
			"call 364775427; closed; log call refused; call 002111240; < IN"},
		"an error loses nothing": {
			onLink(`link:read_line(); link:ask("Q"); error("oops")`) + keeper, "> ONE; > TWO +?; < Q; > THREE +?; log a.lua:2: oops; log stored ONE/TWO/THREE"},
		"every link is logged": {
			onLink(`link:write_line("HI")`), "> HELLO +?; < HI; closed; log link ended*peer=364775427*sent=3 received=6 repeats=0*outcome=hung-up"},
		"a link kept too long": {
			onLink(`kept = link`) + "sitor.every(99, function() sitor.log(pcall(kept.write, kept, 'X')) end)", "closed; timers; log can no longer be used"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rehearse(t, c[0], c[1]).Succeeds()
		})
	}
}

func TestAFailingTranscriptSaysWhere(t *testing.T) {
	hello := onLink(`link:write_line("HELLO")`)
	rehearse(t, hello, "with [[radio]]; with audio = 'exec:true'; < HELLO").Fails("cannot add a radio")
	rehearse(t, hello, "# note; < GOODBYE").Fails(`a.txt:2: expected "GOODBYE", but the station said "HELLO"`)
	rehearse(t, hello, "with memory = 1; closed").Fails("in a `with` line: unknown key")
	rehearse(t, hello, "expect HELLO").Fails("a.txt:1: a line cannot start")
	rehearse(t, onLink(`link.write("X")`), "> HI +?").Fails("a.lua:2: write link:write(...), with a colon")
}

func TestTryingAScriptThroughAPipe(t *testing.T) {
	try := product.Start(t, testkit.Root(), strings.NewReader("+?ADA+?"), "script", "try", "--speed", "30", "examples/scripts/hello.lua")
	testkit.Equal(t, try.Succeeds(), "HELLO. YOUR NAME?\nTHANKS ADA. 73\n")
	testkit.Contains(t, try.Err.String(), "sent mail:me@example.org A call from ADA")
}

func TestALinkFinishesOnTheVersionItBeganWith(t *testing.T) {
	folder, air := t.TempDir(), product.Air(t, "--speed", "10")
	version := func(name string) string {
		return onLink(`link:ask("Q", 600); link:write_line("`+name+`")`) + "sitor.on('stop', function() sitor.log('" + name + " stops') end)"
	}
	testkit.Write(t, folder, "a.lua", version("ONE"))
	run := product.Station(t, folder, air, "[[script]]\npath = 'a.lua'")
	input, typing := io.Pipe()
	call := product.Start(t, "", input, append([]string{"call", "1234"}, air...)...)
	call.Out.Await(t, "Q")

	testkit.Write(t, folder, "a.lua", version("TWO"))
	run.Err.Await(t, "script reloaded")
	testkit.Write(t, folder, "a.lua", "\n\nif then")
	run.Err.Await(t, `the old version goes on" extension=a.lua error="a.lua:3: syntax error`)
	_, _ = io.WriteString(typing, "A+?")
	testkit.Must(t, typing.Close())
	testkit.Equal(t, call.Succeeds(), "Q\nONE\n")
	run.Err.Await(t, "ONE stops")
	testkit.Equal(t, product.OnAir(t, air, "call 1234", "+?A+?").Succeeds(), "Q\nTWO\n")
}

func TestRunawayScriptsCostALinkNoCycle(t *testing.T) {
	folder, air := t.TempDir(), product.Air(t, "--speed", "20", "--snr", "20")
	config := "[[route]]\nkind = 'text'\nto = 'mail:a@example.org'\n"
	runaways := []string{`while true do end`, `local s = ("x"):rep(2^32)`, `t = {}; t[1e7] = 1; for i = 1, 1e9 do t[i] = { i } end`, `("a"):rep(3000):find(".-.-.-.-.-b")`}
	for i, runaway := range runaways {
		name := string(rune('a'+i)) + ".lua"
		testkit.Write(t, folder, name, "sitor.on('message', function(msg) "+runaway+" end)")
		config += "[[script]]\npath = '" + name + "'\n"
	}
	testkit.Write(t, folder, "good.lua", onLink(`sitor.submit{ text = "X" }; repeat local line = link:read_line() until line == "END"; link:write_line("WHOLE")`))
	run := product.Station(t, folder, air, config+"[[script]]\npath = 'good.lua'")
	call := product.OnAir(t, air, "call 002320204 --id 364775427", testkit.Traffic(1, 900)+"END+?")
	testkit.Equal(t, call.Succeeds(), "WHOLE\n")
	testkit.Contains(t, call.Err.String(), " 0 repeats")
	run.Err.Await(t, "msg=delivered")
	for _, name := range []string{"a", "b", "c", "d"} {
		testkit.Contains(t, run.Err.String(), `msg="hook failed" extension=`+name+".lua hook=message")
	}
}

func TestAScriptCallsBroadcastsAndTunes(t *testing.T) {
	folder, air, rig := t.TempDir(), product.Air(t, "--speed", "40"), testkit.StartRig(t, testkit.FreeAddress(t))
	talked := product.OnAir(t, air, "answer --id W1AW", "FINE\n")
	written := product.OnAir(t, air, "answer --id NNML", "")
	testkit.Write(t, folder, "a.lua", `sitor.on("start", function()
		assert(sitor.tune{ frequency = 7036000, mode = "usb" })
		sitor.call{ to = "W1AW", talk = function(link)
			sitor.log("heard", link:ask("HOW ARE YOU?"))
			sitor.call{ to = "NNML", text = "A NOTE" }
			sitor.call{ to = "NONE", talk = print, failed = function(why) sitor.log("failed:", why) end }
			sitor.broadcast{ navtex = "XA01", text = "NNNN" }
		end }
	end)`)
	run := product.Station(t, folder, air, "rig = '"+rig.Address+"'\n[[script]]\npath = 'a.lua'")
	testkit.Equal(t, talked.Succeeds(), "HOW ARE YOU?\n")
	testkit.Equal(t, written.Succeeds(), "A NOTE\n")
	product.OnAir(t, air, "answer --id IDLE", "") // so that the air keeps its speed
	for _, line := range []string{"heard FINE", "failed: no answer", "to=navtex:XA01@hf"} {
		run.Err.Await(t, line)
	}
	testkit.Equal(t, rig.Ask("f"), "7036000")
}
