package main

import (
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// An api is a client of a station's console.
type api struct {
	t       testing.TB
	address string
}

// request takes headers as names and values.
func (a api) request(method, path, body string, headers ...string) (int, string) {
	a.t.Helper()
	request, err := http.NewRequestWithContext(a.t.Context(), method, "http://"+a.address+path, strings.NewReader(body))
	testkit.Must(a.t, err)
	for i := 0; i < len(headers); i += 2 {
		if request.Header.Set(headers[i], headers[i+1]); headers[i] == "Host" {
			request.Host = headers[i+1]
		}
	}
	response, err := http.DefaultClient.Do(request)
	testkit.Must(a.t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	testkit.Must(a.t, err)
	return response.StatusCode, string(content)
}

func (a api) get(path string) string {
	a.t.Helper()
	_, content := a.request(http.MethodGet, path, "")
	return content
}

func (a api) post(path, body string, status int, parts ...string) {
	a.t.Helper()
	got, content := a.request(http.MethodPost, path, body)
	if testkit.Contains(a.t, content, parts...); got != status {
		a.t.Fatalf("POST %s: %d %s", path, got, content)
	}
}

func (a api) await(path, text string) {
	a.t.Helper()
	testkit.Eventually(a.t, text+" in "+path, func() bool { return strings.Contains(a.get(path), text) })
}

func (a api) metric(name string) float64 {
	_, rest, _ := strings.Cut(a.get("/metrics"), "\n"+name+" ")
	text, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.ParseFloat(text, 64)
	testkit.Must(a.t, err)
	return value
}

// stream follows the events until the test ends.
func (a api) stream() *testkit.Buffer {
	request, err := http.NewRequestWithContext(a.t.Context(), http.MethodGet, "http://"+a.address+"/api/events", nil)
	testkit.Must(a.t, err)
	events := new(testkit.Buffer)
	go func() {
		if response, err := http.DefaultClient.Do(request); err == nil {
			defer response.Body.Close()
			_, _ = io.Copy(events, response.Body)
		}
	}()
	events.Await(a.t, "event: status")
	return events
}

func TestNoOtherPageOrNameCanDriveTheConsole(t *testing.T) {
	t.Parallel()
	const token = "0123456789abcdef"
	open, guarded := api{t, testkit.FreeAddress(t)}, api{t, testkit.FreeAddress(t)}
	runStation(t, t.TempDir(), "[web]\nlisten = '"+open.address+"'\n")
	runStation(t, t.TempDir(), "[web]\nlisten = '"+guarded.address+"'\ntoken = '"+token+"'\nhosts = 'radio.example'\n")
	bearer := []string{"Authorization", "Bearer " + token}
	for _, c := range []struct {
		api
		path    string
		headers []string
		want    int
	}{
		{open, "/api/status", []string{"Origin", "http://" + open.address}, 200},
		{open, "/api/status", []string{"Origin", "http://evil.example"}, 403},
		{open, "/api/status", []string{"Origin", "http://127.0.0.1:1"}, 403},
		{open, "/api/status", []string{"Origin", "null"}, 403},
		{open, "/api/events", []string{"Sec-Fetch-Site", "same-site"}, 403},
		{open, "/", []string{"Sec-Fetch-Site", "cross-site"}, 200},
		{open, "/api/status", []string{"Host", "evil.example", "Origin", "http://evil.example"}, 403},
		{guarded, "/api/status", nil, 401},
		{guarded, "/api/events", nil, 401},
		{guarded, "/metrics", []string{"Authorization", "Bearer wrong"}, 401},
		{guarded, "/healthz", nil, 200},
		{guarded, "/api/status", append([]string{"Host", "radio.example"}, bearer...), 200},
		{guarded, "/api/status", append([]string{"Host", "evil.example"}, bearer...), 403},
	} {
		if got, _ := c.request(http.MethodGet, c.path, "", c.headers...); got != c.want {
			t.Errorf("%s %v: %d", c.path, c.headers, got)
		}
	}
	got, _ := open.request(http.MethodPost, "/api/transmitting", `{"stopped": true}`, "Origin", "http://evil.example")
	testkit.Equal(t, got, 403)
	guarded.post("/api/transmitting", `{"stopped": true}`, 401)
	folder := t.TempDir()
	testkit.Write(t, folder, "station.toml", "[web]\nlisten = '0.0.0.0:1'\n")
	product.Start(t, folder, nil, "run").Fails("station.toml:2", "needs a token")
}

func TestOneControlStopsAllTransmittingUntilItIsLifted(t *testing.T) {
	t.Parallel()
	air := product.Air(t, "--speed", "20")
	station, other := startTNC(t, air, "1234", ""), startTNC(t, air, "5678", "")
	heard := other.stream()
	station.post("/api/radios/hf/broadcast", `{"navtex": "ED01", "text": "`+strings.Repeat("MAN OVERBOARD ", 30)+`END"}`, 204)
	heard.Await(t, "Broadcast at")
	station.post("/api/transmitting", `{"stopped": true}`, 204)
	heard.Await(t, "Signal lost")
	testkit.Equal(t, station.metric(`sitorgate_keyed{radio="hf"}`), 0)
	station.post("/api/radios/hf/call", `{"to": "5678"}`, 409, "has been stopped")
	other.post("/api/radios/hf/call", `{"to": "1234"}`, 204)
	heard.Await(t, "no answer")

	other.await("/api/status", "Search and rescue: NAVTEX ED01")
	for _, n := range []*tnc{station, other} {
		kill(t, n.Process)
		n.Process = product.Start(t, n.folder, nil, "run")
		n.Err.Await(t, "listening")
	}
	testkit.Contains(t, station.get("/api/status")+station.get("/api/queue"), `"stopped":true`, `"attempts":0`)
	testkit.Contains(t, other.get("/api/status"), "Search and rescue: NAVTEX ED01")
	other.post("/api/alarms/1/clear", "", 204)
	testkit.Contains(t, other.get("/api/status"), `"alarms":[]`)
	station.post("/api/transmitting", `{"stopped": false}`, 204)
	other.await("/api/messages?station=e&subject=D&q=overboard+end", `END\nNNNN`)
	testkit.Equal(t, other.get("/api/messages?subject=AB"), "[]\n")
}

func TestTheOperatorAnswersAShipAndWorksTheQueue(t *testing.T) {
	t.Parallel()
	console := api{t, testkit.FreeAddress(t)}
	c := startCoast(t, t.TempDir(), "", "relay = 'smtp://"+testkit.FreeAddress(t)+"'\n[web]\nlisten = '"+console.address+"'\n")
	events := console.stream()
	ship := product.OnAir(t, c.air, "call "+shipCall, "+?OPR+?IS THE PORT OPEN+?THANKS NNNN+?EMAIL A(AT)B.EXAMPLE+?HELLO NNNN+?BRK+")
	events.Await(t, `"peer":"UFGE","outgoing":false,"operator":"ringing"`)
	console.post("/api/radios/hf/tune", `{"centre": 1000}`, 409, "has a link")
	console.post("/api/radios/hf/answer", "", 204)
	console.post("/api/radios/hf/send", `{"text": "Open until 1800"}`, 204)
	testkit.Contains(t, ship.Succeeds(), "GA TEXT", "OPEN UNTIL 1800")

	console.await("/api/queue", `"attempts":1`)
	status, _ := console.request(http.MethodGet, "/healthz", "")
	testkit.Equal(t, status, 503)
	testkit.Equal(t, console.metric(`sitorgate_healthy{kind="bridge",name="mail"}`)+10*console.metric(`sitorgate_healthy{kind="script",name="coast"}`), 10)
	console.post("/api/deliveries/1/retry", "", 204)
	console.await("/api/deliveries/1", `"attempts":2`)
	console.post("/api/deliveries/1/cancel", "", 204)
	console.post("/api/deliveries/1/cancel", "", 409, "already cancelled")
	console.post("/api/deliveries/99/cancel", "", 404)
	console.post("/api/radios/hf/call", `{"too": "1234"}`, 400, "unknown field")
	testkit.Contains(t, console.get("/api/log")+console.get("/api/mailboxes"), "link ended", `{"name":"UFGE","count":0,"waiting":[]}`)
}
