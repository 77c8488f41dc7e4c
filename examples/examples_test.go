// Package examples_test runs each example in the built binary.
package examples_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

func TestMain(m *testing.M) { product.Main(m) }

func TestEachScriptPassesItsTranscript(t *testing.T) {
	scripts, _ := filepath.Glob("scripts/*.lua")
	for _, script := range append(scripts, "scripts/bbs/bbs.lua") {
		t.Run(script, func(t *testing.T) {
			t.Parallel()
			testkit.Contains(t, product.Run(t, "", "", "script", "test", script), "ok")
		})
	}
}

func answersAndMails(t *testing.T, folder, config string) {
	air := product.Air(t, "--speed", "40")
	run := product.Station(t, folder, air, config)
	testkit.Contains(t, product.OnAir(t, air, "call 1234", "+?ADA\n+?").Succeeds(), "YOUR NAME?\nTHANKS ADA. 73\n")
	run.Err.Await(t, "msg=delivered")
	mail := product.Maildir(t, folder)[0]
	testkit.Equal(t, mail.Subject+"|"+mail.Body, "A call from ADA|ADA\n")
}

func TestATenLineScriptAnswersAsksAndMails(t *testing.T) {
	folder, script := t.TempDir(), testkit.Read(t, "scripts", "hello.lua")
	if lines := strings.Count(script, "\n"); lines > 10 {
		t.Errorf("it has %d lines", lines)
	}
	testkit.Write(t, folder, "hello.lua", script)
	answersAndMails(t, folder, "[[script]]\npath = 'hello.lua'")
}

func TestANewPluginBuildsOutsideTheCheckoutAndDoesTheSame(t *testing.T) {
	folder := t.TempDir()
	product.Run(t, folder, "", "plugin", "new", "greeter")
	testkit.Output(t, "go", "-C", filepath.Join(folder, "greeter"), "test")
	testkit.Output(t, "go", "-C", filepath.Join(folder, "greeter"), "build")
	answersAndMails(t, folder, "[[plugin]]\npath = 'greeter/greeter'")
}

func TestTheADIFLogAndTheWebhook(t *testing.T) {
	var posts testkit.Buffer
	var attempts atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if attempts.Add(1) == 1 {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		_, _ = io.Copy(&posts, r.Body)
	}))
	defer server.Close()
	folder, air := t.TempDir(), product.Air(t, "--speed", "40")
	testkit.Output(t, "go", "build", "-o", folder, "./plugins/adif", "./plugins/webhook")
	run := product.Station(t, folder, air, `
		[queue]
		first_retry = "1s"
		[[plugin]]
		path = "adif"
		settings = { band = "40m" }
		[[plugin]]
		path = "webhook"
		settings.urls.office = "`+server.URL+`"
		[[route]]
		from = "3647*"
		to = ["webhook:office", "webhook:unknown"]`)
	product.OnAir(t, air, "call 002320204 --id 364775427", "ETA 1400").Succeeds()
	posts.Await(t, `{"from":"364775427","subject":"ARQ from 364775427","text":"ETA 1400"}`)
	run.Err.Await(t, `msg="delivery failed" delivery=2 to=webhook:unknown`)
	run.Err.Await(t, "link ended")
	testkit.Contains(t, testkit.Read(t, folder, "log.adi"), "<EOH>\n<CALL:9>364775427 <QSO_DATE:8>", "<BAND:3>40m <MODE:3>TOR", "8 received <EOR>")
}

func TestThePythonPlugin(t *testing.T) {
	folder, air := t.TempDir(), product.Air(t, "--speed", "40")
	testkit.Must(t, os.Chmod(testkit.Write(t, folder, "positions.py", testkit.Read(t, "plugins", "python", "positions.py")), 0o700))
	testkit.Output(t, "protoc", "-I", folder, "--python_out", folder, testkit.Write(t, folder, "plugin.proto", product.Run(t, "", "", "plugin", "proto")))
	run := product.Station(t, folder, air, "[[plugin]]\npath = 'positions.py'\n[[route]]\ntag = 'position'\nto = 'mail:chart@example.org'")
	product.OnAir(t, air, "send -", "WRECK AT 54-44.2N 014-02.9E").Succeeds()
	run.Err.Await(t, "message 1 mentions 54-44.2N 014-02.9E")
	run.Err.Await(t, "msg=delivered")
	testkit.Must(t, run.Process.Signal(syscall.SIGTERM))
	run.Succeeds()
}

func TestTheCoastStation(t *testing.T) {
	folder, air, smtp := t.TempDir(), product.Air(t, "--speed", "40"), testkit.FreeAddress(t)
	testkit.Must(t, os.CopyFS(folder, os.DirFS("coast-station")))
	free := strings.NewReplacer(`"pcm:127.0.0.1:6250"`, `"`+air[1]+"\"\nrate = 8000", "127.0.0.1:2526", smtp)
	testkit.Write(t, folder, "station.toml", free.Replace(testkit.Read(t, folder, "station.toml")))
	run := product.Start(t, folder, nil, "run")
	run.Err.Await(t, "listening")
	testkit.AwaitListener(t, smtp)
	testkit.Output(t, "swaks", "--server", smtp, "--from", "office@owner.example", "--to", "ufge@radio.example", "--body", "Call us")
	product.Run(t, folder, "", append([]string{"collect", "002320204", "--id", "364775427"}, air...)...)
	testkit.Contains(t, testkit.Read(t, folder, "inbox", "1.txt"), "Call us")
	testkit.Equal(t, product.Maildir(t, folder)[0].Subject, "Arrival")
}
