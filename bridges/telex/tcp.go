package telex

import (
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/itelex"
	"github.com/sitorgate/sitorgate/internal/browser"
	"github.com/sitorgate/sitorgate/internal/pause"
)

// A textPort is a TCP connection that carries plain text.
type textPort struct {
	Encoding
	conn    net.Conn
	decoded io.Reader
	buffer  []byte
	spoke   bool
}

func newTextPort(conn net.Conn, encoding Encoding) *textPort {
	return &textPort{Encoding: encoding, conn: conn, decoded: encoding.reader(conn), buffer: make([]byte, 32<<10)}
}

func (p *textPort) Read() (string, error) {
	n, err := p.decoded.Read(p.buffer)
	if !p.spoke && browser.Sent(string(p.buffer[:n])) {
		return "", errors.New("it is a web request")
	}
	// Only a write tells a client that has left from one that only prints.
	if p.spoke = p.spoke || n > 0; errors.Is(err, io.EOF) && !p.spoke && (!knowsDelivery || p.Write(context.Background(), "\r") != nil) {
		err = net.ErrClosed
	}
	return string(p.buffer[:n]), err
}

func (p *textPort) Write(ctx context.Context, text string) error {
	ctx, cancel := context.WithTimeout(ctx, typingLimit)
	defer cancel()
	_ = p.conn.SetWriteDeadline(time.Now().Add(typingLimit))
	if _, err := p.conn.Write(p.bytes(text)); err != nil {
		return err
	}
	return awaitDelivery(ctx, p.conn)
}

func (*textPort) Latin() bool    { return false }
func (*textPort) Batch() int     { return 128 }
func (p *textPort) Close() error { return p.conn.Close() }

func (l *line) listen() error {
	// Callers who have yet to give the password count too.
	const mostCallers = 16
	ctx := l.centre.ctx
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", l.Listen)
	if err != nil {
		return fmt.Errorf("%w; check that no other program is using the port, or change the line's `listen`", err)
	}
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	l.log.Info("telex line waits for its subscriber", "address", listener.Addr().String())
	callers := make(chan struct{}, mostCallers)
	l.centre.running.Go(func() {
		for ctx.Err() == nil {
			conn, err := listener.Accept()
			if err != nil {
				pause.For(ctx, tick)
				continue
			}
			select {
			case callers <- struct{}{}:
				l.centre.running.Go(func() {
					defer func() { <-callers }()
					l.answer(conn)
				})
			default:
				_ = conn.Close()
			}
		}
	})
	return nil
}

func (l *line) answer(conn net.Conn) {
	var p port = newTextPort(conn, l.Encoding)
	if l.ITelex {
		call := itelex.Answer(conn)
		stopWatching := context.AfterFunc(l.centre.ctx, func() { _ = call.Close() })
		err := call.AwaitDialling()
		stopWatching()
		// A probe must not take the line from a real call.
		if err != nil {
			l.log.Debug("telex caller did not dial", "from", conn.RemoteAddr().String(), "why", err)
			_ = call.Close()
			return
		}
		p = newTeleprinter(packetWire{call, conn}, l.Alphabet, l.centre.station.Answerback())
	}
	early, err := l.logIn(p)
	if err != nil {
		l.log.Warn("telex caller refused", "from", conn.RemoteAddr().String(), "why", err)
		_ = p.Close()
		return
	}
	l.run(&session{port: p}, early)
}

const (
	passwordPrompt = "PASSWORD"
	// guessingDelay passes before a wrong password is refused.
	guessingDelay = time.Second
)

// logIn reads the password from the first line that is not blank, and returns what came after it.
func (l *line) logIn(p port) (early piece, _ error) {
	if l.Password == "" {
		return piece{}, nil
	}
	const patience, longest = time.Minute, 256
	ctx, cancel := context.WithTimeout(l.centre.ctx, patience)
	defer cancel()
	defer context.AfterFunc(ctx, func() { _ = p.Close() })()
	// A teleprinter's acknowledgements arrive only while it is read.
	prompted := make(chan error, 1)
	go func() { prompted <- prompt(ctx, p, passwordPrompt+"\n") }()
	var typed string
	for len(typed) < longest && !strings.ContainsAny(typed, "\r\n") {
		more, err := readPiece(p)
		if err != nil && more.text == "" {
			return piece{}, errors.New("it gave no password")
		}
		typed, early.doubted = strings.TrimLeft(typed+more.text, "\r\n\ufeff"), more.doubted
	}
	typed, early.text, _ = strings.Cut(lineEnds.Replace(typed), "\n")
	if subtle.ConstantTimeCompare([]byte(strings.TrimSpace(typed)), []byte(p.Fit(l.Password))) != 1 {
		pause.For(ctx, guessingDelay)
		if _, isText := p.(*textPort); isText && <-prompted == nil {
			_ = p.Write(ctx, "NA\n")
		}
		return piece{}, errors.New("wrong password")
	}
	return early, nil
}
