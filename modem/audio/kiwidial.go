package audio

// Finding a KiwiSDR, and opening its WebSocket.

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"
)

// kiwiURL reads HOST, HOST:PORT, or the address that a browser shows. Its errors do not repeat the target, which may hold a password.
func kiwiURL(target string) (*url.URL, error) {
	const form = "write it as kiwi:HOST:PORT, where the port is usually 8073"
	scheme, port := "ws", "8073"
	if rest, isPage := strings.CutPrefix(target, "http://"); isPage {
		target, port = rest, "80"
	} else if rest, isPage := strings.CutPrefix(target, "https://"); isPage {
		target, scheme, port = rest, "wss", "443"
	}
	if target == "" {
		return nil, errors.New("kiwi: has no default receiver, so choose one whose owner allows programs, and " + form)
	}
	if strings.ContainsAny(target, "@?") {
		return nil, errors.New("a KiwiSDR's address takes no password, frequency or other setting: give those as separate options, and " + form)
	}
	address, err := withDefaults(target, "", port)
	if err != nil {
		return nil, fmt.Errorf("that is not the address of a KiwiSDR, since %w: %s", err, form)
	}
	return &url.URL{Scheme: scheme, Host: address}, nil
}

// kiwiConnections numbers our connections, since the server takes those with one number for parts of a single session.
var kiwiConnections atomic.Int64

// dialKiwi follows a redirection, as KiwiSDR's own proxy needs, unless that would take a password elsewhere.
func dialKiwi(ctx context.Context, address *url.URL, hasPassword bool) (*websocket.Conn, error) {
	const (
		largestMessage = 4 << 20 // bytes: the server sends its whole configuration in one
		mostRedirects  = 5
	)
	kiwiConnections.CompareAndSwap(0, time.Now().UnixMilli()%math.MaxInt32)
	address.Path = fmt.Sprintf("/%d/SND", kiwiConnections.Add(1))
	var refused error
	client := &http.Client{CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
		if len(earlier) > mostRedirects {
			refused = fmt.Errorf("%s keeps redirecting the connection: see whether its page opens in a browser", address.Host)
		} else if hasPassword && !keepsPassword(earlier[0].URL, next.URL) {
			refused = fmt.Errorf("%s redirects to %.100q, and the password is not sent to another address: use that address if you trust it",
				address.Host, next.URL.Scheme+"://"+next.URL.Host)
		}
		return refused
	}}
	conn, response, err := websocket.Dial(ctx, address.String(), &websocket.DialOptions{HTTPClient: client}) //nolint:bodyclose // Dial sees to the body
	switch {
	case refused != nil:
		return nil, refused
	case err != nil && response != nil:
		return nil, fmt.Errorf("%s answered with HTTP status %d, and not as a KiwiSDR: check the port, which is usually 8073", address.Host, response.StatusCode)
	case err != nil:
		return nil, fmt.Errorf("cannot reach the KiwiSDR at %s (%s): check the port, and see whether its page opens in a browser", address.Host, kiwiCause(err))
	}
	conn.SetReadLimit(largestMessage)
	return conn, nil
}

// keepsPassword reports whether a redirection stays on the host, and stays encrypted if it was.
func keepsPassword(from, to *url.URL) bool {
	return strings.EqualFold(from.Hostname(), to.Hostname()) && (from.Scheme != "https" || to.Scheme == "https")
}

// kiwiCause leaves out what differs at each try. It escapes the rest, which may hold the server's own words, such as its certificate's names.
func kiwiCause(err error) string {
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Sprintf("no web server answered within %v", silenceLimit)
	}
	if request, ok := errors.AsType[*url.Error](err); ok {
		err = request.Err
	}
	quoted := fmt.Sprintf("%.300q", withoutAddresses(err).Error())
	return quoted[1 : len(quoted)-1]
}
