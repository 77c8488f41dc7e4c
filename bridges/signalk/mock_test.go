package signalk

import (
	"context"
	"encoding/json"
	"flag"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/coder/websocket"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

var (
	realServer = flag.String("signalk", "", "the URL of a real Signal K server, with security on and reading not open, to use in place of the mock")
	realToken  = flag.String("signalk.token", "", "a token of that server's, for a user who may read and write")
)

const mockToken = "read-and-write"

// A mock answers as signalk-server 2.23 does with security on.
type mock struct {
	t       *testing.T
	address string
	stop    func()

	mutex         sync.Mutex
	noProvider    bool
	ignoresDeltas bool
	resources     map[string]map[string]json.RawMessage // which outlast a restart
	notifications map[string]map[string]json.RawMessage // which do not
	writes        int
}

func startMock(t *testing.T) *mock {
	m := &mock{t: t, address: testkit.FreeAddress(t), resources: map[string]map[string]json.RawMessage{"notes": {}, "regions": {}}}
	m.start()
	t.Cleanup(func() { m.stop() })
	return m
}

func (m *mock) config() Config { return Config{Server: "http://" + m.address, Token: mockToken} }

// anyServer is for a test that the real server must pass too.
func anyServer(t *testing.T) Config {
	if *realServer != "" {
		return Config{Server: *realServer, Token: *realToken}
	}
	return startMock(t).config()
}

func (m *mock) locked(do func()) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	do()
}

func (m *mock) start() {
	m.locked(func() { m.notifications = map[string]map[string]json.RawMessage{} })
	ctx, cancel := context.WithCancel(context.Background())
	mux := http.NewServeMux()
	mux.HandleFunc("GET /signalk", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `{"server":{"version":"2.23.0"}}`)
	})
	mux.HandleFunc("GET /signalk/v1/stream", func(w http.ResponseWriter, r *http.Request) { m.stream(ctx, w, r) })
	mux.HandleFunc("GET /signalk/v1/api/vessels/self/notifications/{name}", m.listNotifications)
	mux.HandleFunc("GET /signalk/v2/api/resources/{kind}", m.resource)
	mux.HandleFunc("/signalk/v2/api/resources/{kind}/{id}", m.resource)
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", m.address)
	testkit.Must(m.t, err)
	server := &httptest.Server{Listener: listener, Config: &http.Server{Handler: mux}}
	server.Start()
	m.stop = func() {
		cancel()
		server.Close()
	}
}

func mayWrite(r *http.Request) bool { return r.Header.Get("Authorization") == "Bearer "+mockToken }

var version4 = regexp.MustCompile(`^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$`)

func (m *mock) resource(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	m.mutex.Lock()
	defer m.mutex.Unlock()
	held, id := m.resources[r.PathValue("kind")], r.PathValue("id")
	switch {
	case held == nil || m.noProvider:
		w.WriteHeader(http.StatusNotFound)
	case r.Method == http.MethodGet:
		_ = json.NewEncoder(w).Encode(held)
	case !mayWrite(r):
		w.WriteHeader(http.StatusForbidden)
	case r.Method == http.MethodDelete && held[id] == nil:
		w.WriteHeader(http.StatusNotFound)
	case r.Method == http.MethodDelete:
		delete(held, id)
		m.writes++
	case !version4.MatchString(id) || !isValid(r.PathValue("kind"), body):
		w.WriteHeader(http.StatusBadRequest)
	default:
		held[id] = append([]byte(`{"timestamp":"2027-01-02T12:00:00.000Z","$source":"resources-provider",`), body[1:]...)
		m.writes++
	}
}

func isValid(kind string, body []byte) bool {
	var r struct {
		Position *core.Position
		Feature  struct{ Geometry struct{ Type string } }
	}
	return json.Unmarshal(body, &r) == nil && (kind == "notes" && r.Position != nil || kind == "regions" && strings.HasSuffix(r.Feature.Geometry.Type, "Polygon"))
}

func (m *mock) listNotifications(w http.ResponseWriter, r *http.Request) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	switch branch := m.notifications[r.PathValue("name")]; {
	case !mayWrite(r):
		w.WriteHeader(http.StatusUnauthorized)
	case branch == nil:
		w.WriteHeader(http.StatusNotFound)
	default:
		_ = json.NewEncoder(w).Encode(branch)
	}
}

func (m *mock) stream(ctx context.Context, w http.ResponseWriter, r *http.Request) {
	conn, err := websocket.Accept(w, r, nil)
	if err != nil {
		return
	}
	defer func() { _ = conn.CloseNow() }()
	conn.SetReadLimit(-1)
	_ = conn.Write(ctx, websocket.MessageText, []byte(`{"name":"signalk-server","version":"2.23.0"}`))
	for _, message, err := conn.Read(ctx); err == nil; _, message, err = conn.Read(ctx) {
		var d delta
		if json.Unmarshal(message, &d) == nil && mayWrite(r) {
			m.locked(func() { m.apply(d.Updates[0]) })
		}
	}
}

func (m *mock) apply(u update) {
	for i := 0; i < len(u.Values) && !m.ignoresDeltas; i++ {
		path := strings.Split(u.Values[i].Path, ".")
		if m.notifications[path[1]] == nil {
			m.notifications[path[1]] = map[string]json.RawMessage{}
		}
		value, _ := json.Marshal(u.Values[i].Value)
		m.notifications[path[1]][path[2]] = []byte(`{"meta":{},"value":` + string(value) + `}`)
		m.writes++
	}
}

// With -signalk, this shows that the mock is true to the real server.
func TestTheServersAnswers(t *testing.T) {
	config := anyServer(t)
	const id, note = "/0a0a0a0a-1111-4111-8111-111111111111", `{"name":"x","position":{"latitude":1,"longitude":2}}`
	for _, step := range []struct {
		token, method, path, body string
		want                      int
	}{
		{"", "PUT", resourcesPath + "notes" + id, note, 403},
		{"", "DELETE", resourcesPath + "notes" + id, "", 403},
		{"", "GET", resourcesPath + "notes", "", 200},
		{"", "GET", "/signalk/v1/api/vessels/self/notifications/nobody", "", 401},
		{config.Token, "GET", "/signalk/v1/api/vessels/self/notifications/nobody", "", 404},
		{config.Token, "GET", resourcesPath + "unprovided", "", 404},
		{config.Token, "PUT", resourcesPath + "notes" + strings.Replace(id, "-4", "-5", 1), note, 400},
		{config.Token, "PUT", resourcesPath + "notes" + id, `{"name":"no place"}`, 400},
		{config.Token, "PUT", resourcesPath + "regions" + id, `{"feature":{"type":"Feature","geometry":{"type":"LineString","coordinates":[[1,2],[3,4]]}}}`, 400},
		{config.Token, "PUT", resourcesPath + "notes" + id, note, 200},
		{config.Token, "DELETE", resourcesPath + "notes" + id, "", 200},
		{config.Token, "DELETE", resourcesPath + "notes" + id, "", 404},
	} {
		request, err := http.NewRequestWithContext(t.Context(), step.method, config.Server+step.path, strings.NewReader(step.body))
		testkit.Must(t, err)
		if request.Header.Set("Content-Type", "application/json"); step.token != "" {
			request.Header.Set("Authorization", "Bearer "+step.token)
		}
		response, err := http.DefaultClient.Do(request)
		testkit.Must(t, err)
		if testkit.Must(t, response.Body.Close()); response.StatusCode != step.want {
			t.Errorf("%s %s %s: got %d, want %d", step.method, step.path, step.body, response.StatusCode, step.want)
		}
	}
}
