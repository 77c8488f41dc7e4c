package email

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"github.com/sitorgate/sitorgate/core"
)

// relayTimeout bounds one whole attempt.
const relayTimeout = 5 * time.Minute

// A Relay is the SMTP server that takes the station's mail.
type Relay struct {
	Address     string // host and port
	ImplicitTLS bool   // TLS from the first byte, rather than by STARTTLS
	// Username and Password are only ever sent under TLS.
	Username, Password string
	Authorities        *x509.CertPool // nil for the system's
	Token              *TokenCommand  // in place of Password
}

// ParseRelay reads smtp://[USER[:PASSWORD]@]HOST[:PORT], or the same with smtps.
// Its errors do not repeat the text, which may hold a password.
func ParseRelay(text string) (*Relay, error) {
	address, err := url.Parse(text)
	if err != nil || address.Hostname() == "" || strings.Trim(address.Path, "/") != "" || address.Scheme != "smtp" && address.Scheme != "smtps" {
		return nil, errors.New("write the relay as smtp://HOST:PORT (STARTTLS when offered) or smtps://HOST:PORT (TLS)")
	}
	relay := &Relay{ImplicitTLS: address.Scheme == "smtps", Username: address.User.Username()}
	relay.Password, _ = address.User.Password()
	usualPort := map[bool]string{false: "25", true: "465"}[relay.ImplicitTLS]
	relay.Address = net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), usualPort))
	return relay, nil
}

// explain names the relay in a failure to reach it, and adds advice if its port and its scheme do not go together (RFC 8314 § 7.3).
func (r *Relay) explain(ctx context.Context, err error) error {
	err = fmt.Errorf("relay %s: %w", r.Address, cmp.Or(ctx.Err(), err))
	switch {
	case !r.ImplicitTLS && strings.HasSuffix(r.Address, ":465"):
		return fmt.Errorf("%w; port 465 usually needs smtps://", err)
	case r.ImplicitTLS && strings.HasSuffix(r.Address, ":587"):
		return fmt.Errorf("%w; port 587 usually needs smtp://", err)
	}
	return err
}

// send takes only a 5xx answer to the mail itself as final. One to the greeting or
// the password is a fault of the set-up, and the mail waits until that is mended.
func (r *Relay) send(ctx context.Context, ownName, from string, delivery core.Delivery, content []byte) error {
	ctx, cancel := context.WithTimeout(ctx, relayTimeout)
	defer cancel()
	client, err := r.connect(ctx, ownName)
	if err != nil {
		return r.explain(ctx, err)
	}
	defer client.Close()
	if err := delivery.CheckExpiry(); err != nil {
		return fmt.Errorf("relay %s: %w", r.Address, err)
	}
	if err := client.SendMail(from, []string{delivery.To.Target()}, bytes.NewReader(content)); err != nil {
		const authenticationRequired = 530
		err = fmt.Errorf("relay %s: %w", r.Address, err)
		if answer, ok := errors.AsType[*smtp.SMTPError](err); ok && answer.Code/100 == 5 && answer.Code != authenticationRequired {
			return core.Permanent(err)
		}
		return err
	}
	const farewell = 2 * time.Second
	client.CommandTimeout = farewell
	_ = client.Quit() // the mail is accepted whatever happens now
	return nil
}

func (r *Relay) connect(ctx context.Context, ownName string) (*smtp.Client, error) {
	client, err := r.greet(ctx, ownName, false)
	if err != nil {
		return nil, err
	}
	if !r.ImplicitTLS {
		// go-smtp can start TLS only on a new connection.
		if offered, _ := client.Extension("STARTTLS"); offered {
			_ = client.Quit()
			if client, err = r.greet(ctx, ownName, true); err != nil {
				return nil, err
			}
		}
	}
	if r.Username != "" {
		if err := r.logIn(ctx, client); err != nil {
			_ = client.Close()
			return nil, err
		}
	}
	return client, nil
}

// greet opens a connection that closes when ctx ends.
func (r *Relay) greet(ctx context.Context, ownName string, startTLS bool) (client *smtp.Client, err error) {
	conn, settings, err := dial(ctx, r.Address, r.Authorities)
	if err != nil {
		return nil, err
	}
	switch {
	case r.ImplicitTLS:
		client = smtp.NewClient(tls.Client(conn, settings))
	case startTLS:
		// A mail server on this machine usually has a self-signed certificate, and
		// there is no network to distrust. A password still needs a verified one.
		peer, isTCP := conn.RemoteAddr().(*net.TCPAddr)
		settings.InsecureSkipVerify = isTCP && peer.IP.IsLoopback() && r.Username == "" && r.Authorities == nil
		if client, err = smtp.NewClientStartTLS(conn, settings); err != nil {
			return nil, err
		}
	default:
		client = smtp.NewClient(conn)
	}
	if err := client.Hello(ownName); err != nil {
		if errors.As(err, new(*tls.CertificateVerificationError)) {
			err = fmt.Errorf("%w; if the relay has a private certificate, name it in ca_file", err)
		}
		return nil, err
	}
	return client, nil
}

func (r *Relay) logIn(ctx context.Context, client *smtp.Client) (err error) {
	if _, secure := client.TLSConnectionState(); !secure {
		return errors.New("it offers no TLS, so the password was not sent: use smtps://, or a port with STARTTLS (usually 587), or remove username and password if the relay needs no login")
	}
	mechanism := sasl.NewPlainClient("", r.Username, r.Password)
	secret := "password"
	if r.Token != nil {
		secret = "token"
		if mechanism, err = r.Token.client(ctx, r.Username); err != nil {
			return err
		}
	} else if !client.SupportsAuth(sasl.Plain) && client.SupportsAuth(sasl.Login) {
		mechanism = sasl.NewLoginClient(r.Username, r.Password)
	}
	if err := client.Auth(mechanism); err != nil {
		return fmt.Errorf("logging in as %s: %w; check the username and %s", r.Username, err, secret)
	}
	return nil
}
