package fanout

import (
	"io"
	"net"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestAStalledClientIsDroppedAndHoldsUpNobody(t *testing.T) {
	var log testkit.Buffer
	server, err := Listen(t.Context(), "127.0.0.1:0", log.Logger(), func(_ *Server, c *Client) { _, _ = io.Copy(io.Discard, c) })
	testkit.Must(t, err)
	defer server.Close()
	var clients [2]net.Conn
	for i := range clients {
		clients[i], err = new(net.Dialer).DialContext(t.Context(), "tcp", server.Address())
		testkit.Must(t, err)
		defer clients[i].Close()
	}
	testkit.Eventually(t, "both", func() bool { return server.Clients() == 2 })
	// Far more than the system's buffers and the backlog hold.
	for n, got := 0, make([]byte, 64<<10); n < 500; n++ {
		piece := make([]byte, len(got))
		piece[0] = byte(n)
		server.Send(piece)
		_, err := io.ReadFull(clients[0], got)
		testkit.Must(t, err)
		testkit.Equal(t, got[0], byte(n))
	}
	log.Await(t, "has stopped reading")
}
