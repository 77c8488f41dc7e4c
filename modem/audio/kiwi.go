package audio

// The client of a KiwiSDR's sound stream, which is a WebSocket. It takes one channel, as upper-sideband audio.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"

	"github.com/sitorgate/sitorgate/modem"
)

type kiwiSource struct{}

// kiwiURL reads HOST, HOST:PORT, or the address that a browser shows. Its errors do not repeat the target, which may hold a password.
func kiwiURL(target string) (*url.URL, error) {
	const form = "write it as kiwi:HOST:PORT, where the port is usually 8073"
	scheme, port := "ws", "8073"
	if rest, isPage := strings.CutPrefix(target, "http://"); isPage {
		target, port = rest, "80"
	} else if rest, isPage := strings.CutPrefix(target, "https://"); isPage {
		target, scheme, port = rest, "wss", "443"
	}
	if target == "" {
		return nil, errors.New("kiwi: has no default receiver, so choose one whose owner allows programs, and " + form)
	}
	if strings.ContainsAny(target, "@?") {
		return nil, errors.New("a KiwiSDR's address takes no password, frequency or other setting: give those by themselves, and " + form)
	}
	address, err := withDefaults(target, "", port)
	if err != nil {
		return nil, fmt.Errorf("that is not the address of a KiwiSDR, since %w: %s", err, form)
	}
	return &url.URL{Scheme: scheme, Host: address}, nil
}

func (kiwiSource) check(target string) error {
	_, err := kiwiURL(target)
	return err
}

func (kiwiSource) traits(string) Traits {
	return Traits{Reconnects: true, Streams: true, Tunes: true, OneChannel: true}
}

// retries are slow, since the receiver is usually someone else's.
func (kiwiSource) retries() retrySchedule { return retrySchedule{5 * time.Second, 5 * time.Minute} }

func (kiwiSource) checkTuning(options Options) error {
	switch {
	case options.SDR == nil || len(options.SDR.Frequencies) != 1:
		return errors.New("a connection to a KiwiSDR takes one frequency")
	case options.Rate != 0:
		return errors.New("a KiwiSDR states its own sample rate: leave the rate unset")
	}
	return nil
}

// kiwiConnections numbers our connections, since the server takes those with one number for parts of a single session.
var kiwiConnections atomic.Int64

func (s kiwiSource) open(ctx context.Context, target string, options Options) (Port, error) {
	const largestMessage = 4 << 20 // bytes: the server sends its whole configuration in one
	address, err := kiwiURL(target)
	if err = cmp.Or(err, s.checkTuning(options)); err != nil {
		return nil, wrongSetup{err}
	}
	select {
	case <-ctx.Done():
	case <-time.After(options.SDR.Wait):
	}
	ctx, cancel := context.WithTimeout(ctx, silenceLimit)
	defer cancel()
	kiwiConnections.CompareAndSwap(0, time.Now().UnixMilli()%math.MaxInt32)
	address.Path = fmt.Sprintf("/%d/SND", kiwiConnections.Add(1))
	conn, response, err := websocket.Dial(ctx, address.String(), nil)
	if err != nil && response != nil {
		return nil, fmt.Errorf("%s answered with HTTP status %d, and not as a KiwiSDR: check the port, which is usually 8073", address.Host, response.StatusCode)
	} else if err != nil {
		return nil, fmt.Errorf("cannot reach the KiwiSDR at %s (%w): see whether its page opens in a browser", address.Host, kiwiCause(err))
	}
	conn.SetReadLimit(largestMessage)
	port := &kiwiPort{conn: conn, session: newKiwiSession(options.SDR.Frequencies[0] - modem.DefaultCentre)}
	if err := port.logIn(ctx, options.SDR.Password); err != nil {
		_ = conn.CloseNow()
		return nil, err
	}
	return port, nil
}

// kiwiCause leaves out what differs at each try.
func kiwiCause(err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("nothing came for %v", silenceLimit)
	}
	if request, ok := errors.AsType[*url.Error](err); ok {
		err = request.Err
	}
	if _, ok := errors.AsType[*net.OpError](err); ok {
		return withoutAddresses(err)
	}
	return err
}

type kiwiPort struct {
	conn    *websocket.Conn
	session *kiwiSession
	rate    int
	report  atomic.Pointer[Report]
	spoke   time.Time // when a keep-alive was last sent
}

// logIn returns at the first sound, since the server may refuse us at any step before that.
func (p *kiwiPort) logIn(ctx context.Context, password string) error {
	// A failure to send shows in the next read, after any refusal that came before it.
	_ = p.conn.Write(ctx, websocket.MessageText, []byte(kiwiLogin(password)))
	for !p.session.sounding {
		_, err := p.next(ctx)
		if _, refused := errors.AsType[refusal](err); refused {
			return err
		} else if err != nil {
			return refusal{err.Error() + "; it sent no sound, so it may be full, or its owner may not allow programs", kiwiFull}
		}
	}
	p.rate = int(math.Round(p.session.rate)) // which is out by at most 42 ppm, and the receiver follows far more
	return nil
}

// next takes one message, answers it, and returns any samples that it had.
func (p *kiwiPort) next(ctx context.Context) ([]float32, error) {
	const keepAliveEvery = time.Second
	ctx, cancel := context.WithTimeout(ctx, silenceLimit)
	defer cancel()
	_, message, err := p.conn.Read(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("the KiwiSDR has sent nothing for %v", silenceLimit)
	} else if err != nil {
		return nil, errors.New("the KiwiSDR has closed the connection")
	}
	samples, replies, err := p.session.take(message)
	if time.Since(p.spoke) >= keepAliveEvery && p.session.rate != 0 {
		replies, p.spoke = append(replies, "SET keepalive"), time.Now()
	}
	for _, reply := range replies {
		_ = p.conn.Write(ctx, websocket.MessageText, []byte(reply)) // as in logIn
	}
	p.report.Store(new(p.session.report()))
	return samples, err
}

func (p *kiwiPort) Rate() int { return p.rate }

func (p *kiwiPort) Findings() Findings { return Findings{Frequency: p.session.dial} }

func (p *kiwiPort) Report() Report { return *p.report.Load() }

func (p *kiwiPort) Run(ctx context.Context, process func(in, out []float32)) error {
	var out []float32
	for lastSound := time.Now(); time.Since(lastSound) < silenceLimit; {
		in, err := p.next(ctx)
		switch {
		case ctx.Err() != nil:
			return nil //nolint:nilerr // being stopped is no failure
		case err != nil:
			return err
		case math.Abs(p.session.rate-float64(p.rate)) > 2: // the rate drifts by a fraction of a hertz
			return errors.New("the KiwiSDR has changed its sample rate")
		case len(in) > 0:
			out = slices.Grow(out[:0], len(in))[:len(in)]
			process(in, out)
			lastSound = time.Now()
		}
	}
	return fmt.Errorf("the KiwiSDR has sent no sound for %v", silenceLimit)
}

func (p *kiwiPort) Close() error {
	_ = p.conn.CloseNow() // the server may have closed it first
	return nil
}
