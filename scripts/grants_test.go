package scripts

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestHeadersURLsNullsAndTimes(t *testing.T) {
	t.Setenv("TZ", "Asia/Tokyo")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header()["X-Seen"] = []string{r.URL.Path, r.URL.Query().Get("a b")}
	}))
	defer server.Close()
	evaluate(t, Config{HTTP: []string{server.URL}}, [][2]string{
		{`return sitor.http{ url = "` + server.URL + `/" .. sitor.url.escape("a b?#") .. "?" .. sitor.url.query{ ["a b"] = "1+1&x=%" } }.headers["X-SEEN"]`, "/a b?#, 1+1&x=%"},
		{`return sitor.url.escape("é ~/"), select(2, sitor.url.unescape("%zz"))`, "%C3%A9%20~%2F invalid URL escape"},
		{`return sitor.json.encode(sitor.json.decode('{"a":[null,1,null],"b":null}', sitor.json.null))`, `{"a":[null,1,null],"b":null}`},
		{`return sitor.json.decode(('{"a": null}'):gsub(" ", "")).a == nil, sitor.json.null`, "true null"},
		{`return sitor.json.encode{ [518000] = "x", [490] = 0.1 + 0.2 }`, `{"490":0.30000000000000004,"518000":"x"}`},
		{`local all = {}
		  for i, text in ipairs{ "2026-03-01T06:30:00Z", "2026-03-01 06:30", "2026-03-01t09:30:00.5+03:00", "2026-03-01 06:30:00 UTC", "20260301T063000Z",
		    "Sun, 01 Mar 2026 06:30:00 GMT", "Sun, 1 Mar 2026 01:30 -0500 (EST)", "2026-03-01 07:30:00 +0100", "010630 UTC MAR 26", "010630Z MAR 2026" } do
		    all[i] = assert(sitor.parse_time(text)) - 1772346600
		  end
		  return "<" .. table.concat(all) .. ">"`, "<0000000000>"},
		{`return sitor.url.query{ [5] = "\255", a = 1 }`, "5=%FF&a=1"},
		{`return "length", #sitor.json.decode("[1,2,3,null,5,6,7,null]")`, "length 7"},
		{`return sitor.parse_time("2026-02-30")`, "nil"},
		{`return sitor.parse_time("Sun, 01 Mar 2026 06:30:00 EST")`, "is not a time"},
	})
}

func TestCommandsHaveTheirOwnMemoryAndNeverLoseOutputSilently(t *testing.T) {
	sh := func(line string) string { return `sitor.run{ command = "sh", args = { "-c", "` + line + `" } }` }
	own := strings.TrimSpace(testkit.Output(t, "sh", "-c", "ulimit -d"))
	evaluate(t, Config{Commands: []string{"sh"}}, [][2]string{
		{"return " + sh("ulimit -d") + ".output", own},
		{"return " + sh("head -c 2000000 /dev/zero; exit 3"), "nil sh was stopped: its output is larger than the limit"},
		{"return " + sh("yes; sleep 60"), "its output is larger"},
		{"return " + sh("echo part; sleep 30 &"), "its output may be cut"},
		{"return " + sh("echo part; sleep 30 & exit 1"), "its output may be cut"},
		{`return sitor.run{ command = "sh", args = { "-c", "echo $#$2", "sh", nil, "B" } }.output`, "2B"},
		{"return " + sh("echo part; kill -9 $$"), "nil sh did not finish: signal: killed"},
	})
}

func TestAWrittenFileIsNeverSeenInPart(t *testing.T) {
	folder := t.TempDir()
	const size = 200000
	target := testkit.Write(t, folder, "real/state", strings.Repeat("a", size))
	testkit.Must(t, os.Chmod(target, 0o604))
	testkit.Must(t, os.Symlink("real/state", filepath.Join(folder, "state")))
	e := start(t, Config{Files: folder, Timeout: longTimeout}, `sitor.on("message", function(msg)
		for i = 1, 50 do assert(sitor.files.write("state", tostring(i % 10):rep(200000))) end
		msg.text = select(2, sitor.files.write("../out", "")) .. select(2, sitor.files.write("real", ""))
	end)`)
	done := make(chan core.Message, 1)
	go func() {
		got, _ := e.OnMessage(t.Context(), core.Message{})
		done <- got
	}()
	for len(done) == 0 {
		testkit.Equal(t, len(testkit.Read(t, target)), size)
	}
	testkit.Contains(t, (<-done).Text, "escapes", "is a directory")
	info, err := os.Stat(target)
	testkit.Must(t, err)
	left, _ := os.ReadDir(filepath.Dir(target))
	testkit.Equal(t, [3]int{int(info.Mode().Perm()), len(left), int(testkit.Read(t, target)[0])}, [3]int{0o604, 1, '0'})
}
