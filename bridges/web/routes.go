package web

import (
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"strings"
)

// These patterns take the GET requests that no route does.
const pagePattern, apiPattern = "GET /", "GET /api/"

func (c *Console) routes() http.Handler {
	mux := http.NewServeMux()
	unrouted := refuseUnrouted(mux)
	mux.Handle("/", unrouted)
	mux.Handle(apiPattern, unrouted)
	mux.Handle(pagePattern, servePage(unrouted))
	mux.HandleFunc("GET /healthz", c.healthz)
	mux.Handle("GET /metrics", c.metrics.handler)

	// A route takes only the query parameters that are named here.
	route := func(pattern string, handler http.HandlerFunc, parameters ...string) {
		mux.Handle(pattern, checkQuery(handler, parameters))
	}
	route("GET /api/events", c.events, "spectrum")
	route("POST /api/login", c.login)

	route("GET /api/status", reading(func(*http.Request) (status, error) { return c.status() }))
	route("GET /api/messages", reading(c.messages), "q", "kind", "station", "subject", "before", "limit")
	route("GET /api/messages/{id}", reading(c.message))
	route("GET /api/heard", reading(c.heard), "days")
	route("GET /api/warnings", c.warningsAsGeoJSON)
	route("GET /api/warnings.gpx", c.warningsAsGPX)
	route("GET /api/ships", reading(c.ships))
	route("GET /api/mailboxes", reading(c.mailboxes))
	route("GET /api/queue", reading(c.queue), "state", "limit")
	route("GET /api/deliveries/{id}", reading(c.delivery))
	route("GET /api/log", reading(c.logEntries), "limit")

	route("POST /api/ships/{ship}/write", creating(c.writeToShip))
	route("POST /api/messages/{id}/reply", creating(c.replyToShip))
	route("POST /api/deliveries/{id}/retry", doing(c.retry))
	route("POST /api/deliveries/{id}/cancel", doing(c.cancel))
	route("POST /api/alarms/clear", doing(c.clearAlarms))
	route("POST /api/alarms/{id}/clear", doing(c.clearAlarm))
	route("POST /api/transmitting", doing(c.setTransmitting))
	route("POST /api/radios/{radio}/tune", onRadio(c, c.tune))
	route("POST /api/radios/{radio}/call", onRadio(c, c.call))
	route("POST /api/radios/{radio}/send", onRadio(c, c.send))
	route("POST /api/radios/{radio}/break-in", onRadio(c, c.breakIn))
	route("POST /api/radios/{radio}/hang-up", onRadio(c, c.hangUp))
	route("POST /api/radios/{radio}/broadcast", onRadio(c, c.broadcast))
	route("POST /api/radios/{radio}/answer", onRadio(c, c.answer))
	return mux
}

func isPageFile(urlPath string) bool {
	_, err := fs.Stat(page, path.Join("page", urlPath))
	return err == nil
}

func servePage(missing http.Handler) http.HandlerFunc {
	files, _ := fs.Sub(page, "page") // it is embedded
	server := http.FileServerFS(files)
	return func(w http.ResponseWriter, r *http.Request) {
		if isPageFile(r.URL.Path) {
			server.ServeHTTP(w, r)
		} else {
			missing.ServeHTTP(w, r)
		}
	}
}

// refuseUnrouted answers 404 or 405 in JSON, where the mux by itself would answer in plain text.
func refuseUnrouted(mux *http.ServeMux) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		allowed := strings.Join(methodsFor(mux, r), ", ")
		if allowed == "" {
			fail(w, notFound(fmt.Sprintf("the API has no such route as %.80q", r.URL.Path)))
			return
		}
		w.Header().Set("Allow", allowed)
		fail(w, refusal{http.StatusMethodNotAllowed, fmt.Sprintf("%.80q takes %s, not %.20s", r.URL.Path, allowed, r.Method)})
	}
}

// methodsFor returns the methods that some route takes at a request's path.
func methodsFor(mux *http.ServeMux, r *http.Request) (methods []string) {
	for _, method := range []string{http.MethodGet, http.MethodHead, http.MethodPost} {
		trial := r.Clone(r.Context())
		trial.Method = method
		_, pattern := mux.Handler(trial)
		switch pattern {
		case "/", apiPattern:
		case pagePattern:
			if isPageFile(r.URL.Path) {
				methods = append(methods, method)
			}
		default:
			methods = append(methods, method)
		}
	}
	return methods
}
