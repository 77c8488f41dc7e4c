package position

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"

	"github.com/coder/websocket"

	"github.com/sitorgate/sitorgate/core"
)

const (
	positionPath = "navigation.position"
	qualityPath  = "navigation.gnss.methodQuality"
	subscription = `{"context":"vessels.self","subscribe":[{"path":"` + positionPath + `"},{"path":"` + qualityPath + `"}]}`
)

// unmeasured are the values of qualityPath with which a server still passes on a position.
var unmeasured = []string{"no GPS", "Estimated (DR) mode", "Manual input", "Simulator mode", "Error"}

// A signalKFeed reads a server's stream of deltas. The server starts it with the last position that it had, however old.
type signalKFeed struct {
	ctx     context.Context
	conn    *websocket.Conn
	pending []reading
	void    map[string]bool // by source: its latest quality is unmeasured
}

func openSignalK(ctx context.Context, c Config) (feed, error) {
	client := &http.Client{
		Transport:     &http.Transport{DialContext: new(net.Dialer).DialContext, TLSClientConfig: c.TLS, DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	header := http.Header{}
	if c.Token != "" {
		header.Set("Authorization", "Bearer "+c.Token)
	}
	opening, cancel := context.WithTimeout(ctx, connectLimit)
	defer cancel()
	if err := checkAccess(opening, client, c.Address, header); err != nil {
		return nil, err
	}
	//nolint:bodyclose // Dial closes it
	conn, _, err := websocket.Dial(opening, c.Address+"/signalk/v1/stream?subscribe=none", &websocket.DialOptions{HTTPClient: client, HTTPHeader: header})
	if err != nil {
		return nil, fmt.Errorf("it has no Signal K stream: %w; check the URL", err)
	}
	if err := conn.Write(opening, websocket.MessageText, []byte(subscription)); err != nil {
		return nil, errors.Join(errNoConnection(err), conn.CloseNow())
	}
	return &signalKFeed{ctx: ctx, conn: conn, void: map[string]bool{}}, nil
}

// checkAccess asks by HTTP, since the stream lets in a client that may not read, and then tells it nothing.
func checkAccess(ctx context.Context, client *http.Client, server string, header http.Header) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, server+"/signalk/v1/api/vessels/self/navigation/position", nil)
	if err != nil {
		return err
	}
	request.Header = header
	response, err := client.Do(request)
	if err != nil {
		return errNoConnection(errors.Unwrap(err))
	}
	defer response.Body.Close()
	if elsewhere := response.Header.Get("Location"); elsewhere != "" {
		return fmt.Errorf("the server redirects to %.200q: give its own URL", elsewhere)
	}
	if response.StatusCode == http.StatusUnauthorized || response.StatusCode == http.StatusForbidden {
		return fmt.Errorf("the server refuses access (HTTP status %d): give a `token` that is still valid", response.StatusCode)
	}
	return nil
}

func (f *signalKFeed) Close() error { return f.conn.CloseNow() }

func (f *signalKFeed) next() (reading, error) {
	for len(f.pending) == 0 {
		_, message, err := f.conn.Read(f.ctx)
		if err != nil {
			return reading{}, err
		}
		f.pending = f.readDelta(message)
	}
	r := f.pending[0]
	f.pending = f.pending[1:]
	return r, nil
}

type delta struct {
	Updates []struct {
		Source    string `json:"$source"`
		Timestamp string `json:"timestamp"`
		Values    []struct {
			Path  string          `json:"path"`
			Value json.RawMessage `json:"value"`
		} `json:"values"`
	} `json:"updates"`
}

func (f *signalKFeed) readDelta(message []byte) (readings []reading) {
	var d delta
	if json.Unmarshal(message, &d) != nil {
		return nil
	}
	for _, update := range d.Updates {
		// An update's quality is that of its position, whichever comes first.
		for _, change := range update.Values {
			if change.Path == qualityPath {
				f.noteQuality(update.Source, change.Value)
			}
		}
		for _, change := range update.Values {
			if change.Path != positionPath {
				continue
			}
			r := reading{series: update.Source, stamp: update.Timestamp}
			if r.position, r.void = readPosition(change.Value); f.void[update.Source] {
				r.void = receiverHasNoFix
			}
			readings = append(readings, r)
		}
	}
	return readings
}

func (f *signalKFeed) noteQuality(source string, value json.RawMessage) {
	var quality string
	if json.Unmarshal(value, &quality) != nil || !slices.Contains(unmeasured, quality) {
		delete(f.void, source)
	} else if len(f.void) < mostSeries {
		f.void[source] = true
	}
}

func readPosition(value json.RawMessage) (_ core.Position, void string) {
	var given struct{ Latitude, Longitude *float64 }
	if json.Unmarshal(value, &given) != nil || given.Latitude == nil || given.Longitude == nil {
		return core.Position{}, receiverHasNoFix
	}
	return core.Position{Latitude: *given.Latitude, Longitude: *given.Longitude}, ""
}
