package config

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"strings"

	"github.com/sitorgate/sitorgate/internal/textfile"
)

// secret returns a key's text, or the content of the file that the same key with _file names.
func (d *document) secret(key, text, path string) string {
	text, err := Secret(text)
	d.fail(key, err)
	text = cmp.Or(parsed(d, key+"_file", path, func(path string) (string, error) { return ReadSecret(d.resolve(os.ExpandEnv(path))) }), text)
	table, _, _ := strings.Cut(key, ".")
	d.secrets[table] = append(d.secrets[table], text)
	return text
}

// Secret returns the text, or the variable that "env:NAME" names.
func Secret(text string) (string, error) {
	name, isVariable := strings.CutPrefix(text, "env:")
	if !isVariable {
		return text, nil
	}
	if text = os.Getenv(name); text == "" {
		return "", fmt.Errorf("the environment variable %s is not set", name)
	}
	return text, nil
}

// ReadSecret returns a file's one line.
func ReadSecret(path string) (string, error) {
	text, err := textfile.ReadFile(path, maxFileBytes)
	secret := strings.TrimRight(text.Content, "\n")
	if err == nil && secret == "" {
		err = fmt.Errorf("%s is empty: it should hold the password or token", path)
	}
	return secret, err
}

func (d *document) readAuthorities(path string) (*x509.CertPool, error) {
	text, err := textfile.ReadFile(d.resolve(path), maxFileBytes)
	pool := x509.NewCertPool()
	if err == nil && !pool.AppendCertsFromPEM([]byte(text.Content)) {
		err = fmt.Errorf("%s holds no certificate: it should be PEM, with a BEGIN CERTIFICATE line", path)
	}
	return pool, err
}

// certificate returns nil if the table names none.
func (d *document) certificate(table, certFile, keyFile string) *tls.Certificate {
	if certFile == "" && keyFile == "" {
		return nil
	}
	certificate, err := tls.LoadX509KeyPair(d.resolve(certFile), d.resolve(cmp.Or(keyFile, certFile)))
	if err != nil {
		d.fail(table+".cert_file", fmt.Errorf("cannot load the certificate that cert_file and key_file name: %w", err))
	}
	return &certificate
}

// clientTLS reads a table's ca_file, cert_file and key_file, any of which may be empty.
func (d *document) clientTLS(table, caFile, certFile, keyFile string) *tls.Config {
	config := &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: parsed(d, table+".ca_file", caFile, d.readAuthorities)}
	if certificate := d.certificate(table, certFile, keyFile); certificate != nil {
		config.Certificates = []tls.Certificate{*certificate}
	}
	return config
}
