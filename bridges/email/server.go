package email

import (
	"cmp"
	"context"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"slices"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
	"golang.org/x/net/netutil"

	"github.com/sitorgate/sitorgate/core"
)

// go-smtp sets no limits of its own.
const (
	maxRecipients  = 20
	maxConnections = 16
	commandTimeout = time.Minute
	sessionTimeout = 10 * time.Minute
)

// ServerConfig describes the SMTP server. It takes mail only for the station's ships.
type ServerConfig struct {
	Listen      string
	Certificate *tls.Certificate // offers STARTTLS
	// Logins, as "user:password", are required of every client if there are any. They need a Certificate.
	Logins []string
}

func (b *Inbox) listen(ctx context.Context) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", b.config.SMTP.Listen)
	if err != nil {
		return fmt.Errorf("%w; check that no other mail server is using the SMTP port and that this user may open it (ports below 1024 need privilege), or change `listen`", err)
	}
	server := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session, error) { return &session{inbox: b, conn: conn}, nil }))
	server.Domain, server.MaxRecipients, server.MaxMessageBytes = b.config.Domain, maxRecipients, maxMailBytes
	server.ReadTimeout, server.WriteTimeout = commandTimeout, commandTimeout
	server.MaxLineLength = 1 << 20 // real mailers send HTML on one line
	server.ErrorLog = slog.NewLogLogger(b.station.Log().Handler(), slog.LevelDebug)
	if certificate := b.config.SMTP.Certificate; certificate != nil {
		server.TLSConfig = &tls.Config{Certificates: []tls.Certificate{*certificate}, MinVersion: tls.VersionTLS12}
	}
	b.running.Go(func() { _ = server.Serve(timedListener{netutil.LimitListener(listener, maxConnections)}) })
	context.AfterFunc(ctx, func() { _ = errors.Join(server.Close(), listener.Close()) })
	b.station.Log().Info("taking mail", "address", listener.Addr().String())
	return nil
}

// A timedListener ends each connection after sessionTimeout, however busy it keeps.
type timedListener struct{ net.Listener }

func (l timedListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err == nil {
		time.AfterFunc(sessionTimeout, func() { _ = conn.Close() })
	}
	return conn, err
}

type session struct {
	inbox    *Inbox
	conn     *smtp.Conn
	loggedIn bool
	sender   string
	ships    []core.Ship
	toShared bool // the station's own address is a recipient too
}

func (s *session) AuthMechanisms() []string {
	if len(s.inbox.config.SMTP.Logins) == 0 {
		return nil
	}
	return []string{sasl.Plain}
}

func (s *session) Auth(mechanism string) (sasl.Server, error) {
	if !slices.Contains(s.AuthMechanisms(), mechanism) {
		return nil, smtp.ErrAuthUnknownMechanism
	}
	return sasl.NewPlainServer(func(_, user, password string) error {
		s.loggedIn = slices.ContainsFunc(s.inbox.config.SMTP.Logins, func(login string) bool {
			return subtle.ConstantTimeCompare([]byte(login), []byte(user+":"+password)) == 1
		})
		if !s.loggedIn {
			time.Sleep(time.Second) // to slow guessing
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (s *session) Mail(from string, _ *smtp.MailOptions) error {
	if len(s.inbox.config.SMTP.Logins) > 0 && !s.loggedIn {
		return &smtp.SMTPError{Code: 530, EnhancedCode: smtp.EnhancedCode{5, 7, 0}, Message: "use STARTTLS and log in first"}
	}
	s.sender = from
	return nil
}

// Rcpt cannot tell yet whether the sender may write: that may rest on the mail's header.
func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	switch ship, known := s.inbox.shipAt(to); {
	case known && ship.Closed:
		return s.answer(closedMailbox(ship))
	case known:
		s.ships = withShip(s.ships, ship)
	case s.inbox.isShared(to):
		s.toShared = true
	default:
		return s.answer(refusal{550, fmt.Sprintf("%.80s: ", to) + "no such ship here, and this station relays nothing: write to CALLSIGN@" + s.inbox.config.Domain})
	}
	return nil
}

// Data stores nothing unless the mail ended cleanly.
func (s *session) Data(content io.Reader) error {
	raw, err := io.ReadAll(content)
	if err != nil {
		return err
	}
	a := readArrival(raw, s.sender)
	// A client that is on this machine, or has logged in, passes on the mail of others.
	if peer, isTCP := s.conn.Conn().RemoteAddr().(*net.TCPAddr); isTCP && !peer.IP.IsLoopback() && !s.loggedIn {
		a.client, a.greeting = peer.IP, s.conn.Hostname()
	}
	ships := s.ships
	if len(ships) == 0 {
		ships, err = s.inbox.namedShips(a)
	} else if s.toShared {
		ships, err = s.inbox.withShipsAtSharedAddress(ships, a)
	}
	if len(ships) == 0 {
		return s.answer(cmp.Or(err, error(errNoShip)))
	}
	return s.answer(s.inbox.takeSent(context.Background(), ships, a))
}

// takeSent has one answer for all ships. So it stores nothing unless each that the sender may
// write to can take the mail, and tells the sender of any other by mail.
func (b *Inbox) takeSent(ctx context.Context, ships []core.Ship, a *arrival) (err error) {
	b.verifyAhead(ctx, ships, a)
	b.posting.Lock()
	defer b.posting.Unlock()
	var taken, barred []verdict
	for _, ship := range ships {
		switch v := b.judge(ctx, ship, a); {
		case v.err == nil:
			taken = append(taken, v)
		case v.permitted == "" && errors.As(v.err, new(refusal)):
			barred = append(barred, v)
		default:
			return v.err
		}
	}
	if len(taken) == 0 {
		return barred[0].err
	}
	for _, v := range taken {
		err = errors.Join(err, b.post(v))
	}
	for _, v := range barred {
		err = errors.Join(err, b.tellSender(a, taken[0].permitted, v.err))
	}
	return err
}

func (s *session) answer(err error) error {
	if err == nil {
		return nil
	}
	if refused, ok := errors.AsType[refusal](err); ok {
		s.inbox.station.Log().Info("mail refused", "from", s.sender, "why", refused.reason)
		return &smtp.SMTPError{Code: refused.code, Message: oneLine(refused.reason)}
	}
	if errors.Is(err, errNoDNS) {
		s.inbox.station.Log().Warn("mail put off", "from", s.sender, "why", err)
		return &smtp.SMTPError{Code: 451, Message: errNoDNS.Error()}
	}
	s.inbox.station.Log().Error("mail could not be stored", "error", err)
	return &smtp.SMTPError{Code: 451, Message: "the mail could not be stored: try again later"}
}

func (s *session) Reset()      { s.sender, s.ships, s.toShared = "", nil, false }
func (*session) Logout() error { return nil }
