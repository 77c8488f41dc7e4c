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
// The text "env:NAME" stands for that variable.
func (d *document) secret(key, text, path string) string {
	if name, isVariable := strings.CutPrefix(text, "env:"); isVariable {
		if text = os.Getenv(name); text == "" {
			d.fail(key, fmt.Errorf("the environment variable %s is not set", name))
		}
	}
	return cmp.Or(parsed(d, key+"_file", path, d.readSecret), text)
}

func (d *document) readSecret(path string) (string, error) {
	text, err := textfile.ReadFile(d.resolve(os.ExpandEnv(path)), maxFileBytes)
	secret := strings.TrimRight(text.Content, "\n")
	if err == nil && secret == "" {
		err = fmt.Errorf("%s is empty", path)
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
	d.fail(table+".cert_file", err)
	return &certificate
}
