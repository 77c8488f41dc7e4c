package audio

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/kiwimock"
)

func serveKiwi(t *testing.T, handler http.Handler) Spec {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return Spec{Kiwi, server.Listener.Addr().String()}
}

func TestALaterConnectionWaitsWhileTheFirstIsDown(t *testing.T) {
	mock := &kiwimock.Server{Rate: 12000, Channels: 2, Speed: 10}
	spec := serveKiwi(t, mock)
	first := &SDR{Frequencies: []float64{518e3}}
	later := &SDR{Frequencies: []float64{490e3}, After: first}
	port, err := Open(spec, Options{SDR: first})
	testkit.Must(t, err)
	testkit.Contains(t, fmt.Sprint(port.Run(t.Context(), func(_, _ []float32) { _ = port.Close() })), "has closed the connection")

	_, err = Open(spec, Options{SDR: later})
	testkit.Contains(t, fmt.Sprint(err), "only once 518 kHz has")
	testkit.Equal(t, strings.Contains(mock.Commands(), "488.300"), false)

	// Being stopped is no failure, so that a check can try one after another.
	port, err = Open(serveKiwi(t, &kiwimock.Server{Rate: 12000, Channels: 1, Speed: 10}), Options{SDR: first})
	testkit.Must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	testkit.Must(t, port.Run(ctx, func(_, _ []float32) { stop() }))
	testkit.Must(t, port.Close())
	port, err = Open(spec, Options{SDR: later})
	testkit.Must(t, err)
	testkit.Must(t, port.Close())
}

func TestARedirectionIsFollowedButNotForEver(t *testing.T) {
	target := serveKiwi(t, &kiwimock.Server{Rate: 12000, Channels: 1, Speed: 10})
	options := Options{SDR: &SDR{Frequencies: []float64{518e3}}}
	port, err := Open(serveKiwi(t, http.RedirectHandler("http://"+target.Target+"/1/SND", http.StatusTemporaryRedirect)), options)
	testkit.Must(t, err)
	testkit.Must(t, port.Close())

	var requests atomic.Int64
	_, err = Open(serveKiwi(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		http.Redirect(w, r, "/again", http.StatusTemporaryRedirect)
	})), options)
	testkit.Contains(t, fmt.Sprint(err), "keeps redirecting the connection")
	testkit.Equal(t, requests.Load(), 6)
}

func TestThePasswordStaysWithTheHostThatWasNamed(t *testing.T) {
	for _, c := range []struct {
		from, to string
		want     bool
	}{
		{"http://sdr.example:8073", "https://SDR.example", true},
		{"https://sdr.example", "http://sdr.example:8073", false},
		{"http://sdr.example", "http://other.example", false},
	} {
		from, _ := url.Parse(c.from)
		to, _ := url.Parse(c.to)
		testkit.Equal(t, keepsPassword(from, to), c.want)
	}
}

func TestAServersWordsAreEscaped(t *testing.T) {
	testkit.Equal(t, kiwiCause(fmt.Errorf("valid for %s", "\x1b[31m")), `valid for \x1b[31m`)
}
