package signalk

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"
)

const (
	requestLimit = 10 * time.Second
	// mostAnswerBytes must hold everyone's notes, since the server lists them together.
	mostAnswerBytes = 64 << 20
)

var (
	errUnreachable = errors.New("cannot connect")
	errNotFound    = errors.New("the server answers 404")
)

// A server is used by one goroutine at a time. Resources go by HTTP; notifications can only go by its stream.
type server struct {
	url    string
	header http.Header
	client *http.Client
	lost   func() // is called when the server ends the stream, as it does when it restarts

	stream      *websocket.Conn
	streamEnded chan struct{}
	closing     atomic.Bool // the stream is being ended from this side
}

func newServer(config Config, lost func()) *server {
	s := &server{url: config.Server, header: http.Header{}, lost: lost}
	if config.Token != "" {
		s.header.Set("Authorization", "Bearer "+config.Token)
	}
	s.client = &http.Client{
		Transport: &http.Transport{DialContext: new(net.Dialer).DialContext, TLSClientConfig: config.TLS},
		// A redirect would turn a PUT into a GET, which would seem to succeed.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	return s
}

func (s *server) request(ctx context.Context, method, path string, body []byte) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, s.url+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header = s.header.Clone()
	request.Header.Set("Content-Type", "application/json")
	response, err := s.client.Do(request)
	if err != nil {
		return nil, unreachable(errors.Unwrap(err))
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(io.LimitReader(response.Body, mostAnswerBytes+1))
	switch {
	case err != nil:
		return nil, unreachable(err)
	case len(answer) > mostAnswerBytes:
		return nil, fmt.Errorf("the server's answer for %s is over %d MiB", path, mostAnswerBytes>>20)
	}
	return answer, s.refusal(response, answer)
}

func unreachable(cause error) error {
	return fmt.Errorf("%w: %w; check `server`, that Signal K is running there, and for https `ca_file`", errUnreachable, cause)
}

// refusal returns nil for a success.
func (s *server) refusal(response *http.Response, answer []byte) error {
	status := response.StatusCode
	isDenied := status == http.StatusUnauthorized || status == http.StatusForbidden
	switch {
	case status < http.StatusMultipleChoices:
		return nil
	case status < http.StatusBadRequest:
		return fmt.Errorf("the server redirects to %.200q: give its own URL as `server`", response.Header.Get("Location"))
	case isDenied && s.header.Get("Authorization") == "":
		return fmt.Errorf("the server has security on (HTTP status %d): give `token` or `token_file`, for a user who may read and write", status)
	case isDenied:
		return fmt.Errorf("the server refuses the token (%d): it must be still valid, and for a user who may read and write", status)
	case status == http.StatusNotFound:
		return errNotFound
	}
	return fmt.Errorf("the server answers %d: %.200q", status, answer)
}

func get[T any](ctx context.Context, s *server, path string) (value T, _ error) {
	answer, err := s.request(ctx, http.MethodGet, path, nil)
	if err == nil && json.Unmarshal(answer, &value) != nil {
		err = fmt.Errorf("its answer for %s is not Signal K's: check `server`", path)
	}
	return value, err
}

func (s *server) version(ctx context.Context) (string, error) {
	discovery, err := get[struct{ Server struct{ Version string } }](ctx, s, "/signalk")
	if errors.Is(err, errNotFound) {
		err = fmt.Errorf("%w for /signalk, so it is not Signal K: check `server` and its port", err)
	}
	return discovery.Server.Version, err
}

const resourcesPath = "/signalk/v2/api/resources/"

// resources returns everyone's, by ID. They are left unread, since another program's may have any form.
func (s *server) resources(ctx context.Context, kind resourceKind) (map[string]json.RawMessage, error) {
	held, err := get[map[string]json.RawMessage](ctx, s, resourcesPath+string(kind))
	if !errors.Is(err, errNotFound) {
		return held, err
	}
	if _, err := s.version(ctx); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%w for %s, so it has no resources provider: enable its Resources Provider plugin, with notes and regions", err, kind)
}

func (s *server) put(ctx context.Context, kind resourceKind, id string, r resource) error {
	body, err := json.Marshal(r)
	if err == nil {
		_, err = s.request(ctx, http.MethodPut, resourcesPath+string(kind)+"/"+id, body)
	}
	return err
}

func (s *server) remove(ctx context.Context, kind resourceKind, id string) error {
	_, err := s.request(ctx, http.MethodDelete, resourcesPath+string(kind)+"/"+id, nil)
	if errors.Is(err, errNotFound) {
		return nil
	}
	return err
}

// openStream does nothing if it is open.
func (s *server) openStream(ctx context.Context) error {
	if s.stream != nil {
		select {
		case <-s.streamEnded:
			s.closeStream()
		default:
			return nil
		}
	}
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	//nolint:bodyclose // Dial closes it
	stream, _, err := websocket.Dial(ctx, s.url+"/signalk/v1/stream?subscribe=none", &websocket.DialOptions{HTTPClient: s.client, HTTPHeader: s.header})
	if err != nil {
		return fmt.Errorf("the server's WebSocket stream, which takes the notifications, does not open: %w", err)
	}
	ended := make(chan struct{})
	s.stream, s.streamEnded = stream, ended
	go s.drain(stream, ended)
	return nil
}

// drain reads so that the server's pings are answered.
func (s *server) drain(stream *websocket.Conn, ended chan<- struct{}) {
	// The loss of a stream that is cut as soon as it opens is told late, or rounds would follow without pause.
	const shortestLife = time.Second
	opened := time.Now()
	for {
		if _, _, err := stream.Read(context.Background()); err != nil {
			break
		}
	}
	// A close of our own follows a failed round, and must not cut short the wait before the next.
	if !s.closing.Load() {
		time.AfterFunc(shortestLife-time.Since(opened), s.lost)
	}
	close(ended)
}

func (s *server) send(ctx context.Context, d delta) error {
	message, err := json.Marshal(d)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	if err := s.stream.Write(ctx, websocket.MessageText, message); err != nil {
		return fmt.Errorf("the server's WebSocket stream was lost: %w", err)
	}
	return nil
}

func (s *server) closeStream() {
	if s.stream != nil {
		s.closing.Store(true)
		_ = s.stream.CloseNow() // what was sent has been read back, or will be sent again
		<-s.streamEnded
		s.closing.Store(false)
		s.stream = nil
	}
}

func (s *server) close() {
	s.closeStream()
	s.client.CloseIdleConnections()
}
