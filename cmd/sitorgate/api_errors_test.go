package main

import (
	"encoding/json"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// refuses checks that a request gets a status, and a JSON error that has some words.
func (a api) refuses(line, body string, status int, words string, headers ...string) {
	a.t.Helper()
	method, path, _ := strings.Cut(line, " ")
	got, content := a.request(method, path, body, headers...)
	var failure struct{ Error string }
	if err := json.Unmarshal([]byte(content), &failure); err != nil || got != status || !strings.Contains(failure.Error, words) {
		a.t.Errorf("%s: got %d %s, want %d %s", line, got, content, status, words)
	}
}

func TestEveryMistakeInARequestGetsAJSONError(t *testing.T) {
	t.Parallel()
	console := api{t, testkit.FreeAddress(t)}
	runStation(t, t.TempDir(), "[web]\nlisten = '"+console.address+"'\n")

	routes := regexp.MustCompile(`"((?:GET|POST) /api/[^"]+)"`).FindAllStringSubmatch(testkit.Read(t, testkit.Root(), "bridges", "web", "routes.go"), -1)
	testkit.Equal(t, len(routes) > 20, true)
	for _, route := range routes {
		line := regexp.MustCompile(`\{\w+\}`).ReplaceAllString(route[1], "1")
		method, path, _ := strings.Cut(line, " ")
		console.refuses(line+"?colour=red", "", 400, `unknown query parameter "colour"`)
		console.refuses("DELETE "+path, "", 405, "takes "+method)
		if method == http.MethodPost {
			console.refuses("GET "+path, "", 405, "takes POST, not GET")
			console.refuses(line, "{}"+strings.Repeat(" ", 256<<10), 413, "256 KiB")
			console.refuses(line, "{} {}", 400, "more text after")
		}
	}
	for query, words := range map[string]string{
		"messages?limt=5":              "takes q, kind, station, subject, before, limit",
		"status?limit=5":               "takes none",
		"messages?limit=0":             "limit must be a number from 1 to 1000",
		"messages?before=x":            "before must be",
		"messages?kind=letter":         "kind must be",
		"messages?kind=fec&kind=arq":   "give it once",
		"messages?station=518":         "station must be NAVTEX letters",
		"messages?subject=,":           "subject must be NAVTEX letters",
		"messages?q=%zz":               "cannot be read",
		"messages?kind=navtex;limit=1": "cannot be read",
		"heard?days=-1":                "days must be",
		"queue?state=lost":             "state must be",
		"log?limit=1001":               "limit must be",
		"events?spectrum=vhf":          "name of a radio",
	} {
		console.refuses("GET /api/"+query, "", 400, words)
	}
	for _, line := range []string{"GET /api", "GET /api/", "GET /api/nothing", "POST /api/nothing", "PUT /api/status/1", "GET /nothing.js"} {
		console.refuses(line, "", 404, "no such route")
	}
	for _, line := range []string{"POST /api/status", "POST /healthz", "POST /metrics", "POST /"} {
		console.refuses(line, "", 405, "takes GET")
	}
	console.refuses("GET /api/status", "", 403, "another web page", "Origin", "http://other.example")
	console.refuses("GET /api/status", "", 403, "that host name", "Host", "other.example")
	testkit.Equal(t, console.get("/api/messages?q=&kind=&station=e,*&subject=&limit="), "[]\n")
}
