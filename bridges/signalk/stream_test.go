package signalk

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestOnlyAStreamThatTheServerEndsIsLost(t *testing.T) {
	t.Parallel()
	accepted := make(chan *websocket.Conn, 2)
	far := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if conn, err := websocket.Accept(w, r, nil); err == nil {
			accepted <- conn
		}
	}))
	defer far.Close()
	var losses atomic.Int32
	s := newServer(Config{Server: far.URL}, func() { losses.Add(1) })
	defer s.close()

	testkit.Must(t, s.openStream(t.Context()))
	s.closeStream()
	_ = (<-accepted).CloseNow()
	testkit.Must(t, s.openStream(t.Context()))
	_ = (<-accepted).CloseNow()
	testkit.Eventually(t, "the loss", func() bool { return losses.Load() > 0 })
	time.Sleep(200 * time.Millisecond) // had the first been told too, the second would be only a moment behind it
	testkit.Equal(t, losses.Load(), 1)
}
