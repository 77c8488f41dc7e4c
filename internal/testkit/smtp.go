package testkit

import (
	"bytes"
	"crypto/x509"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/emersion/go-message/mail"
)

// A MailServer is aiosmtpd. It puts off mail to later@ and refuses mail to nobody@.
type MailServer struct {
	Address     string
	Certificate string // a file, if it has TLS
	folder      string
}

// StartMailServer starts one. Security is "none", "starttls" or "tls"; login is empty or "user:password".
func StartMailServer(t testing.TB, address, security, login string) *MailServer {
	t.Helper()
	m := &MailServer{Address: address, folder: t.TempDir()}
	if security != "none" {
		m.Certificate = MakeCertificate(t, m.folder)
	}
	Serve(t, address, Python, filepath.Join(Root(), "internal", "testkit", "testdata", "mail_server.py"), address, m.folder, security, login)
	return m
}

// Authorities returns a pool that trusts the server.
func (m *MailServer) Authorities(t testing.TB) *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AppendCertsFromPEM([]byte(Read(t, m.Certificate)))
	return pool
}

// SawLogin reports whether any client has sent a password.
func (m *MailServer) SawLogin() bool {
	_, err := os.Stat(filepath.Join(m.folder, "login"))
	return err == nil
}

// A Mail is one that was delivered.
type Mail struct {
	mail.Header
	Subject, Body string
	Files         map[string]string // by name
}

// Mails returns what the server has accepted, in order.
func (m *MailServer) Mails(t testing.TB) []Mail {
	return ReadMails(t, filepath.Join(m.folder, "*.eml"))
}

// ReadMails parses the files that match a pattern.
func ReadMails(t testing.TB, pattern string) (mails []Mail) {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	Must(t, err)
	for _, path := range paths {
		reader, err := mail.CreateReader(bytes.NewReader([]byte(Read(t, path))))
		Must(t, err)
		part, err := reader.NextPart()
		Must(t, err)
		body, err := io.ReadAll(part.Body)
		Must(t, err)
		subject, err := reader.Header.Subject()
		Must(t, err)
		mails = append(mails, Mail{reader.Header, subject, strings.ReplaceAll(string(body), "\r\n", "\n"), readFiles(t, reader)})
	}
	return mails
}

func readFiles(t testing.TB, reader *mail.Reader) map[string]string {
	files := map[string]string{}
	for part, err := reader.NextPart(); err == nil; part, err = reader.NextPart() {
		if header, isFile := part.Header.(*mail.AttachmentHeader); isFile {
			name, _ := header.Filename()
			content, err := io.ReadAll(part.Body)
			Must(t, err)
			files[name] = string(content)
		}
	}
	return files
}

// MakeCertificate writes cert.pem and key.pem for 127.0.0.1, and returns the first one's path.
func MakeCertificate(t testing.TB, folder string) string {
	t.Helper()
	path := filepath.Join(folder, "cert.pem")
	Output(t, "openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-subj", "/CN=test",
		"-addext", "subjectAltName=IP:127.0.0.1", "-keyout", filepath.Join(folder, "key.pem"), "-out", path)
	return path
}
