package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"

	"github.com/emersion/go-smtp"

	"github.com/sitorgate/sitorgate/internal/fifo"
)

// A mailServer keeps whatever it is sent. It is its own smtp.Session.
type mailServer struct {
	server  *smtp.Server
	address string
	mails   *fifo.Queue[string]
}

func startMailServer(ctx context.Context) (*mailServer, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	const mostMails = 100
	m := &mailServer{address: listener.Addr().String(), mails: fifo.New[string](mostMails)}
	m.server = smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return m, nil }))
	go func() { _ = m.server.Serve(listener) }()
	return m, nil
}

func (m *mailServer) close() { _ = m.server.Close() }

// show prints the mail that has come since the last call.
func (m *mailServer) show(out io.Writer) error {
	mails := m.mails.Drain()
	if len(mails) == 0 {
		return errors.New("no mail reached the demo's server")
	}
	for _, mail := range mails {
		fmt.Fprintf(out, "\nThe mail server received:\n\n%s", indent(mail))
	}
	return nil
}

func (m *mailServer) Data(content io.Reader) error {
	mail, err := io.ReadAll(content)
	if err == nil {
		if !m.mails.Push(string(mail)) {
			return errors.New("the demo's mailbox is full")
		}
	}
	return err
}

func (*mailServer) Mail(string, *smtp.MailOptions) error { return nil }
func (*mailServer) Rcpt(string, *smtp.RcptOptions) error { return nil }
func (*mailServer) Reset()                               {}
func (*mailServer) Logout() error                        { return nil }

func indent(text string) string {
	var indented strings.Builder
	for line := range strings.Lines(text) {
		indented.WriteString(strings.TrimRight("    "+line, " \r\n") + "\n")
	}
	return indented.String()
}
