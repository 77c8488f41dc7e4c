package email

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"net"
	"time"
)

// dial opens a connection that closes when ctx ends, and returns the settings that verify its server.
func dial(ctx context.Context, address string, authorities *x509.CertPool) (net.Conn, *tls.Config, error) {
	const timeout = 30 * time.Second
	conn, err := (&net.Dialer{Timeout: timeout}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, nil, err
	}
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	host, _, _ := net.SplitHostPort(address)
	return conn, &tls.Config{ServerName: host, RootCAs: authorities, MinVersion: tls.VersionTLS12}, nil
}
