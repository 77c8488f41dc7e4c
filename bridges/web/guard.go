package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/internal/loopback"
)

const (
	shortestToken = 16
	cookieName    = "sitorgate"
)

// Check refuses a console that others could reach without a token.
func (c Config) Check() error {
	host, _, _ := net.SplitHostPort(c.Listen)
	switch {
	case c.Token == "" && (!loopback.IsHost(host) || len(c.Hosts) > 0):
		return errors.New("the console can key a transmitter, so it needs a token or token_file before other computers may reach it: `openssl rand -hex 16` makes one")
	case c.Token != "" && len(c.Token) < shortestToken:
		return fmt.Errorf("the token needs at least %d characters: `openssl rand -hex 16` makes one", shortestToken)
	}
	return nil
}

// knowsHost refuses a name that someone else's DNS has pointed at us.
func (c *Console) knowsHost(header string) bool {
	host := strings.ToLower((&url.URL{Host: header}).Hostname())
	if c.config.Token == "" {
		return loopback.IsHost(host)
	}
	own, _ := os.Hostname()
	names := append([]string{"localhost", own, own + ".local"}, c.config.Hosts...)
	return net.ParseIP(host) != nil || slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, host) })
}

// fromElsewhere reports a request that another web page has made. Only a link to the page itself may come so.
func fromElsewhere(r *http.Request) bool {
	if header := r.Header.Get("Origin"); header != "" {
		origin, err := url.Parse(header)
		return err != nil || !strings.EqualFold(origin.Host, r.Host)
	}
	site := r.Header.Get("Sec-Fetch-Site")
	return site != "" && site != "same-origin" && site != "none" && (r.Method != http.MethodGet || r.URL.Path != "/")
}

func (c *Console) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		guarded := r.URL.Path == "/metrics" || strings.HasPrefix(r.URL.Path, "/api/") && r.URL.Path != "/api/login"
		switch {
		case !c.knowsHost(r.Host):
			fail(w, refusal{http.StatusForbidden, "the console does not answer to that host name: use its IP address, or set a token and add the name to hosts under [web]"})
		case fromElsewhere(r):
			fail(w, refusal{http.StatusForbidden, "another web page may not use the console"})
		case guarded && !c.authorised(r):
			header.Set("WWW-Authenticate", "Bearer")
			fail(w, refusal{http.StatusUnauthorized, "give the token, as Authorization: Bearer TOKEN"})
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func digest(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(cookieName+" "+text))) }

func same(a, b string) bool {
	return subtle.ConstantTimeCompare([]byte(digest(a)), []byte(digest(b))) == 1
}

func (c *Console) authorised(r *http.Request) bool {
	if c.config.Token == "" || same(r.Header.Get("Authorization"), "Bearer "+c.config.Token) {
		return true
	}
	return slices.ContainsFunc(r.CookiesNamed(cookieName), func(cookie *http.Cookie) bool { return same(cookie.Value, digest(c.config.Token)) })
}

// login gives a browser a cookie, since an event stream can send no header of its own.
func (c *Console) login(w http.ResponseWriter, r *http.Request) {
	const year = 365 * 24 * 60 * 60
	var given struct {
		Token string `json:"token"`
	}
	if err := readBody(w, r, &given); err != nil {
		fail(w, err)
		return
	}
	if !same(given.Token, c.config.Token) {
		time.Sleep(time.Second) // to slow guessing
		fail(w, refusal{http.StatusUnauthorized, "that is not the token: use the one that the station printed, or that is set under [web]"})
		return
	}
	http.SetCookie(w, &http.Cookie{Name: cookieName, Value: digest(given.Token), Path: "/", MaxAge: year, HttpOnly: true, Secure: r.TLS != nil, SameSite: http.SameSiteStrictMode})
	w.WriteHeader(http.StatusNoContent)
}
