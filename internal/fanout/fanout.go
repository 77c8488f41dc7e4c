// Package fanout is a TCP server that sends the same bytes to every client, and waits for none.
package fanout

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/internal/fifo"
)

// MaxBacklog is the bytes that a client may leave unread before it is dropped. At radio speeds it is days' worth.
const MaxBacklog = 1 << 20

// A Server is safe for use by several goroutines.
type Server struct {
	listener net.Listener
	log      *slog.Logger
	running  sync.WaitGroup

	mutex   sync.Mutex
	clients map[*Client]bool // nil once the server is closed
}

// A Client is one connection.
type Client struct {
	net.Conn
	outgoing *fifo.Queue[[]byte]
	backlog  atomic.Int64
	stalled  atomic.Bool
}

// Listen runs serve for each client, and closes its connection when that returns.
// Reading fails once the client has been dropped or the server closed.
func Listen(ctx context.Context, address string, log *slog.Logger, serve func(*Server, *Client)) (*Server, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; check that no other program is using the port, or choose another address to listen on", err)
	}
	s := &Server{listener: listener, log: log, clients: map[*Client]bool{}}
	s.running.Go(func() {
		for s.Clients() >= 0 {
			if conn, err := listener.Accept(); err == nil {
				s.admit(&Client{Conn: conn, outgoing: fifo.New[[]byte](MaxBacklog)}, serve)
			} else {
				time.Sleep(10 * time.Millisecond) // out of files, or closing
			}
		}
	})
	return s, nil
}

// Address returns where it listens.
func (s *Server) Address() string { return s.listener.Addr().String() }

// Clients returns how many there are, or -1 once it is closed.
func (s *Server) Clients() int {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.clients == nil {
		return -1
	}
	return len(s.clients)
}

func (s *Server) admit(c *Client, serve func(*Server, *Client)) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.clients == nil {
		_ = c.Close()
		return
	}
	s.clients[c] = true
	s.running.Go(func() {
		defer c.outgoing.Close()
		serve(s, c)
	})
	s.running.Go(func() {
		for data := range c.outgoing.All {
			if _, err := c.Write(data); err != nil {
				break
			}
			c.backlog.Add(-int64(len(data)))
		}
		if _ = c.Close(); c.stalled.Load() {
			s.log.Warn("a client has stopped reading, and was dropped", "client", c.RemoteAddr().String())
		}
		c.outgoing.Close()
		s.mutex.Lock()
		defer s.mutex.Unlock()
		delete(s.clients, c)
	})
}

// Send reports whether the client is still there. The data must not change afterwards.
func (c *Client) Send(data []byte) bool {
	if c.backlog.Add(int64(len(data))) > MaxBacklog && !c.stalled.Swap(true) {
		_ = c.SetDeadline(time.Now())
	}
	return !c.stalled.Load() && c.outgoing.Push(data)
}

// Send gives data to every client, and reports whether there was one.
func (s *Server) Send(data []byte) (taken bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for c := range s.clients {
		taken = c.Send(data) || taken
	}
	return taken
}

// Close gives the clients a second to take what is left.
func (s *Server) Close() {
	s.mutex.Lock()
	for c := range s.clients {
		c.outgoing.Close()
		_ = c.SetWriteDeadline(time.Now().Add(time.Second))
	}
	s.clients = nil
	s.mutex.Unlock()
	_ = s.listener.Close()
	s.running.Wait()
}
