// Package supply gives a Lua host what the plugin protocol does not carry: the script's
// modules and, under test, the trial. It is private to one binary, so it is no promise.
package supply

import (
	"context"
	"crypto/rand"
	"errors"
	"net"
	"net/rpc"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/internal/trial"
)

// A Server serves the hosts of one script.
type Server struct {
	folder   string // holds the socket, and is private to this user
	listener net.Listener
	trial    *trial.Trial

	mutex    sync.Mutex
	versions map[int]*Version
	last     *Version
}

// NewServer returns one that is not listening yet.
func NewServer() *Server {
	const randomLetters = 12 // a socket's path must be short
	return &Server{folder: filepath.Join(os.TempDir(), "sitorgate-lua"+rand.Text()[:randomLetters]), versions: map[int]*Version{}, last: &Version{}}
}

func (s *Server) socket() string { return filepath.Join(s.folder, "s") }

// Start starts the server, with the context's trial if it has one.
func (s *Server) Start(ctx context.Context) error {
	s.trial = trial.Of(ctx)
	return s.listen()
}

func (s *Server) listen() error {
	if err := os.Mkdir(s.folder, 0o700); err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(context.Background(), "unix", s.socket())
	if err != nil {
		return errors.Join(err, os.RemoveAll(s.folder))
	}
	s.listener = listener
	go func() {
		for {
			conn, err := listener.Accept()
			switch {
			case err == nil:
				go s.serve(conn)
			case errors.Is(err, net.ErrClosed):
				return
			default:
				time.Sleep(time.Second) // the process has run out of files
			}
		}
	}()
	return nil
}

// serve serves one host. If that dies, the handlers that it had under way have ended.
func (s *Server) serve(conn net.Conn) {
	host, methods := service{s, new(atomic.Int64)}, rpc.NewServer()
	_ = methods.RegisterName("Station", host) // it fails only for a type with no methods
	methods.ServeConn(conn)
	for range host.underWay.Load() {
		s.trial.Record(trial.Event{Ended: true})
	}
}

// KeepListening listens again if the socket has gone, as it does when the temporary folder is cleared.
func (s *Server) KeepListening() {
	if _, err := os.Lstat(s.socket()); errors.Is(err, os.ErrNotExist) {
		s.Close()
		_ = s.listen() // the next call tries again
	}
}

// Close stops the server. Each connection ends with its host.
func (s *Server) Close() {
	_ = s.listener.Close()
	_ = os.RemoveAll(s.folder)
}

// Address returns what a host needs to be given the modules of a version.
func (s *Server) Address(v *Version) Address { return Address{Socket: s.socket(), Version: v.id} }

// NewVersion returns one that has read nothing yet.
func (s *Server) NewVersion(folder string) *Version {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.last = &Version{id: s.last.id + 1, folder: folder, modules: Modules{}}
	s.versions[s.last.id] = s.last
	return s.last
}

// Forget drops a version. A host that is finishing its links with it gets the files as they are now.
func (s *Server) Forget(v *Version) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	delete(s.versions, v.id)
}

// service has the methods that net/rpc serves.
type service struct {
	server   *Server
	underWay *atomic.Int64
}

// A ModuleRequest asks for a file.
type ModuleRequest struct {
	Version int
	Path    string
}

func (s service) Module(request ModuleRequest, reading *Reading) error {
	s.server.mutex.Lock()
	version, folder := s.server.versions[request.Version], s.server.last.folder
	s.server.mutex.Unlock()
	if version == nil {
		*reading = read(folder, request.Path)
	} else {
		*reading = version.read(request.Path)
	}
	return nil
}

func (s service) UnderTest(_ bool, underTest *bool) error {
	*underTest = s.server.trial != nil
	return nil
}

func (s service) Record(event trial.Event, _ *bool) error {
	if event.Began {
		s.underWay.Add(1)
	}
	if event.Ended {
		s.underWay.Add(-1)
	}
	s.server.trial.Record(event)
	return nil
}

func (s service) Clock(_ bool, clock *trial.Clock) error {
	*clock = s.server.trial.Clock()
	return nil
}

func (s service) Answer(request trial.Request, answer *trial.Answer) error {
	*answer = s.server.trial.Answer(request)
	return nil
}
